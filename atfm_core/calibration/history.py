"""Past flights: how far each was off its scheduled departure, and off its usual speed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Message
from atfm_core.importing.report import reading_notes
from atfm_core.importing.schedule.airports import ENDS, AirportBook, resolve_airports
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.days import read_days
from atfm_core.importing.schedule.durations import read_durations
from atfm_core.importing.schedule.layouts import HISTORY_FIELDS, PLANNING_FIELDS, SCHEDULE_FIELDS
from atfm_core.importing.schedule.plausibility import implausibilities
from atfm_core.importing.schedule.recognition import ScheduleFile, how_to_name_column
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.times import WhenRepeated, first_after, one_time_each, read_times, resolve_times

FIELDS_OF_A_HISTORY = (*HISTORY_FIELDS, *(column for column in SCHEDULE_FIELDS if column.name not in PLANNING_FIELDS))
Period = tuple[date | None, date | None]  # the first and the last day
_MINUTE = pd.Timedelta(minutes=1)
_EARLIEST_MINUTES, _LATEST_MINUTES = -180, 2880
_LEAST_ON_A_ROUTE = 10  # flights, for a route's usual time to be known
_CANCELLED = {
    "1",
    "1.0",
    "1.00",
    "1,00",
    "true",
    "yes",
    "y",
    "x",
    "c",
    "cx",
    "cnl",
    "cancelled",
    "canceled",
    "cancelado",
}


@dataclass(frozen=True, eq=False)
class History:
    """`flights` has flight, origin, destination, flies_on, departure (UTC), zone, departure_error and speed_error."""

    flights: pd.DataFrame
    left_out: pd.DataFrame
    notes: list[str]


def read_history(
    file: ScheduleFile, reading: ReadingChoices, book: AirportBook, period: Period = (None, None)
) -> History:
    """It takes the steps of an import as far as the scheduled times, and then reads the actual ones."""
    rows = ScheduleRows(file, FIELDS_OF_A_HISTORY, reading)
    if not rows.has("actual_departure") and not rows.has("departure_delay_minutes"):
        message = Message(
            "a history needs scheduled and actual times, and no column was recognised as the actual departure or "
            "its delay. Say which it is{how}.",
            how=how_to_name_column("actual_departure"),
        )
        raise InputError(Fault(message, file.name, file.sheet.header_row))
    read_days(rows, reading.day)
    days, (first, last) = rows.resolved["flies_on"], (pd.Timestamp(day) for day in period)
    rows.leave_out((days < first) | (days > last), "it is outside the period")
    rows.leave_out(rows.text("cancelled").str.casefold().isin(_CANCELLED), "it was cancelled")
    rows.leave_out(rows.resolved["is_timed_by_arrival"], "it is an arrival, with no departure time")
    resolve_airports(rows, book, must_be_known=False)
    repeated: WhenRepeated = reading.repeated_hour or "leave out"  # one flight of a history is not worth a question
    resolve_times(rows, repeated)

    delay = _minutes_late(rows, "departure", repeated)
    rows.leave_out(delay.isna(), "it has no actual departure: it was cancelled, or not recorded")
    rows.leave_out(~delay.between(_EARLIEST_MINUTES, _LATEST_MINUTES), "it left over 3 hours early or 2 days late")
    arrival_delay = _minutes_late(rows, "arrival", repeated)
    airborne = read_durations(rows, "airborne_minutes")
    rows.refuse_if_empty("has a scheduled and an actual departure")
    table = rows.resolved.assign(
        flight=rows.text("airline") + rows.text("flight"),
        zone=rows.resolved["origin_zone"],
        departure_error=delay,
        speed_error=_speed_errors(rows, (arrival_delay - delay)[rows.resolved.index], airborne),
    )
    columns = ["flight", *ENDS, "flies_on", "departure", "zone", "departure_error", "speed_error"]
    notes = reading_notes(file, rows) + rows.warnings + implausibilities(rows)
    return History(table[columns].reset_index(drop=True), rows.left_out, notes)


def _minutes_late(rows: ScheduleRows, event: str, repeated: WhenRepeated) -> pd.Series:
    """Of the departure or the arrival: a stated delay, or else the actual time less the scheduled one."""
    stated, scheduled = rows.numbers(f"{event}_delay_minutes"), rows.resolved[event]
    if not rows.has(f"actual_{event}"):
        return stated
    written = read_times(rows, f"actual_{event}", only=stated.isna() & scheduled.notna())
    actual = one_time_each(rows, written, first_after(written, scheduled + _EARLIEST_MINUTES * _MINUTE), repeated)
    return stated[actual.index].fillna((actual - scheduled) / _MINUTE)


def _speed_errors(rows: ScheduleRows, minutes_lost: pd.Series, airborne: pd.Series) -> pd.Series:
    """As a share of the median on the same route and type, which takes a timetable's padding out."""
    table = rows.resolved
    scheduled = (table["arrival"] - table["departure"]) / _MINUTE
    is_airborne = airborne.notna().any()
    speed = 1 / airborne[table.index] if is_airborne else scheduled / (scheduled + minutes_lost)
    speed = speed.where(np.isfinite(speed) & (speed > 0))
    by_route = speed.groupby([table["origin"], table["destination"], rows.text("aircraft")])
    usual = by_route.transform("median").where(by_route.transform("count") >= _LEAST_ON_A_ROUTE)
    errors = speed / (usual if is_airborne or speed.isna().all() else usual.fillna(speed.median())) - 1
    return errors.where(errors.abs() <= 0.5)  # beyond that it is a diversion or a slip of the pen
