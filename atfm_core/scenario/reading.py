"""Reading a scenario from a folder, a zip or a workbook."""

import os
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.paths import SAMPLES
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.cells import TextTable
from atfm_core.files.columns import header_key
from atfm_core.files.decoding import decode, refuse_other_formats
from atfm_core.files.leftovers import recover_beside
from atfm_core.files.sheets import TABLE_SUFFIXES, NumberedRows, Sheet, best_sheet, open_sheet, workbook_rows
from atfm_core.files.sources import Files, Source, check_size, folder_files, read_source, zip_files
from atfm_core.files.times import DateOrder
from atfm_core.scenario.earlier_versions import COUNTED_BY_SLOT, with_later_columns_set_aside, with_rates_of_version_2
from atfm_core.scenario.outlines import Outlines, parse_outlines
from atfm_core.scenario.scenario import Scenario, check_tables
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.settings import FORMAT_VERSION, Settings
from atfm_core.scenario.unused_columns import unused_column_notes
from atfm_core.scenario.writing import LEFT_OUT, OUTLINES_FILE, SETTINGS_FILE

_OF_A_WORKSPACE = ("base/", "day/")  # folders that a saved scenario has beside its tables


def load(
    source: str | os.PathLike[str], *, date_order: DateOrder | None = None, encoding: str | None = None
) -> Scenario:
    """Read a scenario, and check all of it.

    Args:
        source: The name of a sample (`grid`, `asean`, `asean-double`, `shuttles`, `new-york` or `usa`), or the path
            of a folder, a zip or an xlsx workbook. docs/formats.md describes the files.
        date_order: `dmy` or `mdy`, for dates such as 03/04/2026 that nothing in their table settles.
        encoding: The code page of files that are not Unicode. By default it is guessed.

    Returns:
        The scenario. Its `notes` say what the reader had to assume.

    Raises:
        InputError: With everything that is wrong, each fault with its file, row and column.

    Examples:
        >>> len(atfm.load("grid").flights)
        72
    """
    path = Path(source).expanduser()
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f"the date order must be 'dmy' or 'mdy', not {quoted(date_order)}.")
    recover_beside(path)
    # A result folder named after a sample must not hide the sample.
    if source in SAMPLES and not any(path.glob("[Ff]lights.*")):
        path = SAMPLES[str(source)]
    if not os.path.exists(path):
        hint = did_you_mean(str(source), SAMPLES) or f" The samples are {', '.join(SAMPLES)}."
        raise InputError(f"{quoted(source)} is neither a path nor a sample.{hint}")
    if path.is_dir():
        return scenario_from_files(folder_files(path, "scenario"), path.resolve().name, date_order, encoding)
    return scenario_from_source(read_source(path), date_order, encoding)


def scenario_from_source(source: Source, date_order: DateOrder | None = None, encoding: str | None = None) -> Scenario:
    check_size(source.name, len(source.data))
    refuse_other_formats(source)
    title = Path(source.name).stem
    if source.is_workbook:
        return _from_workbook(source).scenario(title, date_order)
    if source.is_zip:
        return scenario_from_files(zip_files(source), title, date_order, encoding)
    raise InputError(Fault("a scenario is a folder, a zip of one, or an xlsx workbook.", source.name))


def scenario_from_files(
    files: Files, title: str, date_order: DateOrder | None = None, encoding: str | None = None
) -> Scenario:
    parts = _Parts(is_of_a_result="summary.json" in files)
    if parts.is_of_a_result:
        files = {name.removeprefix("scenario/"): read for name, read in files.items() if name.startswith("scenario/")}
    for name, read in files.items():
        stem, dot, suffix = name.casefold().partition(".")
        with parts.collecting(stem):
            if name.casefold() == SETTINGS_FILE:
                parts.settings = _parse_toml(decode(Source(name, read()), encoding).text, name)
            elif name.casefold() == OUTLINES_FILE:
                parts.add_outlines(decode(Source(name, read()), encoding).text, name)
            elif name.startswith(_OF_A_WORKSPACE):
                continue
            elif dot + suffix in TABLE_SUFFIXES and (table := parts.table_named(stem, name)):
                parts.add(table, open_sheet(Source(name, read()), _known(table), encoding))
    return parts.scenario(title, date_order)


