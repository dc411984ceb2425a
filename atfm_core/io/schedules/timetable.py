"""A schedule's rows as flights between known airports, at times in UTC."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from zoneinfo import available_timezones

import pandas as pd

from atfm_core.errors import InputError, did_you_mean, quoted
from atfm_core.io.schedules.airports import Airport, AirportBook
from atfm_core.io.schedules.clocks import Clocks
from atfm_core.io.schedules.days import date_order_of, pick_day
from atfm_core.io.schedules.layouts import LOCAL, PLANNING_FIELDS, SCHEDULE_FIELDS, SSIM, zone_in_header
from atfm_core.io.schedules.rows import Rows
from atfm_core.io.schedules.schedule_file import ScheduleFile
from atfm_core.scenario import numbers
from atfm_core.scenario.cells import parse_cell
from atfm_core.scenario.schema import FLIGHTS, Column
from atfm_core.scenario.times import DateOrder, RepeatedHour, is_zone, parse_date

ENDS = ("origin", "destination")
LONGEST_FLIGHT = pd.Timedelta(hours=30)
_SURFACE = {"BUS", "TRN", "TRS", "RFS", "LMO", "LCH", "HOV"}  # IATA's codes for legs that do not fly


@dataclass(frozen=True)
class Reading:
    """What a user may say about a schedule. What is left out follows the file, or is asked for."""

    day: date | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    repeated_hour: RepeatedHour | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.timezone not in (None, LOCAL) and not is_zone(str(self.timezone)):
            hint = did_you_mean(str(self.timezone), [LOCAL, *available_timezones()])
            raise InputError(f"unknown time zone {quoted(self.timezone)}; give 'local' or one like Asia/Tokyo.{hint}")
        for name, allowed in (("date_order", ("dmy", "mdy")), ("repeated_hour", ("first", "second"))):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"the {name.replace('_', ' ')} must be {' or '.join(allowed)}, not {quoted(value)}.")

    def on(self, day: date | None) -> "Reading":
        return replace(self, day=day)


def given_day(day: date | str | None, order: DateOrder | None) -> date | None:
    try:
        return parse_date(str(day), order) if day else None
    except ValueError as error:
        raise InputError(f"the date {quoted(day)} {error}.") from None


class Timetable:
    """The steps from text to flights. Each leaves out the rows that it cannot use."""

    def __init__(self, file: ScheduleFile, reading: Reading, book: AirportBook, fields: tuple[Column, ...]) -> None:
        self.file, self.reading, self.book = file, reading, book
        self.rows = file.rows(fields, reading.columns)
        self.order = reading.date_order or date_order_of(self.rows, file.layout)
        self.airports: dict[str, Airport] = {}

    def zone_of(self, name: str) -> str:
        in_header = (zone_in_header(self.rows.headers.get(field, "")) for field in (name, "departure"))
        return self.reading.timezone or next(filter(None, in_header), self.file.layout.zone)

    def zones(self, name: str, end: str) -> pd.Series:
        """By row: the zone of the time `name`, which belongs to the airport at `end`."""
        if self.zone_of(name) != LOCAL:
            return pd.Series(self.zone_of(name), self.rows.table.index)
        return self.airport_zones(end)

    def airport_zones(self, end: str) -> pd.Series:
        zones = defaultdict(str, {code: airport.timezone for code, airport in self.airports.items()})
        return self.rows.table[end].map(zones)

    def read_airports(self, must_be_known: bool) -> None:
        rows = self.rows
        for end in ENDS:
            found = {code: self.book.find(code) for code in rows.table[end].unique().tolist()}
            rows.leave_out(
                rows.table[end].isin([c for c in found if c.upper() in ("", "NA") and not found[c]]), f"it has no {end}"
            )
            if must_be_known:
                unknown = {code: f"unknown airport {quoted(code)}" for code, airport in found.items() if not airport}
                rows.leave_out(rows.table[end].isin(unknown), rows.table[end].map(unknown))
            self.airports |= {airport.airport: airport for airport in found.values() if airport}
            names = {code: airport.airport if airport else code.upper() for code, airport in found.items()}
            rows.table[end] = rows.table[end].map(names).astype("str")

    def read_scheduled_times(self, clocks: Clocks) -> None:
        rows = self.rows
        departures = clocks.on_day("departure", self.zones("departure", "origin"))
        rows.table["departure"] = departures
        rows.leave_out(departures.isna(), "it has no departure time")
        # A stated duration needs no guess at the day, so where there is one the arrival's clock is not read.
        block = self.numbers("block_minutes")
        block = pd.to_timedelta(block.where((block > 0) & (block < 1e5)).round(), unit="min")
        if rows.has("arrival"):
            rows.table["arrival"] = rows.table["arrival"].where(block.isna(), "")
        zones = self.zones("arrival", "destination")
        arrivals = clocks.first_after("arrival", zones, rows.table["departure"], "arrival_date")
        rows.table["arrival"] = arrivals.fillna(rows.table["departure"] + block).astype("datetime64[s]")
        duration = rows.table["arrival"] - rows.table["departure"]
        rows.leave_out(duration < pd.Timedelta(0), "it arrives before it departs")
        rows.leave_out(duration > LONGEST_FLIGHT, "it arrives more than 30 hours after it departs")

    def numbers(self, name: str) -> pd.Series:
        mark = self.rows.decimal_mark(name)
        return self.rows.parsed(name, lambda cell: numbers.parse_number(cell, mark)).astype(float)

    @property
    def notes(self) -> list[str]:
        """How the file was read, where it does not say so itself."""
        notes, zone = [self.file.sheet.note] if self.file.sheet.note else [], self.zone_of("departure")
        if self.file.layout is not SSIM:
            where = "local to each airport" if zone == LOCAL else zone
            notes.append(f"Times that state no offset were read as {where}.")
        return notes


def read_timetable(file: ScheduleFile, reading: Reading, book: AirportBook) -> Timetable:
    """The flights of one day, or of a few. `aircraft` is still as the file writes it."""
    timetable = Timetable(file, reading, book, SCHEDULE_FIELDS)
    rows = timetable.rows
    pick_day(rows, timetable.order, reading.day)
    rows.leave_out(rows.text("aircraft").str.upper().isin(_SURFACE), "it goes by road, rail or sea")
    timetable.read_airports(must_be_known=True)
    rows.leave_out(rows.table["origin"] == rows.table["destination"], "its origin and destination are the same airport")
    timetable.read_scheduled_times(Clocks(rows, timetable.order, reading.repeated_hour))
    for column in FLIGHTS.columns:
        if column.name in PLANNING_FIELDS and rows.has(column.name):
            mark = rows.decimal_mark(column.name)
            values = rows.parsed(column.name, partial(parse_cell, column, day="", mark=mark, order=None))
            rows.table[column.name] = values
    _name_flights(rows)
    return timetable


def _name_flights(rows: Rows) -> None:
    """Later legs of one flight number become `ZZ21 (2)` and so on. A row that repeats another is left out."""
    number, airline = rows.text("flight").str.replace(r"^(\d+)\.0$", r"\1", regex=True), rows.text("airline")
    rows.table["flight"] = number.mask(number.str.fullmatch(r"\d+[A-Za-z]?"), airline + number)
    first_row = rows.table.groupby(["flight", *ENDS, "departure"])["row"].transform("first")
    rows.leave_out((first_row != rows.table["row"]) & (number != ""), "it repeats row " + first_row.astype("str"))
    table = rows.table
    names = table["flight"].mask(table["flight"] == "", "Row " + table["row"].astype("str"))
    while names.duplicated().any():
        leg = names[table["departure"].sort_values(kind="stable").index].pipe(lambda s: s.groupby(s).cumcount()) + 1
        names = names.where(leg[names.index] == 1, names + " (" + leg[names.index].astype("str") + ")")
    rows.table["flight"] = names
