"""What else makes a row a flight: that it flies at all, its name, its priority and its taxi times."""

import math
from functools import partial

from atfm_core.files.cells import is_blank, parse_cell
from atfm_core.files.numbers import DecimalMark, parse_flag, parse_minutes
from atfm_core.importing.schedule.airports import ENDS
from atfm_core.importing.schedule.layouts import PRIORITY_FIELDS, TAXI_FIELDS
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.scenario.schema import FLIGHTS

_SURFACE = {"BUS", "TRN", "TRS", "RFS", "LMO", "LCH", "HOV"}  # IATA's codes for legs that do not fly
_LONGEST_TAXI_MINUTES = 240


def leave_out_surface_legs(rows: ScheduleRows) -> None:
    rows.leave_out(rows.text("aircraft").str.upper().isin(_SURFACE), "it goes by road, rail or sea")


def leave_out_round_trips(rows: ScheduleRows) -> None:
    is_round_trip = rows.resolved["origin"] == rows.resolved["destination"]
    rows.leave_out(is_round_trip, "its origin and destination are the same airport")


def resolve_priorities(rows: ScheduleRows) -> None:
    """Resolve `priority`, `cancellation_cost` and `exempt`, where the file has them."""
    for column in FLIGHTS.columns:
        if column.name in PRIORITY_FIELDS and rows.has(column.name):
            parse = partial(parse_cell, column, day="", mark=rows.decimal_mark(column.name), order=None)
            values = rows.parsed(column.name, parse)
            rows.resolved[column.name] = values


def resolve_taxi_times(rows: ScheduleRows) -> None:
    """Resolve `taxi_out_minutes` and `taxi_in_minutes`. One that is blank or absurd is NaN, and its flight is kept."""
    for name in TAXI_FIELDS:
        cells, mark = rows.text(name), rows.decimal_mark(name)
        minutes = {cell: _taxi_minutes(cell, mark) for cell in cells.unique().tolist()}
        rows.resolved[name] = cells.map(minutes).astype(float)


def _taxi_minutes(cell: str, mark: DecimalMark) -> float:
    try:
        minutes = parse_minutes(cell, mark)
    except ValueError:
        return math.nan
    return minutes if 0 <= minutes <= _LONGEST_TAXI_MINUTES else math.nan


def name_flights(rows: ScheduleRows) -> None:
    """Resolve `flight` and `airline`. Later legs of a number become `ZZ21 (2)` and so on. Repeats are left out."""
    number, airline = rows.text("flight").str.replace(r"^(\d+)\.0$", r"\1", regex=True), rows.text("airline")
    rows.resolved["flight"] = number.mask(number.str.fullmatch(r"\d+[A-Za-z]?"), airline + number)
    if (airline != "").any():
        rows.resolved["airline"] = airline
    first_row = rows.resolved.groupby(["flight", *ENDS, "departure"])["row"].transform("first")
    rows.leave_out((first_row != rows.resolved["row"]) & (number != ""), "it repeats row " + first_row.astype("str"))

    flights = rows.resolved
    names = flights["flight"].mask(flights["flight"] == "", "Row " + flights["row"].astype("str"))
    by_departure = flights["departure"].sort_values(kind="stable").index
    while names.duplicated().any():
        leg = (names[by_departure].groupby(names).cumcount() + 1)[names.index]
        names = names.where(leg == 1, names + " (" + leg.astype("str") + ")")
    rows.resolved["flight"] = names


def leave_out_codeshares(rows: ScheduleRows) -> None:
    """One aircraft is one flight, under however many numbers. A codeshare whose own flight is not listed stays in."""
    flights, marks = rows.resolved, rows.text("codeshare").str.replace(" ", "").str.upper()
    if not rows.has("codeshare") and (flights["tail"] == "").all():
        return
    numbers = flights["flight"].str.replace(r" \(\d+\)$| ", "", regex=True).str.upper()
    is_shared = marks.isin([mark for mark in marks.unique().tolist() if _says_shared(mark)]) & (marks != numbers)
    legs = flights.assign(number=numbers, mark=marks).loc[is_shared.sort_values(kind="stable").index]
    together = [*ENDS, "departure"]
    flown_by = legs.groupby(together)["row"].transform("first").where(is_shared)
    by_tail = legs[legs["tail"] != ""].groupby([*together, "tail"])["row"].transform("first")
    # Two airlines' files may time one flight a little differently, so the flight that a row names comes first.
    own = legs[~is_shared[legs.index]].groupby([*ENDS, "flies_on", "number"])["row"].first().rename("named")
    named = legs[is_shared[legs.index]].join(own, on=[*ENDS, "flies_on", "mark"])["named"]
    flown_by = (
        named.reindex(flights.index).fillna(by_tail.where(by_tail != legs["row"][by_tail.index])).fillna(flown_by)
    )
    reasons = "it is the same aircraft as row " + flown_by.fillna(0).astype(int).astype("str")
    rows.leave_out(flown_by.notna() & (flown_by != flights["row"]), reasons)


def _says_shared(mark: str) -> bool:
    """A flag, or the flight that operates this one."""
    try:
        return parse_flag(mark)
    except ValueError:
        return not is_blank(mark)


def resolve_tails(rows: ScheduleRows) -> None:
    """A word that stands for no aircraft must not tie all its flights to one."""
    tails = rows.text("tail")
    is_unknown = tails.map(is_blank).astype(bool) | tails.str.fullmatch(r"(?i).?nkno.*|unk|tb[adn]|0+|\?+")
    rows.resolved["tail"] = tails.mask(is_unknown, "")