@dataclass
class _Parts:
    """A scenario's pieces as they are read, with every fault met on the way."""

    texts: dict[str, TextTable] = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    settings_file: str = SETTINGS_FILE
    outlines: Outlines = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    is_of_a_result: bool = False

    @contextmanager
    def collecting(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults += error.faults
            self.failed.add(part)

    def table_named(self, stem: str, file: str) -> str | None:
        table = next((name for name in TABLES if header_key(stem).rstrip("s") == name.rstrip("s")), None)
        if table is None and header_key(stem) != header_key(LEFT_OUT):
            self.notes.append(f"{file} is not one of a scenario's tables and was not read.{did_you_mean(stem, TABLES)}")
        return table

    def add(self, table: str, sheet: Sheet) -> None:
        if table in self.texts:
            raise InputError(Fault(f"{self.texts[table].file} holds the {table} too; keep one.", sheet.file))
        if TABLES[table].required and not sheet.headers:
            raise InputError(Fault("it is empty; it needs at least its header.", sheet.file))
        self.texts[table] = sheet.read()
        self.notes += [sheet.note] if sheet.note else []

    def add_outlines(self, text: str, file: str) -> None:
        self.outlines, notes = parse_outlines(text, file)
        self.notes += notes

    def scenario(self, title: str, date_order: DateOrder | None) -> Scenario:
        settings = Settings()
        with self.collecting("settings"):
            settings = Settings.parse({"title": title} | self.settings, self.settings_file)
        # A result states every setting of its day, so one that lacks this was planned without routes and rotations.
        version = 1 if self.is_of_a_result and "turnaround_minutes" not in self.settings else settings.format_version
        for name, text in self.texts.items():
            self.texts[name], notes = with_later_columns_set_aside(name, text, version)
            self.notes += notes
        settings = self._up_to_date(settings)
        for name, table in TABLES.items():
            if table.required and name not in self.texts and name not in self.failed:
                self.faults.append(Fault("this table is missing.", table.file))
        tables = check_tables(self.texts, date_order=date_order, earlier_faults=self.faults)
        self.notes += _sums_read_as_sectors(tables["sectors"], tables["links"])
        if not self.is_of_a_result:  # whose user was told when it was solved
            self.notes += unused_column_notes(tables, self.texts)
        elif version < 3:
            tables["aircraft"] = with_rates_of_version_2(tables["aircraft"])
        return Scenario(settings, **tables, outlines=self.outlines, notes=tuple(self.notes))

    def _up_to_date(self, settings: Settings) -> Settings:
        """Version 1 knew only counting by slot, so its plans recount only that way."""
        if settings.format_version == 1 and "counting" not in self.settings:
            self.notes.append(COUNTED_BY_SLOT)
            settings = settings.changed({"counting": "slot"})
        return settings.changed({"format_version": FORMAT_VERSION})


def _sums_read_as_sectors(sectors: pd.DataFrame, links: pd.DataFrame) -> Iterator[str]:
    """A sector needs only a name and a number, so a spreadsheet's total passes for one."""
    for name in sectors["sector"][~sectors["sector"].isin(links["sector"])]:
        if header_key(name) in ("total", "totals", "grandtotal", "sum"):
            yield f"The sector {quoted(name)} looks like a row of sums. No link lies in it, so it limits nothing."


def _known(table: str) -> set[str]:
    return {key for column in TABLES[table].columns for key in column.keys}


def _parse_toml(text: str, file: str) -> dict[str, object]:
    try:
        return tomllib.loads(re.sub("\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        raise InputError(Fault(f"this is not valid TOML: {error}.", file)) from None


def _from_workbook(source: Source) -> _Parts:
    parts = _Parts()

    def sheet(title: str, rows: Callable[[], NumberedRows], known: set[str]) -> Sheet:
        return best_sheet(f"{source.name}, sheet {title}", [(rows, ".")], known)

    for title, rows in workbook_rows(source).items():
        key = header_key(title.casefold().removesuffix(".csv"))
        with parts.collecting(key):
            if key == "settings":
                text = sheet(title, rows, {"setting", "value"}).read()
                parts.settings_file = text.file
                parts.settings = {row[0]: row[1] for row in text.cells.to_numpy() if len(row) > 1 and row[1]}
            elif key == "outlines":
                pieces = [row[0] for number, row in rows() if number > 1 and row]
                parts.add_outlines("".join(p.strip("|") for p in pieces), f"{source.name}, sheet {title}")
            elif table := parts.table_named(key, f"The sheet {quoted(title)}"):
                parts.add(table, sheet(title, rows, _known(table)))
    return parts


def blank_scenario() -> Scenario:
    return Scenario(Settings(title="My scenario"), **check_tables({}))
