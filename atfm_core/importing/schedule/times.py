"""Resolving times: local clocks, stated offsets, and arrivals whose day is not written."""

from datetime import date
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import quoted
from atfm_core.files.time_zones import RepeatedHour, UtcTimes, utc_times
from atfm_core.files.times import split_moment
from atfm_core.importing.schedule.layouts import LOCAL, zone_in_header
from atfm_core.importing.schedule.rows import ScheduleRows, as_days

WhenRepeated = RepeatedHour | Literal["leave out"] | None  # for a local time that happens twice. None asks the user.

_DAY, _LONGEST_FLIGHT = pd.Timedelta(days=1), pd.Timedelta(hours=30)
_ROWS_COMPARED, _CLOSE_ENOUGH, _TIMES_AS_MANY = 1000, pd.Timedelta(minutes=10), 10
_DAY_MARK = r"^([\d:.]+ ?(?:[AaPp][Mm])?) ?\(?[+-][12]d?\)?$"


def resolve_times(rows: ScheduleRows, timezone: str | None, repeated: WhenRepeated) -> None:
    """Resolve `departure` and `arrival`, in UTC. The days and the airports are resolved already."""
    block = rows.minutes("block_minutes")
    block = pd.to_timedelta(block.where((block > 0) & (block < 1e5)).round(), unit="min")
    if block.notna().any() and rows.has("arrival"):
        _check_against_durations(rows, block, timezone)
    written = read_times(rows, "departure", timezone)
    departures = one_time_each(rows, written, on_day(written, rows.resolved["flies_on"]), repeated)
    rows.resolved["departure"] = departures
    rows.leave_out(departures.isna(), "it has no departure time")

    # A stated duration needs no guess at the day, so where there is one the arrival's clock is not read.
    stated_days = rows.dates("arrival_date")
    stated_days += _days_moved(rows)
    rows.unused |= set() if rows.has("arrival") else {"arrival_date"}
    written = read_times(rows, "arrival", timezone, only=block[rows.resolved.index].isna())
    arrivals = first_after(written, rows.resolved["departure"], stated_days)
    arrivals = one_time_each(rows, written, arrivals, repeated)
    rows.resolved["arrival"] = arrivals.fillna(rows.resolved["departure"] + block).astype("datetime64[s]")

    duration = rows.resolved["arrival"] - rows.resolved["departure"]
    rows.leave_out(duration < pd.Timedelta(0), "it arrives before it departs")
    rows.leave_out(duration > _LONGEST_FLIGHT, "it arrives more than 30 hours after it departs")


def _days_moved(rows: ScheduleRows) -> pd.Series | pd.Timedelta:
    return rows.resolved.get("days_moved", pd.Timedelta(0))


