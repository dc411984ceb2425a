"""Which day each row flies, and picking one day out of a long file."""

import re
from datetime import date

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.common.size_limits import MAX_FLIGHTS, MAX_SPAN_DAYS
from atfm_core.files import times
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.layouts import PERIOD_FIELDS, SCHEDULE_FIELDS
from atfm_core.importing.schedule.recognition import ScheduleFile
from atfm_core.importing.schedule.rows import ScheduleRows, as_days
from atfm_core.importing.schedule.weekdays import EVERY_DAY, parse_weekdays

PICK_A_DAY, _GIVE_THE_DAY = Advice(" (--date)"), Advice(" (--date 2026-01-05)")
_CLOCK_AT_THE_END = r"[ T]\d\d?:\d\d.*$"
_ANY_DAY = pd.Timestamp("1900-01-01"), pd.Timestamp("2200-12-31")


def _stated_days(rows: ScheduleRows) -> pd.Series:
    """The date that the file gives each departure: in its own cell, or in parts, or in a column of dates."""

    def own_date(cell: str) -> date | None:
        return times.parse_date(cell, rows.date_order) if times.starts_with_date(cell) else None

    # Without their clock times, a long file's departures are a few distinct cells.
    departures = rows.text("departure").str.replace(_CLOCK_AT_THE_END, " 0:00", regex=True)
    days = as_days(rows.parsed("departure", own_date, departures))
    if rows.has("year", "month", "day"):
        year, month, day = (rows.text(part).str.removesuffix(".0") for part in ("year", "month", "day"))
        cells = year + "-" + month + "-" + day
        days = days.fillna(rows.dates("day", cells.where(days.isna() & (cells != "--"), "")))[rows.resolved.index]
    else:
        rows.unused |= {"year", "month", "day"}
    if rows.has("date"):
        days = days.fillna(rows.dates("date", rows.text("date").where(days.isna(), "")))
    return days[rows.resolved.index]


def _is_timetable(rows: ScheduleRows, days: pd.Series) -> bool:
    """Whether rows fly by their periods and weekdays. Without a whole period, a date on every row holds instead."""
    has_a_rule = any((rows.text(name)[days.isna()] != "").any() for name in PERIOD_FIELDS if rows.has(name))
    return has_a_rule or rows.has("valid_from", "valid_to")


def read_days(rows: ScheduleRows, wanted: date | None, stated: pd.Series | None = None) -> None:
    """Resolve `flies_on`, the date that the file gives each departure. A table with no dates flies on `wanted`."""
    days = _stated_days(rows) if stated is None else stated
    rows.resolved["flies_on"] = days
    has_no_dates = days.isna().all() and not rows.has("date") and not rows.has("year", "month", "day")
    if has_no_dates and len(rows):
        if wanted is None:
            message = Message(
                "its times have no date. Say which column holds it, or give the day{how}.", how=_GIVE_THE_DAY
            )
            raise InputError(Fault(message, rows.file))
        rows.resolved["flies_on"] = np.datetime64(wanted, "s")
    rows.leave_out(rows.resolved["flies_on"].isna(), "it has no date")


def flights_by_day(file: ScheduleFile, choices: ReadingChoices) -> pd.Series | None:
    """How many rows each day has; or nothing if the file has periods, or no dates, in place of days."""
    rows = ScheduleRows(file, SCHEDULE_FIELDS, choices)
    if _is_timetable(rows, stated := _stated_days(rows)):
        return None
    read_days(rows, _ANY_DAY[0].date(), stated)
    counts = rows.resolved["flies_on"].value_counts().sort_index()
    return None if _ANY_DAY[0] in counts else counts


def pick_day(rows: ScheduleRows, wanted: date | None) -> None:
    """Keep the rows that fly on `wanted`; with none, all of them if that is within the limits."""
    if _is_timetable(rows, stated := _stated_days(rows)):
        _expand_periods(rows, wanted, stated)
    else:
        rows.unused |= set(PERIOD_FIELDS)
        read_days(rows, wanted, stated)
    days = rows.resolved["flies_on"]
    if days.empty:
        return
    first, last = (f"{days[at]:%Y-%m-%d} (row {rows.resolved['row'][at]})" for at in (days.idxmin(), days.idxmax()))
    if wanted is None and (days.max() - days.min()).days >= MAX_SPAN_DAYS:
        raise _too_long(rows, first, last)
    if wanted is not None:
        if not (days == pd.Timestamp(wanted)).any():
            raise InputError(Fault(f"nothing departs on {wanted}. Its flights run from {first} to {last}.", rows.file))
        rows.leave_out(days != pd.Timestamp(wanted), "it flies on another day")
    _check_count(rows, len(rows), wanted)


