"""Resolving times: local clocks, stated offsets, and arrivals whose day is not written."""

from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import counted, quoted
from atfm_core.files.time_zones import RepeatedHour, UtcTimes, utc_times
from atfm_core.files.times import split_moment
from atfm_core.importing.schedule.durations import likely_minutes, read_durations
from atfm_core.importing.schedule.layouts import ANY_TABLE, LOCAL, zone_in_header
from atfm_core.importing.schedule.rows import ScheduleRows, as_days

WhenRepeated = RepeatedHour | Literal["leave out"] | None  # for a local time that happens twice. None asks the user.

_DAY, _LONGEST_FLIGHT = pd.Timedelta(days=1), pd.Timedelta(hours=30)
_ROWS_COMPARED, _CLOSE_ENOUGH, _TIMES_AS_MANY = 1000, pd.Timedelta(minutes=10), 10
_LIKELY_SLACK = pd.Timedelta(minutes=25)
_OVERRULE = Advice("overrule them (--ignore-offsets)", "tick “Ignore the offsets that times state”")
_DAY_MARK = r"^([\d:.]+ ?(?:[AaPp][Mm])?) ?\(?[+-][12]d?\)?$"


def resolve_times(rows: ScheduleRows, repeated: WhenRepeated) -> None:
    """Resolve `departure` and `arrival`, in UTC. The days and the airports are resolved already."""
    block = read_durations(rows, "block_minutes")
    block = pd.to_timedelta(block.where((block > 0) & (block < 1e5)).round(), unit="min")
    if rows.has("arrival"):
        _check_zone(rows, block)
    written = read_times(rows, "departure")
    rows.states_offsets = bool(written.offset.notna().any())
    if rows.choices.timezone and len(rows) and written.offset.notna().all() and not rows.warnings:
        message = "The time zone had no effect, as every departure states its offset. If those are false, {how}."
        rows.warnings.append(Message(message, how=_OVERRULE))
    departures = one_time_each(rows, written, on_day(written, rows.resolved["flies_on"]), repeated)
    rows.resolved["departure"] = departures
    rows.leave_out(departures.isna(), "it has no departure time")

    # A stated duration needs no guess at the day, so where there is one the arrival's clock is not read.
    stated_days = rows.dates("arrival_date")
    stated_days += _days_moved(rows)
    rows.unused |= set() if rows.has("arrival") else {"arrival_date"}
    written = read_times(rows, "arrival", only=block[rows.resolved.index].isna())
    arrivals = first_after(written, rows.resolved["departure"], stated_days)
    arrivals = one_time_each(rows, written, arrivals, repeated)
    rows.resolved["arrival"] = arrivals.fillna(rows.resolved["departure"] + block).astype("datetime64[s]")
    _count_back_from_arrivals(rows, block)

    duration = rows.resolved["arrival"] - rows.resolved["departure"]
    rows.leave_out(duration < pd.Timedelta(0), "it arrives before it departs")
    rows.leave_out(duration > _LONGEST_FLIGHT, "it arrives more than 30 hours after it departs")


def _days_moved(rows: ScheduleRows) -> pd.Series | pd.Timedelta:
    return rows.resolved.get("days_moved", pd.Timedelta(0))


def _count_back_from_arrivals(rows: ScheduleRows, block: pd.Series) -> None:
    """A board of arrivals has no departures. So far, the time that it gives has stood in their place."""
    flights = rows.resolved
    if not (is_arrival := flights["is_timed_by_arrival"]).any():
        return
    takes = block[flights.index].fillna(pd.to_timedelta(likely_minutes(rows).round(), unit="min"))
    flights["arrival"] = flights["arrival"].mask(is_arrival, flights["departure"])
    flights["departure"] = flights["departure"].mask(is_arrival, flights["departure"] - takes).astype("datetime64[s]")
    if estimated := int((is_arrival & block[flights.index].isna()).sum()):
        rows.notes.append(f"For {counted(estimated, 'arrival')}, the departure was estimated from the distance.")