def _check_against_durations(rows: ScheduleRows, block: pd.Series, timezone: str | None) -> None:
    """Between two zones, the clocks and the stated duration agree in only one reading: local, or all in one zone."""
    usual = zone_of(rows, "departure", timezone)
    stated = rows.resolved.index[block[rows.resolved.index].notna()]
    sample = rows.sample(stated[:: len(stated) // _ROWS_COMPARED + 1])
    fits = {zone: _fits_duration(sample, block, zone) for zone in (usual, "UTC" if usual == LOCAL else LOCAL)}
    both = pd.DataFrame(fits).dropna().astype(bool)
    (_, as_usual), (other, otherwise) = both.items()
    header = quoted(rows.headers["block_minutes"])
    if (otherwise & ~as_usual).sum() > _TIMES_AS_MANY * (as_usual & ~otherwise).sum() and otherwise.mean() > 0.5:
        words = "local to each airport" if other == LOCAL else "in one zone"
        if timezone or zone_in_header(rows.headers["departure"]):
            rows.warnings.append(f"The times fit {header} only if they are {words}. Is the time zone right?")
        else:
            rows.zone_shown = other
    elif len(both) and as_usual.mean() < 0.5:
        rows.warnings.append(f"Most arrivals do not fit {header}, which was used instead. Is the time zone right?")


def _fits_duration(rows: ScheduleRows, block: pd.Series, zone: str) -> pd.Series:
    """By row, where both of its times can be read."""
    leaves, lands = (read_times(rows, name, zone) for name in ("departure", "arrival"))
    departures = on_day(leaves, rows.resolved["flies_on"]).first
    error = (first_after(lands, departures).first - departures - block).dropna()
    return error.abs() <= _CLOSE_ENOUGH


class WrittenTimes(NamedTuple):
    """One field of times, taken apart. Each part is by row, and is missing where the cell does not state it."""

    field: str
    day: pd.Series
    clock: pd.Series  # the time since midnight
    offset: pd.Series  # from UTC
    zone: pd.Series  # the name of the zone that holds where there is no offset

    def in_utc(self, local: pd.Series, *, past_skipped_hour: bool = False) -> UtcTimes:
        by_zone = utc_times(local[self.offset.isna()], self.zone, past_skipped_hour=past_skipped_hour)
        return UtcTimes(*((local - self.offset).fillna(times) for times in by_zone))


def zone_of(rows: ScheduleRows, name: str, timezone: str | None) -> str:
    """Of the field `name`: the user's choice, or else what its header or the departure's says.

    Failing those, it is the zone that the stated durations show, or else the layout's.
    """
    in_headers = (zone_in_header(rows.headers.get(each, "")) for each in (name, "departure"))
    return timezone or next(filter(None, in_headers), rows.zone_shown or rows.layout.zone)


def read_times(rows: ScheduleRows, name: str, timezone: str | None, only: pd.Series | None = None) -> WrittenTimes:
    """The field `name`, in the rows where `only` is true."""

    def taken_apart(cell: str) -> tuple[date | None, float, float]:
        day, clock, zone = split_moment(cell, rows.date_order)
        offset = zone.utcoffset(None) if zone else None
        return day, clock.total_seconds(), np.nan if offset is None else offset.total_seconds()

    cells = rows.text(name) if only is None else rows.text(name).where(only, "")
    if name != "departure":  # `first_after` works the day out, so a mark such as the +1 of 06:15+1 is not needed
        cells = cells.str.replace(_DAY_MARK, r"\1", regex=True)
    values, blank = rows.parsed(name, taken_apart, cells), (None, np.nan, np.nan)
    parts = pd.DataFrame([value or blank for value in values], values.index, ["day", "clock", "offset"])
    clock, offset = (pd.to_timedelta(parts[part].astype(float), unit="s") for part in ("clock", "offset"))
    zone, airport_zones = zone_of(rows, name, timezone), "origin_zone" if "departure" in name else "destination_zone"
    zones = rows.resolved[airport_zones] if zone == LOCAL else pd.Series(zone, parts.index)
    return WrittenTimes(name, as_days(parts["day"]) + _days_moved(rows), clock, offset, zones)


def on_day(written: WrittenTimes, days: pd.Series) -> UtcTimes:
    """A time with no date of its own is on that of `days`."""
    return written.in_utc(written.day.fillna(days) + written.clock)


def first_after(written: WrittenTimes, earliest: pd.Series, stated_days: pd.Series | None = None) -> UtcTimes:
    """A time with no date is the first such after `earliest`, which suits nights and the date line."""
    day = written.day if stated_days is None else written.day.fillna(stated_days)
    earliest = earliest[day.index]
    local = day.fillna(earliest.dt.normalize()) + written.clock
    # This guess at UTC may be an hour out where the clocks change; the day that it picks is converted afresh.
    guess = written.in_utc(local, past_skipped_hour=True).second
    local += _DAY * np.where(day.isna(), np.floor((earliest - guess) / _DAY).fillna(-1) + 1, 0)
    first, second = written.in_utc(local)
    return UtcTimes(first.where(first > earliest, second), second)


def one_time_each(rows: ScheduleRows, written: WrittenTimes, utc: UtcTimes, repeated: WhenRepeated) -> pd.Series:
    """Settle the times that happen twice, and leave out the rows whose time never happens."""
    happens_twice, never_happens = utc.first < utc.second, written.clock.notna() & utc.first.isna()
    if happens_twice.any() and repeated is None:
        at = happens_twice.idxmax()
        message = Message(
            "{time} happens twice in {zone}, as the clocks go back; choose one{how}.",
            time=quoted(rows.text(written.field)[at]),
            zone=written.zone[at],
            how=Advice(" (--repeated-hour first or second)"),
        )
        raise InputError(rows.fault(at, written.field, message))
    what = written.field.replace("_", " ")
    rows.leave_out(never_happens & (written.zone == ""), f"its {what} is local, but the airport has no time zone")
    rows.leave_out(never_happens, f"its {what} is in an hour that the clocks skip")
    if repeated == "leave out":
        rows.leave_out(happens_twice, f"its {what} is in an hour that the clocks repeat")
    return (utc.second if repeated == "second" else utc.first)[rows.resolved.index].astype("datetime64[s]")
