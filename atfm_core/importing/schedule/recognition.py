"""Recognising a schedule: which file of a zip it is, whose layout it has, and which column means what."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Advice, Message, joined
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.cells import TextTable
from atfm_core.files.columns import Column, header_key
from atfm_core.files.decoding import TextFile, refuse_other_formats, text_or_workbook
from atfm_core.files.json_tables import is_json, json_sheets
from atfm_core.files.sheets import TABLE_SUFFIXES, Sheet, find_sheet
from atfm_core.files.sources import Source, check_size, without_gzip, zip_files
from atfm_core.importing.schedule.boards import is_board
from atfm_core.importing.schedule.by_cells import doubtful, meanings
from atfm_core.importing.schedule.by_words import completed
from atfm_core.importing.schedule.layouts import (
    ANAC,
    ANY_TABLE,
    FIELDS,
    KNOWN_KEYS,
    NEEDED,
    SCHEDULE_FIELDS,
    SO6,
    SSIM,
    Layout,
    layout_of,
)
from atfm_core.importing.schedule.so6 import is_so6, so6_sheet
from atfm_core.importing.schedule.ssim import is_ssim, ssim_sheet

_FIELD_NAMES = [column.name for column in FIELDS]
_SUFFIXES = (*TABLE_SUFFIXES, ".ssim", ".ssm", ".sim", ".dat", ".so6", ".so6.gz", ".json", ".jsonl", ".ndjson")
_ROWS_SAMPLED = 50
_NAME_THE_AIRPORT = Advice(" (--airport SIN)", " under “The board of”")


@dataclass(frozen=True, eq=False)
class ScheduleFile:
    sheet: Sheet
    layout: Layout
    unusable: Mapping[int, str] = field(default_factory=dict)  # by row, the reason that the format's own reader gives
    _last_read: dict[frozenset[str], TextTable] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.sheet.file

    @property
    def headers(self) -> list[str]:
        return [header for header in self.sheet.headers if header]

    @cached_property
    def _usual_mapping(self) -> dict[str, str]:
        """By the headers; but by its cells, for a header such as `Dep`. A plainer header for that field comes first."""
        unsure, goes_by_words = doubtful(self.headers), self.layout in (ANY_TABLE, ANAC)
        if not unsure and not goes_by_words:
            return self.layout.mapping(self.headers)
        sample = self.sheet.read(None if goes_by_words else unsure, _ROWS_SAMPLED).cells
        shown = meanings(sample[unsure])
        mapping = self.layout.mapping([header for header in self.headers if header not in shown])
        for header, name in shown.items():
            mapping.setdefault(name, header)
        return completed(mapping, sample) if goes_by_words else mapping

    def mapping(
        self, corrections: Mapping[str, str] | None = None, fields: tuple[Column, ...] = FIELDS
    ) -> dict[str, str]:
        """The header of each of `fields`. A correction to an empty header leaves that field out."""
        mapping, faults = dict(self._usual_mapping), []
        by_key = {header_key(header): header for header in self.headers}
        for name, header in (corrections or {}).items():
            if name not in _FIELD_NAMES:
                faults.append(Fault(f"{quoted(name)} is not a field of a schedule.{did_you_mean(name, _FIELD_NAMES)}"))
            elif not header:
                mapping.pop(name, None)
            elif header in self.headers or header_key(header) in by_key:
                mapping[name] = header if header in self.headers else by_key[header_key(header)]
            else:
                faults.append(
                    Fault(f"it has no column {quoted(header)}.{did_you_mean(header, self.headers)}", self.name)
                )
        if faults:
            raise InputError(faults)
        wanted = {column.name for column in fields}
        if "actual_departure" in mapping.keys() - wanted and "departure" not in {*mapping, *(corrections or ())}:
            # A record of a day as it was flown has no other times.
            for event in {"departure", "arrival"} - {*(corrections or ())}:
                if f"actual_{event}" in mapping:
                    mapping[event] = mapping[f"actual_{event}"]
        return {name: header for name, header in mapping.items() if name in wanted}

    def read(
        self, fields: tuple[Column, ...], corrections: Mapping[str, str], airport: str | None = None
    ) -> tuple[TextTable, dict[str, str]]:
        """The columns that hold `fields`, and the header of each field.

        The last reading is kept, as a preview asks for it again and again.
        """
        mapping = self.mapping(corrections, fields)
        missing = [name for name in NEEDED if name not in mapping]
        if missing and not (airport and is_board(mapping)):
            board = Message(" If this is one airport's board, name the airport{how}.", how=_NAME_THE_AIRPORT)
            message = Message(
                "no column was recognised as the {missing}. Say which it is{how}. The headers are {headers}.{board}",
                board=board if is_board(mapping) else "",
                missing=" or the ".join(missing),
                how=how_to_name_column(missing[0]),
                headers=", ".join(map(quoted, self.headers[:30])),
            )
            raise InputError(Fault(message, self.name, self.sheet.header_row))
        headers = frozenset(mapping.values())
        if headers not in self._last_read:
            self._last_read.clear()
            self._last_read[headers] = self.sheet.read(headers)
        return self._last_read[headers], mapping


def how_to_name_column(name: str) -> Advice:
    return Advice(f" (--column {name}=HEADER)")


def open_schedule(source: Source, encoding: str | None = None) -> ScheduleFile:
    check_size(source.name, len(source.data))
    source = without_gzip(source)
    refuse_other_formats(source)
    if source.is_zip and not source.is_workbook:
        return _only_schedule_in(source, encoding)
    file = text_or_workbook(source, encoding)
    if isinstance(file, TextFile) and is_ssim(file):
        sheet, unusable = ssim_sheet(file)
        return ScheduleFile(sheet, SSIM, unusable)
    if isinstance(file, TextFile) and is_so6(file):
        sheet, unusable = so6_sheet(file)
        return ScheduleFile(sheet, SO6, unusable)
    if isinstance(file, TextFile) and is_json(file):
        return _schedule_in_json(file)
    sheet = find_sheet(file, KNOWN_KEYS)
    if not sheet.headers:
        raise InputError(Fault("it is empty.", source.name))
    return ScheduleFile(sheet, layout_of(sheet.headers))


def _schedule_in_json(file: TextFile) -> ScheduleFile:
    """The outermost list whose records have the most of what a flight needs."""
    tables = {path: ScheduleFile(s, layout_of(s.headers)) for path, s in json_sheets(file).items() if s.headers}
    if not tables:
        raise InputError(Fault("its JSON holds no list of flights.", file.name))
    fields = {path: table.mapping(fields=SCHEDULE_FIELDS).keys() for path, table in tables.items()}
    best = max(tables, key=lambda path: (len(fields[path] & {*NEEDED, "arrival"}), -len(path)))
    chosen = tables[best]
    if not (others := [quoted(".".join(path)) for path in tables if path != best[: len(path)]]):
        return chosen
    note = joined(filter(None, [file.note, f"These lists were not read: {', '.join(others)}."]))
    return replace(chosen, sheet=replace(chosen.sheet, note=note))


def _only_schedule_in(source: Source, encoding: str | None) -> ScheduleFile:
    """Downloads come with a readme or a glossary, which are passed over."""
    files = {n: read for n, read in zip_files(source).items() if n.casefold().endswith(_SUFFIXES)}

    def opened(name: str) -> ScheduleFile:
        member = without_gzip(Source(f"{source.name}/{name}", files[name]()))
        if member.is_zip and not member.is_workbook:
            raise InputError(Fault("a zip inside a zip is not read.", member.name))
        return open_schedule(member, encoding)

    if len(files) == 1:
        return opened(*files)
    schedules = {}
    for name in files:
        with suppress(InputError):
            if set(NEEDED) <= (schedule := opened(name)).mapping(fields=SCHEDULE_FIELDS).keys():
                schedules[name] = schedule
        if len(schedules) > 1:
            both = " and ".join(map(quoted, schedules))
            raise InputError(Fault(f"{both} are both schedules; unpack it and give one.", source.name))
    if not schedules:
        raise InputError(Fault("it holds no table with an origin, a destination and a departure.", source.name))
    return schedules.popitem()[1]