def _check_zone(rows: ScheduleRows, block: pd.Series) -> None:
    """Between two zones, the clocks fit a flight's length in only one reading: local, or all in one zone.

    The length is the stated duration, or else what the distance makes likely.
    """
    is_stated = block.notna().any()
    length = block if is_stated else pd.to_timedelta(likely_minutes(rows), unit="min")
    known = rows.resolved.index[length[rows.resolved.index].notna() & (rows.text("arrival") != "")]
    if known.empty:
        return
    sample, usual = rows.sample(known[:: len(known) // _ROWS_COMPARED + 1]), zone_of(rows, "departure")
    as_usual, has_offsets = _misfit(sample, length)
    evidence = quoted(rows.headers["block_minutes"]) if is_stated else "the distances"
    slack, lead = (_CLOSE_ENOUGH, _CLOSE_ENOUGH) if is_stated else (_LIKELY_SLACK + length / 5, _LIKELY_SLACK)
    for other in (zone for zone in (LOCAL, "UTC") if has_offsets or (zone == LOCAL) != (usual == LOCAL)):
        sample.choices = replace(rows.choices, timezone=other, ignore_offsets=True)
        both = pd.DataFrame({"usual": as_usual, "other": _misfit(sample, length)[0], "slack": slack}).dropna()
        both = both[both["usual"] != both["other"]]
        better = int(((both["other"] <= both["slack"]) & (both["other"] + lead < both["usual"])).sum())
        worse = int((both["usual"] + lead < both["other"]).sum())
        if better <= _TIMES_AS_MANY * worse or 2 * better <= len(both):
            continue
        words = "local to each airport" if other == LOCAL else "in one zone"
        is_told = rows.choices.timezone or zone_in_header(rows.headers["departure"])
        if has_offsets:
            message = "The times fit {evidence} only if they are {words}, and their offsets are false. If so, {how}."
            rows.warnings.append(Message(message, evidence=evidence, words=words, how=_OVERRULE))
        elif is_told or not (is_stated or (better > 1 and rows.layout is ANY_TABLE)):
            rows.warnings.append(f"The times fit {evidence} only if they are {words}. Is the time zone right?")
        else:
            rows.zone_shown = other
        return
    if is_stated and (as_usual > _CLOSE_ENOUGH).mean() > 0.5:
        rows.warnings.append(f"Most arrivals do not fit {evidence}, which was used instead. Is the time zone right?")


def _misfit(rows: ScheduleRows, length: pd.Series) -> tuple[pd.Series, bool]:
    """By row, how far the time between its clocks is from `length`; and whether the clocks state offsets."""
    leaves, lands = (read_times(rows, name) for name in ("departure", "arrival"))
    departures = on_day(leaves, rows.resolved["flies_on"]).first
    misfit = (first_after(lands, departures).first - departures - length).dropna().abs()
    return misfit, bool(leaves.offset.notna().any())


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


def zone_of(rows: ScheduleRows, name: str) -> str:
    """Of the field `name`: the user's choice, or else what its header or the departure's says.

    Failing those, it is the zone that the flights' lengths show, or else the layout's. A board has local times.
    """
    in_headers = (zone_in_header(rows.headers.get(each, "")) for each in (name, "departure"))
    if rows.choices.ignore_offsets:  # a header's UTC is then as false as the cells'
        return rows.choices.timezone or rows.zone_shown or LOCAL
    usual = LOCAL if rows.is_board and rows.layout is ANY_TABLE else rows.layout.zone
    return rows.choices.timezone or next(filter(None, in_headers), rows.zone_shown or usual)


def read_times(rows: ScheduleRows, name: str, only: pd.Series | None = None) -> WrittenTimes:
    """The field `name`, in the rows where `only` is true."""

    def taken_apart(cell: str) -> tuple[date | None, float, float]:
        day, clock, zone = split_moment(cell, rows.date_order)
        offset = zone.utcoffset(None) if zone and not rows.choices.ignore_offsets else None
        return day, clock.total_seconds(), np.nan if offset is None else offset.total_seconds()

    cells = rows.text(name) if only is None else rows.text(name).where(only, "")
    if name != "departure":  # `first_after` works the day out, so a mark such as the +1 of 06:15+1 is not needed
        cells = cells.str.replace(_DAY_MARK, r"\1", regex=True)
    values, blank = rows.parsed(name, taken_apart, cells), (None, np.nan, np.nan)
    parts = pd.DataFrame([value or blank for value in values], values.index, ["day", "clock", "offset"])
    clock, offset = (pd.to_timedelta(parts[part].astype(float), unit="s") for part in ("clock", "offset"))
    zone, flights = zone_of(rows, name), rows.resolved
    is_at_origin = ~flights["is_timed_by_arrival"] & ("departure" in name)
    local = flights["origin_zone"].where(is_at_origin, flights["destination_zone"])
    zones = local if zone == LOCAL else pd.Series(zone, parts.index)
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
