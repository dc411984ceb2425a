"""Between a table of text, as files hold it, and a typed DataFrame."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from difflib import get_close_matches

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, message_of
from atfm_core.common.messages import Message
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files import numbers, times
from atfm_core.files.columns import Column, Table, header_key

_DTYPES = {"text": "str", "flag": "bool", "time": "datetime64[s]"}
_NO_VALUE = {"na", "n/a", "#n/a", "nan", "nat", "null", "none", "-", "–", "—"}  # never applied to names


@dataclass(frozen=True)
class TextTable:
    """Cells as trimmed text, indexed by their row in `file`."""

    file: str
    cells: pd.DataFrame
    decimal_mark: numbers.DecimalMark = "."
    header_row: int = 1


def is_blank(text: str) -> bool:
    """Whether a cell that should hold a number or a time holds none."""
    return not text or text.casefold() in _NO_VALUE


def cell_text(value: object) -> str:
    """A value as a file holds it. Reading the text gives the value back."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return str(value)


def duration_text(duration: timedelta) -> str:
    return "{}:{:02}".format(*divmod(round(duration.total_seconds() / 60), 60))


def to_text(frame: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name, values in frame.items():
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        columns[str(name)] = np.array([cell_text(value) for value in distinct], dtype=object)[codes]
    return pd.DataFrame(columns, index=frame.index, dtype="str")


def text_table(file: str, frame: pd.DataFrame) -> TextTable:
    """An edited DataFrame, numbered as its file would be, to be checked like one."""
    cells = to_text(frame).set_axis(range(2, len(frame) + 2))
    return TextTable(file, cells[(cells != "").any(axis=1)])


def match_headers(headers: list[str], columns: tuple[Column, ...]) -> dict[str, str]:
    """For each column that is present, the header that it goes by."""
    unused = {header_key(header): header for header in reversed(headers)}
    matched = {}
    for column in columns:  # proper names first, so that a synonym never takes another column's header
        if column.keys[0] in unused:
            matched[column.name] = unused.pop(column.keys[0])
    for column in columns:
        if column.name not in matched and (key := next((k for k in column.keys if k in unused), None)):
            matched[column.name] = unused.pop(key)
    return matched


def type_table(
    text: TextTable, table: Table, date_order: times.DateOrder | None = None
) -> tuple[pd.DataFrame, list[Fault]]:
    """The table with every column of its schema, typed, then the user's own columns as text.

    A bad cell becomes a missing value and a fault, so that later checks can still run.
    """
    headers = list(text.cells.columns)
    matched = match_headers(headers, table.columns)
    others = [header for header in headers if header not in matched.values()]
    faults = list(_header_faults(text, table, matched, others))
    present = {column: text.cells[matched[column.name]] for column in table.columns if column.name in matched}
    dates = {column: _date_header(column, others) for column in present if column.kind == "time"}

    def distinct(*kinds: str) -> set[str]:
        return {cell for column, cells in present.items() if column.kind in kinds for cell in cells.unique()}

    mark = numbers.find_decimal_mark(distinct("number", "figure", "latitude", "longitude"), text.decimal_mark)
    date_cells = {cell for header in dates.values() if header for cell in text.cells[header].unique()}
    order = date_order or times.find_date_order(distinct("time") | date_cells)

    typed = {}
    blanks = [""] * len(text.cells)
    for column in table.columns:
        cells = present[column].tolist() if column in present else blanks
        days = text.cells[dates[column]].tolist() if dates.get(column) else blanks
        values, causes = _parse_column(column, list(zip(cells, days, strict=True)), mark, order)
        typed[column.name] = pd.Series(values, text.cells.index, _DTYPES.get(column.kind, "float64"))
        if column in present:
            rows = text.cells.index
            faults += [Fault(cause, text.file, int(rows[i]), matched[column.name]) for i, cause in causes]
    kept = {header: text.cells[header] for header in others if header not in dates.values()}
    return pd.DataFrame(typed | kept), faults


def _date_header(column: Column, others: list[str]) -> str | None:
    """The header of a separate date column that goes with a column of times."""
    by_key = {header_key(header): header for header in others}
    keys = [f"{key}date" for key in column.keys] + ["date", "flightdate", "departuredate", "day"]
    return next((by_key[key] for key in keys if key in by_key), None)


def _header_faults(text: TextTable, table: Table, matched: dict[str, str], others: list[str]) -> Iterator[Fault]:
    by_key = {header_key(header): header for header in others}
    for column in table.columns:
        if column.name in matched or (column.is_new and column.kind == "text"):
            continue
        near = get_close_matches(column.keys[0], by_key, n=1, cutoff=0.6 if column.required else 0.82)
        if near:
            # Ignoring a misspelt optional column would silently change the plan.
            message = f"unknown column {quoted(by_key[near[0]])}. Did you mean {column.name!r}?"
            yield Fault(message, text.file, text.header_row)
        elif column.required:
            yield Fault(f"the column {column.name!r} is missing.", text.file, text.header_row)


class UnknownChoice(Message):
    """Why a cell is none of its column's `choices`. Its `hint` offers the nearest, to follow the sentence."""


def refusal(text: str, error: ValueError) -> Message:
    """The sentence that says why a parser refused `text`."""
    cause = message_of(error)
    hint = cause.fields["hint"] if isinstance(cause, UnknownChoice) else ""
    return Message("{text} {cause}.{hint}", text=quoted(text), cause=cause, hint=hint)


def _parse_column(
    column: Column, cells: list[tuple[str, str]], mark: numbers.DecimalMark, order: times.DateOrder | None
) -> tuple[list[object], list[tuple[int, str]]]:
    missing = "" if column.kind == "text" else column.default
    parsed: dict[tuple[str, str], object] = {}
    causes: dict[tuple[str, str], str] = {}
    ambiguous = []
    for cell, day in dict.fromkeys(cells):
        parsed[cell, day] = missing
        if not cell or (column.kind != "text" and not column.required and is_blank(cell)):
            if column.required:
                causes[cell, day] = "a value is needed."
            continue
        try:
            parsed[cell, day] = parse_cell(column, cell, day, mark, order)
        except ValueError as error:
            if isinstance(error, times.AmbiguousDateError):
                ambiguous.append((cell, day))
            causes[cell, day] = refusal(f"{day} {cell}".strip(), error)
    # One choice settles every ambiguous date, so only the first is reported.
    found = [(cells.index(ambiguous[0]), causes[ambiguous[0]])] if ambiguous else []
    for cell_and_day in ambiguous:
        del causes[cell_and_day]
    found += [(position, causes[cell]) for position, cell in enumerate(cells) if cell in causes]
    return [parsed[cell] for cell in cells], found


def parse_cell(column: Column, cell: str, day: str, mark: numbers.DecimalMark, order: times.DateOrder | None) -> object:
    match column.kind:
        case "number":
            number = numbers.parse_number(cell, mark)
            if column.sign == "positive" and number <= 0:
                raise ValueError("must be above 0")
            if column.sign != "any" and number < 0:
                raise ValueError("must not be negative")
            return number
        case "figure":
            return numbers.parse_number(cell, mark, largest=np.inf)
        case "latitude" | "longitude":
            return numbers.parse_coordinate(cell, column.kind)
        case "flag":
            return numbers.parse_flag(cell)
        case "time":
            return times.without_offset(times.parse_moment(cell, order, day))
    if not column.choices:
        return cell
    choices = {header_key(choice): choice for choice in column.choices}
    if header_key(cell) not in choices:
        hint = did_you_mean(cell, column.choices)
        raise ValueError(UnknownChoice("is not one of {choices}", choices=", ".join(column.choices), hint=hint))
    return choices[header_key(cell)]
