"""The one reader of tables: CSV, TSV, xlsx and Parquet, however they were saved."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.size_limits import MAX_ROWS
from atfm_core.common.wording import quoted
from atfm_core.files.cells import TextTable, cell_text, duration_text
from atfm_core.files.columns import header_key
from atfm_core.files.decoding import TextFile, text_or_workbook
from atfm_core.files.numbers import DecimalMark
from atfm_core.files.sources import Source
from atfm_core.files.writing import unguard

if TYPE_CHECKING:
    from atfm_core.files.parquet import ParquetTable

NumberedRows = Iterator[tuple[int, Sequence[str]]]  # each row's number in its file, and its cells

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".csv.gz", ".parquet", ".pq")
_ROWS_SEARCHED_FOR_HEADER = 40
_EDGES = " \t\r\n\xa0\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Sheet:
    """A table whose header is found and whose rows are not yet read."""

    file: str
    headers: list[str]
    header_row: int
    rows: Callable[[], NumberedRows]
    decimal_mark: DecimalMark = "."
    note: str = ""

    def read(self, only: Collection[str] | None = None, most_rows: int | None = None) -> TextTable:
        """The rows under the header, without empty ones. `only` saves memory on wide files."""
        wanted = [(i, name) for i, name in enumerate(self.headers) if name and (only is None or name in only)]
        width, positions = len(self.headers), [i for i, _ in wanted]
        pick = itemgetter(*positions) if len(positions) > 1 else lambda row: tuple(row[i] for i in positions)
        numbers, records, faults = [], [], []
        for number, row in self.rows():
            if number > MAX_ROWS + self.header_row:
                raise InputError(Fault(f"it has more than the limit of {MAX_ROWS:,} rows.", self.file))
            if number <= self.header_row or not (row and (row[0].strip(_EDGES) or "".join(row).strip(_EDGES))):
                continue
            if len(row) > width and any(cell.strip(_EDGES) for cell in row[width:]):
                message = f"{len(row)} cells under {width} headers. Put quotes around text that holds the separator."
                faults.append(Fault(message, self.file, number))
            elif len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            numbers.append(number)
            records.append(pick(row))
            if len(records) == most_rows:
                break
        if faults:
            raise InputError(faults)
        # All the columns are cleaned as one, since each step of pandas has a price however few the cells.
        texts = pd.Series(list(chain.from_iterable(zip(*records, strict=True))), dtype="str")
        texts, count = unguard(_composed(texts.str.strip(_EDGES))).array, len(numbers)
        columns = {name: texts[i * count : (i + 1) * count] for i, (_, name) in enumerate(wanted)}
        repeats_header = np.all([column == name for name, column in columns.items()], axis=0)  # where files were joined
        cells = pd.DataFrame(columns, numbers)
        return TextTable(
            self.file,
            cells[~repeats_header] if repeats_header.any() and columns else cells,
            self.decimal_mark,
            self.header_row,
        )


@dataclass(frozen=True, kw_only=True)
class _ParquetSheet(Sheet):
    """It has no row of headers, so its first record is row 1. It is read a column at a time."""

    table: "ParquetTable"

    def read(self, only: Collection[str] | None = None, most_rows: int | None = None) -> TextTable:
        names = {h: name for h, name in zip(self.headers, self.table.names, strict=True) if h in (only or self.headers)}
        texts = self.table.texts([*names.values()], most_rows)
        cells = pd.DataFrame(dict(zip(names, texts, strict=True)), dtype="str")
        cells.index += 1
        return TextTable(self.file, cells[(cells != "").any(axis=1)], ".", self.header_row)


def _parquet_sheet(source: Source, known: Collection[str]) -> Sheet:
    from atfm_core.files.parquet import ParquetTable

    table = ParquetTable(source)
    sheet = _ParquetSheet(source.name, [name.strip(_EDGES) for name in table.names], 0, lambda: iter(()), table=table)
    if twice := [name for name, count in Counter(table.names).items() if count > 1]:
        raise InputError(Fault(f"the column {quoted(twice[0])} appears twice.", source.name))
    return _with_distinct_headers(sheet, known)


def _composed(texts: pd.Series) -> pd.Series:
    """An accented letter has two spellings in Unicode, and a name must match itself in either."""
    return texts if texts.str.isascii().all() else texts.str.normalize("NFC")


def open_sheet(source: Source, known: Collection[str], encoding: str | None = None) -> Sheet:
    """The table in a file. `known` header keys tell the header from a title above it."""
    return find_sheet(text_or_workbook(source, encoding), known)


def find_sheet(file: TextFile | Source, known: Collection[str]) -> Sheet:
    """`open_sheet`, for a caller that has decoded the file to see whether it is a table at all."""
    if isinstance(file, Source) and file.is_parquet:
        return _parquet_sheet(file, known)
    if isinstance(file, Source):
        return best_sheet(file.name, [(rows, ".") for rows in workbook_rows(file).values()], known)
    if file.text.count("\n") > MAX_ROWS + _ROWS_SEARCHED_FOR_HEADER:
        raise InputError(Fault(f"it has more than the limit of {MAX_ROWS:,} rows.", file.name))
    data = file.text.encode()  # a StringIO would take four bytes a character
    candidates = [
        (partial(_csv_rows, file.name, data, separator), "." if separator != ";" else "unknown")
        for separator in ",;\t|"
    ]
    return best_sheet(file.name, candidates, known, file.note)


def best_sheet(
    file: str, candidates: Sequence[tuple[Callable[[], NumberedRows], Any]], known: Collection[str], note: str = ""
) -> Sheet:
    """Of several ways to see a file as rows, the one with the most convincing header."""
    best, best_score = Sheet(file, [], 1, lambda: iter(())), (0, 0)
    failure = None
    for rows, decimal_mark in candidates:
        try:
            for number, row in islice(rows(), _ROWS_SEARCHED_FOR_HEADER):
                headers = [cell.strip(_EDGES) for cell in row]
                score = (len({header_key(header) for header in headers}.intersection(known)), sum(map(bool, headers)))
                if score > best_score:
                    best, best_score = Sheet(file, headers, number, rows, decimal_mark, note), score
        except InputError as error:
            failure = failure or error
    if failure and not best.headers:
        raise failure
    return _with_distinct_headers(best, known)


def _with_distinct_headers(sheet: Sheet, known: Collection[str]) -> Sheet:
    keys = [header_key(header) or header for header in sheet.headers]
    for position, header in enumerate(sheet.headers):
        if header and keys[position] in keys[:position]:
            if keys[position] in known:
                raise InputError(Fault(f"the column {quoted(header)} appears twice.", sheet.file, sheet.header_row))
            sheet.headers[position] = f"{header} ({position + 1})"
    return sheet


def _csv_rows(file: str, data: bytes, separator: str) -> NumberedRows:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    ended = False

    def watched_lines() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    number = 0
    try:
        for number, row in enumerate(csv.reader(watched_lines(), delimiter=separator, skipinitialspace=True), 1):
            if ended:  # the reader looked past the last line for a closing quote
                raise InputError(Fault("a quote opens here and is never closed.", file, number))
            yield number, row
    except csv.Error:
        raise InputError(Fault("a cell is too long. Is a quote left open?", file, number + 1)) from None


def workbook_rows(source: Source) -> dict[str, Callable[[], NumberedRows]]:
    """The rows of each sheet of an xlsx workbook."""
    import openpyxl

    damaged = InputError(Fault("this is not an xlsx workbook, or it is damaged.", source.name))
    if not source.is_workbook:
        raise damaged
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            workbook = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    except MemoryError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip parsers raise
        raise damaged from None

    def rows(sheet: Any) -> NumberedRows:
        sheet.reset_dimensions()  # some programs write wrong ones
        try:
            for number, cells in enumerate(sheet.iter_rows(), start=1):
                yield number, [_workbook_text(cell) for cell in cells]
        except MemoryError:
            raise
        except Exception:
            raise damaged from None

    return {sheet.title: partial(rows, sheet) for sheet in workbook.worksheets}


def _workbook_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return duration_text(value)
    if isinstance(value, time):
        return value.isoformat("seconds")
    if isinstance(value, datetime):
        return cell_text((value + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(value, int) and re.fullmatch("0{2,}", cell.number_format or ""):
        return f"{value:0{len(cell.number_format)}}"
    return cell_text(value)
