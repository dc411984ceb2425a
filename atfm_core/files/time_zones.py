"""Between local clocks and UTC. This is the one place that knows that clocks change.

When the clocks go back, an hour of local times happens twice. When they go forward, an hour never happens.
"""

from datetime import datetime
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import quoted

RepeatedHour = Literal["first", "second"]


class UtcTimes(NamedTuple):
    """When the clocks show some local times. The two differ only in a repeated hour, and are NaT in a skipped one."""

    first: pd.Series
    second: pd.Series


def is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def utc_times(local: pd.Series, zones: pd.Series, *, past_skipped_hour: bool = False) -> UtcTimes:
    """Each local time in UTC, or NaT where its zone is empty.

    With `past_skipped_hour`, a time that the clocks skip counts as the moment at which they do so.
    """
    nonexistent = "shift_forward" if past_skipped_hour else "NaT"
    in_summer, in_winter = (pd.Series(pd.NaT, local.index, local.dtype) for _ in range(2))
    for zone, group in local.groupby(zones):
        if not zone:
            continue
        for utc, is_summer in ((in_summer, True), (in_winter, False)):
            aware = group.dt.tz_localize(zone, ambiguous=np.full(len(group), is_summer), nonexistent=nonexistent)
            utc[group.index] = aware.dt.tz_convert(None)
    # Summer time comes first almost everywhere, but Ireland's rules call winter the exception.
    is_in_order = in_summer <= in_winter
    return UtcTimes(in_summer.where(is_in_order, in_winter), in_winter.where(is_in_order, in_summer))


def to_utc(local: datetime, zone: str, repeated_hour: RepeatedHour) -> datetime:
    """One local time in UTC, with no zone attached. Raises ValueError if the clocks skip it."""
    utc = getattr(utc_times(pd.Series([local]), pd.Series([zone])), repeated_hour).item()
    if pd.isna(utc):
        raise ValueError(f"does not exist in {zone}: the clocks skip that hour")
    return utc.to_pydatetime()


def in_zone(times: Any, zone: str) -> pd.DatetimeIndex:
    """UTC times as the clocks of `zone` show them."""
    return pd.DatetimeIndex(times).tz_localize("UTC").tz_convert(zone).tz_localize(None)


def local_hours(times: pd.Series, zones: pd.Series) -> pd.Series:
    """The hour on the clock at each UTC time. No zone means UTC."""
    hours = pd.Series(0.0, times.index)
    for zone, group in times.groupby(zones):
        local = in_zone(group, zone or "UTC")
        hours[group.index] = (local.hour + local.minute / 60).to_numpy()
    return hours


def checked_zone(zone: str) -> str:
    if not is_zone(zone):
        raise InputError(f"unknown time zone {quoted(zone)}; give one such as Asia/Singapore.")
    return zone
