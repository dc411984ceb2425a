"""Which day each row flies, and picking one day out of a long file."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from atfm_core.errors import Fault, InputError
from atfm_core.io.schedules.layouts import SCHEDULE_FIELDS, Layout
from atfm_core.io.schedules.rows import Rows
from atfm_core.io.schedules.schedule_file import ScheduleFile
from atfm_core.scenario import times
from atfm_core.size_limits import MAX_FLIGHTS, MAX_SPAN_DAYS

_DATED_FIELDS = ("date", "departure", "arrival", "arrival_date", "valid_from", "valid_to")
_CLOCK_AT_THE_END = r"[ T]\d\d?:\d\d.*$"
_ANY_DAY = pd.Timestamp("1900-01-01"), pd.Timestamp("2200-12-31")


def as_days(dates: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(dates, use_na_sentinel=False)
    days = np.array([day if isinstance(day, date) else None for day in distinct], "datetime64[D]")
    return pd.Series(days[codes].astype("datetime64[s]"), dates.index)


def date_order_of(rows: Rows, layout: Layout) -> times.DateOrder | None:
    """What the dates themselves prove, or else the habit of their source."""
    cells = {cell for name in _DATED_FIELDS for cell in rows.text(name).str.slice(0, 16).unique().tolist()}
    has_dots = any(re.match(r"\d\d?\.\d\d?\.\d", cell) for cell in cells)  # a spreadsheet has rewritten them
    return times.find_date_order(cells) or (None if has_dots else layout.date_order)


def read_days(rows: Rows, order: times.DateOrder | None, wanted: date | None) -> None:
    """Set `flies_on`, the date that the file gives each departure. A table with no dates flies on `wanted`."""

    def own_date(cell: str) -> date | None:
        return times.parse_date(cell, order) if times.starts_with_date(cell) else None

    departures = rows.text("departure").str.replace(_CLOCK_AT_THE_END, " 0:00", regex=True)
    days = rows.parsed("departure", own_date, departures)
    name, cells = "date", rows.text("date")
    if rows.has("year", "month", "day"):
        year, month, day = (rows.text(part).str.removesuffix(".0") for part in ("year", "month", "day"))
        name, cells = "day", year + "-" + month + "-" + day
    has_none = days.isna().all() and not rows.has(name)
    stated = rows.parsed(name, lambda cell: times.parse_date(cell, order), cells.where(days.isna(), ""))
    rows.table["flies_on"] = as_days(days).fillna(as_days(stated))
    if has_none and len(rows.table):
        if wanted is None:
            message = "its times have no date. Say which column holds it, or give the day (--date 2026-01-05)."
            raise InputError(Fault(message, rows.file))
        rows.table["flies_on"] = np.datetime64(wanted, "s")
    rows.leave_out(rows.table["flies_on"].isna(), "it has no date")


def flights_by_day(file: ScheduleFile, columns: Mapping[str, str], order: times.DateOrder | None) -> pd.Series | None:
    """How many rows each day has; or nothing if the file has periods, or no dates, in place of days."""
    rows = file.rows(SCHEDULE_FIELDS, columns)
    if rows.has("valid_from", "valid_to"):
        return None
    read_days(rows, order or date_order_of(rows, file.layout), _ANY_DAY[0].date())
    counts = rows.table["flies_on"].value_counts().sort_index()
    return None if _ANY_DAY[0] in counts else counts


def pick_day(rows: Rows, order: times.DateOrder | None, wanted: date | None) -> None:
    """Keep the rows that fly on `wanted`; with none, all of them if that is within the limits."""
    if rows.has("valid_from", "valid_to"):
        _expand_periods(rows, order, wanted)
    else:
        read_days(rows, order, wanted)
    days = rows.table["flies_on"]
    if days.empty:
        return
    first, last = (f"{days[at]:%Y-%m-%d} (row {rows.table['row'][at]})" for at in (days.idxmin(), days.idxmax()))
    if wanted is None and (days.max() - days.min()).days >= MAX_SPAN_DAYS:
        raise _too_long(rows, first, last)
    if wanted is not None:
        if not (days == pd.Timestamp(wanted)).any():
            raise InputError(Fault(f"nothing departs on {wanted}. Its flights run from {first} to {last}.", rows.file))
        rows.leave_out(days != pd.Timestamp(wanted), "it flies on another day")
    _check_count(rows, len(rows.table), wanted)


def _too_long(rows: Rows, first: str, last: str) -> InputError:
    message = (
        f"its flights run from {first} to {last}, past the limit of {MAX_SPAN_DAYS} days. "
        "Pick a day (--date), or mend the date if it is mistyped."
    )
    return InputError(Fault(message, rows.file))


def _check_count(rows: Rows, flights: int, wanted: date | None) -> None:
    if flights > MAX_FLIGHTS:
        hint = "" if wanted else " Pick a day (--date)."
        raise InputError(Fault(f"{flights:,} flights; the limit is {MAX_FLIGHTS:,}.{hint}", rows.file))


def _weekdays(cell: str) -> str:
    """`1 3 5`, `1.3.5..` or `135`, where Monday is 1."""
    if cell.casefold() == "daily":
        return "1234567"
    if not re.fullmatch(r"[0-7 .,_-]+", cell) or (re.fullmatch(r"[01]{7}", cell) and cell.count("1") > 1):
        raise ValueError("is not a list of weekdays such as 1.3.5.., where Monday is 1")
    run = re.fullmatch(r"([1-7])-([1-7])", cell)
    return "1234567"[int(run[1]) - 1 : int(run[2])] if run else cell


def _every_weeks(cell: str) -> int:
    if not re.fullmatch("[1-9]", cell):
        raise ValueError("is not a number of weeks")
    return int(cell)


def _expand_periods(rows: Rows, order: times.DateOrder | None, wanted: date | None) -> None:
    """Turn each row with a period and days of operation into a row for each day that it flies."""
    for name, open_end in zip(("valid_from", "valid_to"), _ANY_DAY, strict=True):
        days = as_days(rows.parsed(name, lambda cell: times.parse_date(cell, order)))
        rows.table[name] = days.fillna(open_end)
    for name, parse, usual in (("weekdays", _weekdays, "1234567"), ("every_weeks", _every_weeks, 1)):
        values = rows.parsed(name, parse)
        rows.table[name] = values.fillna(usual).astype(type(usual))
    rows.leave_out(rows.table["valid_to"] < rows.table["valid_from"], "its period ends before it starts")
    table, flights = rows.table, []
    rows.table["flies_on"] = table["valid_from"]
    if table.empty:
        return
    first, last = table["valid_from"].min(), table["valid_to"].max()
    if wanted is None and (last - first).days >= MAX_SPAN_DAYS:
        raise _too_long(rows, f"{first:%Y-%m-%d}", f"{last:%Y-%m-%d}" if last < _ANY_DAY[1] else "an open end")
    for day in [pd.Timestamp(wanted)] if wanted else pd.date_range(first, last):
        in_period = (table["valid_from"] <= day) & (day <= table["valid_to"])
        in_week = (day - table["valid_from"]).dt.days // 7 % table["every_weeks"] == 0
        on_weekday = table["weekdays"].str.contains(str(day.isoweekday()))
        flights.append(table[in_period & in_week & on_weekday].assign(flies_on=day.as_unit("s")))
        _check_count(rows, sum(map(len, flights)), wanted)
    flying = pd.concat(flights)
    reason = f"it does not operate on {wanted}" if wanted else "it has no day of operation in its period"
    rows.leave_out(~table["row"].isin(flying["row"]), reason)
    rows.table = flying.reset_index(drop=True)
