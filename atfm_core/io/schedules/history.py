"""Past flights: how far each was off its scheduled departure, and off its usual speed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from atfm_core.errors import Fault, InputError
from atfm_core.io.schedules.airports import AirportBook
from atfm_core.io.schedules.clocks import Clocks
from atfm_core.io.schedules.days import read_days
from atfm_core.io.schedules.layouts import HISTORY_FIELDS, PLANNING_FIELDS, SCHEDULE_FIELDS
from atfm_core.io.schedules.rows import Rows
from atfm_core.io.schedules.schedule_file import ScheduleFile
from atfm_core.io.schedules.timetable import ENDS, Reading, Timetable

FIELDS = (*HISTORY_FIELDS, *(column for column in SCHEDULE_FIELDS if column.name not in PLANNING_FIELDS))
Period = tuple[date | None, date | None]  # the first and the last day
_MINUTE = pd.Timedelta(minutes=1)
_EARLIEST_MINUTES, _LATEST_MINUTES = -180, 2880
_LEAST_ON_A_ROUTE = 10  # flights, for a route's usual time to be known
_CANCELLED = {"1", "1.0", "1.00", "1,00", "true", "yes", "y", "x", "c", "cx", "cnl", "cancelled", "canceled"}


@dataclass(frozen=True, eq=False)
class History:
    """`flights` has flight, origin, destination, flies_on, departure (UTC), zone, departure_error and speed_error."""

    flights: pd.DataFrame
    left_out: pd.DataFrame
    notes: list[str]


def read_history(file: ScheduleFile, reading: Reading, book: AirportBook, period: Period = (None, None)) -> History:
    timetable = Timetable(file, reading, book, FIELDS)
    rows = timetable.rows
    if not rows.has("actual_departure") and not rows.has("departure_delay_minutes"):
        message = (
            "a history needs scheduled and actual times, and no column was recognised as the actual departure or "
            "its delay. Say which it is (--column actual_departure=HEADER)."
        )
        raise InputError(Fault(message, file.name, file.sheet.header_row))
    read_days(rows, timetable.order, reading.day)
    first, last = (pd.Timestamp(day) for day in period)
    rows.leave_out((rows.table["flies_on"] < first) | (rows.table["flies_on"] > last), "it is outside the period")
    rows.leave_out(rows.text("cancelled").str.casefold().isin(_CANCELLED), "it was cancelled")
    timetable.read_airports(must_be_known=False)
    # One flight in a long history is not worth a question.
    clocks = Clocks(rows, timetable.order, reading.repeated_hour or "leave out")
    timetable.read_scheduled_times(clocks)

    delay = _minutes_late(timetable, clocks, "departure", "origin")
    rows.leave_out(delay.isna(), "it has no actual departure: it was cancelled, or not recorded")
    rows.leave_out(~delay.between(_EARLIEST_MINUTES, _LATEST_MINUTES), "it left over 3 hours early or 2 days late")
    arrival_delay = _minutes_late(timetable, clocks, "arrival", "destination")
    airborne = timetable.numbers("airborne_minutes")
    rows.refuse_if_empty("has a scheduled and an actual departure")
    table = rows.table.assign(
        flight=rows.text("airline") + rows.text("flight"),
        zone=timetable.airport_zones("origin"),
        departure_error=delay,
        speed_error=_speed_errors(rows, (arrival_delay - delay)[rows.table.index], airborne),
    )
    columns = ["flight", *ENDS, "flies_on", "departure", "zone", "departure_error", "speed_error"]
    return History(table[columns].reset_index(drop=True), rows.left_out, timetable.notes)


def _minutes_late(timetable: Timetable, clocks: Clocks, event: str, end: str) -> pd.Series:
    """A stated delay, or else the actual time less the scheduled one."""
    rows, actual = timetable.rows, f"actual_{event}"
    stated = timetable.numbers(f"{event}_delay_minutes")
    if not rows.has(actual):
        return stated
    rows.table[actual] = rows.table[actual].where(stated.isna() & rows.table[event].notna(), "")
    times = clocks.first_after(actual, timetable.zones(actual, end), rows.table[event] + _EARLIEST_MINUTES * _MINUTE)
    return stated[times.index].fillna((times - rows.table[event]) / _MINUTE)


def _speed_errors(rows: Rows, minutes_lost: pd.Series, airborne: pd.Series) -> pd.Series:
    """As a share of the median on the same route and type, which takes a timetable's padding out."""
    table = rows.table
    scheduled = (table["arrival"] - table["departure"]) / _MINUTE
    is_airborne = airborne.notna().any()
    speed = 1 / airborne[table.index] if is_airborne else scheduled / (scheduled + minutes_lost)
    speed = speed.where(np.isfinite(speed) & (speed > 0))
    by_route = speed.groupby([table["origin"], table["destination"], rows.text("aircraft")])
    usual = by_route.transform("median").where(by_route.transform("count") >= _LEAST_ON_A_ROUTE)
    errors = speed / (usual if is_airborne or speed.isna().all() else usual.fillna(speed.median())) - 1
    return errors.where(errors.abs() <= 0.5)  # beyond that it is a diversion or a slip of the pen
