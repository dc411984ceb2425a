"""A column of times as UTC: local clocks, stated offsets, and arrivals whose day is not written."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from atfm_core.errors import InputError, quoted
from atfm_core.io.schedules.days import as_days
from atfm_core.io.schedules.rows import Rows
from atfm_core.scenario import times

_DAY = pd.Timedelta(days=1)
_DAY_MARK = r"^([\d:.]+ ?(?:[AaPp][Mm])?) ?\(?[+-][12]d?\)?$"


@dataclass(frozen=True)
class Clocks:
    """Reads the time fields of `rows`. `zones` has a zone's name for each row."""

    rows: Rows
    order: times.DateOrder | None
    repeated_hour: times.RepeatedHour | Literal["leave out"] | None

    def on_day(self, name: str, zones: pd.Series) -> pd.Series:
        """Times on the day that each row flies."""
        parts = self._parts(name)
        wall = parts["day"].fillna(self.rows.table["flies_on"]) + parts["clock"]
        return self._settled(name, zones, *_in_utc(wall, parts["offset"], zones), wall.notna())

    def first_after(self, name: str, zones: pd.Series, earliest: pd.Series, date_field: str = "") -> pd.Series:
        """A time with no date of its own is the first such after `earliest`, which suits nights and the date line."""
        stated = as_days(self.rows.parsed(date_field, lambda cell: times.parse_date(cell, self.order)))
        # The day is worked out below, so a mark such as the +1 of 06:15+1 is not needed.
        parts = self._parts(name, self.rows.text(name).str.replace(_DAY_MARK, r"\1", regex=True))
        day, earliest = parts["day"].fillna(stated), earliest[parts.index]
        wall = day.fillna(earliest.dt.normalize()) + parts["clock"]
        # This guess at UTC may be an hour out where the clocks change; the day that it picks is checked below.
        first, second = _in_utc(wall, parts["offset"], zones, skipped="shift_forward")
        wall += _DAY * np.where(day.isna(), np.floor((earliest - second) / _DAY).fillna(-1) + 1, 0)
        first, second = _in_utc(wall, parts["offset"], zones)
        return self._settled(name, zones, first.where(first > earliest, second), second, wall.notna())

    def _parts(self, name: str, cells: pd.Series | None = None) -> pd.DataFrame:
        def split(cell: str) -> tuple[date | None, float, float]:
            day, clock, zone = times.split_moment(cell, self.order)
            offset = zone.utcoffset(None) if zone else None
            return day, clock.total_seconds(), np.nan if offset is None else offset.total_seconds()

        values = self.rows.parsed(name, split, cells)
        blank = (None, np.nan, np.nan)
        parts = pd.DataFrame([value or blank for value in values], values.index, ["day", "clock", "offset"])
        spans = {part: pd.to_timedelta(parts[part].astype(float), unit="s") for part in ("clock", "offset")}
        return parts.assign(day=as_days(parts["day"]), **spans)

    def _settled(self, name: str, zones: pd.Series, first: pd.Series, second: pd.Series, given: pd.Series) -> pd.Series:
        rows, zones = self.rows, zones[first.index]
        twice = first < second
        if twice.any() and self.repeated_hour is None:
            at = twice.idxmax()
            message = (
                f"{quoted(rows.table[name][at])} happens twice in {zones[at]}, as the clocks go back; "
                "choose one (--repeated-hour first or second)."
            )
            raise InputError(rows.fault(at, name, message))
        what = name.replace("_", " ")
        rows.leave_out(given & first.isna() & (zones == ""), f"its {what} is local, but the airport has no time zone")
        rows.leave_out(given & first.isna(), f"its {what} is in an hour that the clocks skip")
        if self.repeated_hour == "leave out":
            rows.leave_out(twice, f"its {what} is in an hour that the clocks repeat")
        return (second if self.repeated_hour == "second" else first)[rows.table.index].astype("datetime64[s]")


def _in_utc(wall: pd.Series, offset: pd.Series, zones: pd.Series, skipped: str = "NaT") -> tuple[pd.Series, pd.Series]:
    """The first and the second time that the clocks show `wall`. They differ only in a repeated hour."""
    first, second = wall - offset, wall - offset
    for zone, local in wall[offset.isna()].groupby(zones):
        for utc, is_summer in ((first, True), (second, False)) if zone else ():
            aware = local.dt.tz_localize(zone, ambiguous=np.full(len(local), is_summer), nonexistent=skipped)
            utc[local.index] = aware.dt.tz_convert(None)
    return first.where(first <= second, second), second.where(first <= second, first)