def _too_long(rows: ScheduleRows, first: str, last: str) -> InputError:
    message = Message(
        "its flights run from {first} to {last}, past the limit of {days} days. "
        "Pick a day{how}, or mend the date if it is mistyped.",
        first=first,
        last=last,
        days=MAX_SPAN_DAYS,
        how=PICK_A_DAY,
    )
    return InputError(Fault(message, rows.file))


def _check_count(rows: ScheduleRows, flights: int, wanted: date | None) -> None:
    if flights > MAX_FLIGHTS:
        hint = "" if wanted else Message(" Pick a day{how}.", how=PICK_A_DAY)
        message = Message(
            "{flights:,} flights; the limit is {most:,}.{hint}", flights=flights, most=MAX_FLIGHTS, hint=hint
        )
        raise InputError(Fault(message, rows.file))


def _every_weeks(cell: str) -> int:
    if not re.fullmatch("[1-9]", cell):
        raise ValueError("is not a number of weeks")
    return int(cell)


def _read_periods(rows: ScheduleRows, stated: pd.Series) -> pd.DataFrame:
    """By row: valid_from, valid_to, weekdays and every_weeks. A blank sets no condition.

    A row with a `stated` date and no period flies on that day alone.
    """
    columns = {
        "valid_from": rows.dates("valid_from"),
        "valid_to": rows.dates("valid_to"),
        "weekdays": rows.parsed("weekdays", parse_weekdays).fillna(EVERY_DAY).astype(str),
        "every_weeks": rows.parsed("every_weeks", _every_weeks).fillna(1).astype(int),
    }
    periods = pd.DataFrame(columns, rows.resolved.index)
    ends, stated = ["valid_from", "valid_to"], stated[periods.index]
    is_once = stated.notna() & periods[ends].isna().all(axis=1)
    if (stated.notna() & ~is_once).any():
        rows.unused |= {"date", "year", "month", "day"}
    periods.loc[is_once, ["weekdays", "every_weeks"]] = EVERY_DAY, 1
    rows.leave_out(periods["valid_from"].isna() & (periods["every_weeks"] > 1), "its weeks have no first day")
    for end, open_end in zip(ends, _ANY_DAY, strict=True):
        periods[end] = periods[end].mask(is_once, stated).fillna(open_end)
    rows.leave_out(periods["valid_to"] < periods["valid_from"], "its period ends before it starts")
    return periods.loc[rows.resolved.index]


def _expand_periods(rows: ScheduleRows, wanted: date | None, stated: pd.Series) -> None:
    """Turn each row with a period and days of operation into a row for each day that it flies."""
    periods, flights = _read_periods(rows, stated), []
    rows.resolved["flies_on"] = periods["valid_from"]
    if periods.empty:
        return
    first, last = periods["valid_from"].min(), periods["valid_to"].max()
    if wanted is None and first == _ANY_DAY[0]:
        message = Message("it is a timetable with no first day. Give the day to fly{how}.", how=_GIVE_THE_DAY)
        raise InputError(Fault(message, rows.file))
    if wanted is None and (last - first).days >= MAX_SPAN_DAYS:
        raise _too_long(rows, f"{first:%Y-%m-%d}", f"{last:%Y-%m-%d}" if last < _ANY_DAY[1] else "an open end")
    for day in [pd.Timestamp(wanted)] if wanted else pd.date_range(first, last):
        in_period = (periods["valid_from"] <= day) & (day <= periods["valid_to"])
        in_week = (day - periods["valid_from"]).dt.days // 7 % periods["every_weeks"] == 0
        on_weekday = periods["weekdays"].str.contains(str(day.isoweekday()))
        flights.append(pd.Series(day, periods.index[in_period & in_week & on_weekday], "datetime64[s]"))
        _check_count(rows, sum(map(len, flights)), wanted)
    days = pd.concat(flights)
    reason = f"it does not operate on {wanted}" if wanted else "it has no day of operation in its period"
    rows.leave_out(pd.Series(~periods.index.isin(days.index), periods.index), reason)
    rows.repeat(days.index)
    rows.resolved["flies_on"] = days.to_numpy()
    # A date that a row writes is that of one of its flights, and the others are whole days from it.
    rows.resolved["days_moved"] = (rows.resolved["flies_on"] - stated[days.index].to_numpy()).fillna(pd.Timedelta(0))
