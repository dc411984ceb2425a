"""An import checks its own answer: is this a day that aircraft could fly?

A real schedule has a few odd rows, so each check speaks only of a share that points to a misreading.
"""

from collections.abc import Iterator

import pandas as pd

from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import counted
from atfm_core.files.time_zones import local_hours
from atfm_core.importing.schedule.airports import ENDS
from atfm_core.importing.schedule.durations import likely_minutes
from atfm_core.importing.schedule.layouts import LOCAL
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.times import zone_of

_MINUTE = pd.Timedelta(minutes=1)
_FASTEST_NM_A_MINUTE, _SLOWEST_NM_A_MINUTE, _LONGEST_WAIT_MINUTES = 11.5, 2, 120  # a jet stream; a light aircraft
_ODD_SHARE, _OVERLAPPING_SHARE, _MANY_FLIGHTS = 0.05, 0.25, 50
_NIGHT_HOURS, _BUSY_NIGHT, _QUIET_NIGHT = (1, 5), 0.15, 0.02
_SAY_LOCAL = Advice(" (--timezone local)", " under “Its times are in”")
_SAY_FALSE = Advice(" (--ignore-offsets)", " with “Ignore the offsets that times state”")


def implausibilities(rows: ScheduleRows) -> list[str]:
    flights = rows.resolved.sort_values("departure", kind="stable")
    flights["minutes"] = (flights["arrival"] - flights["departure"]) / _MINUTE
    flights["likely"] = likely_minutes(rows)
    checks = (_speeds, _repeats, _aircraft_in_two_places, _all_at_once, _busy_nights)
    return [warning for check in checks for warning in check(rows, flights)]


def _some(flights: pd.DataFrame, which: pd.Series) -> str:
    return f"{counted(int(which.sum()), 'flight')} (first: row {flights['row'][which].min()})"


def _speeds(_rows: ScheduleRows, flights: pd.DataFrame) -> Iterator[str]:
    distance, minutes = flights["distance_nm"], flights["minutes"]
    longest = (distance / _SLOWEST_NM_A_MINUTE).clip(upper=2 * flights["likely"] + 120) + _LONGEST_WAIT_MINUTES
    odd = (minutes < distance / _FASTEST_NM_A_MINUTE) | (minutes > longest)
    if odd.sum() > _ODD_SHARE * minutes.count():
        first = flights[odd].iloc[0]
        yield (
            f"The times of {_some(flights, odd)} are far off their flying time: {first['distance_nm']:,.0f} NM from "
            f"{first['origin']} to {first['destination']} in {first['minutes']:,.0f} minutes. Is the time zone right?"
        )


def _leaves_too_soon(flights: pd.DataFrame, by: list[pd.Series]) -> pd.Series:
    """Before the last flight of its group is well on its way back."""
    busy_until = flights["departure"] + flights["minutes"].fillna(flights["likely"]).fillna(0) * _MINUTE
    return flights["departure"] <= busy_until.groupby(by).shift()


def _repeats(rows: ScheduleRows, flights: pd.DataFrame) -> Iterator[str]:
    numbers = rows.text("flight")[flights.index]
    group = [numbers, rows.text("airline")[flights.index], *(flights[end] for end in ENDS)]
    again = _leaves_too_soon(flights, group) & (numbers != "")
    if again.sum() > _ODD_SHARE * len(flights):
        yield (
            f"{_some(flights, again)} would leave before one of the same name and airports has arrived. "
            "Is each row a whole flight, and not a segment or an update of one?"
        )


def _aircraft_in_two_places(_rows: ScheduleRows, flights: pd.DataFrame) -> Iterator[str]:
    if "tail" in flights and (known := flights["tail"] != "").sum() >= _MANY_FLIGHTS:
        early = _leaves_too_soon(flights, [flights["tail"]]) & known
        if early.sum() > _OVERLAPPING_SHARE * known.sum():
            yield f"{_some(flights, early)} would leave before their aircraft has arrived. Are the tails right?"


def _all_at_once(rows: ScheduleRows, flights: pd.DataFrame) -> Iterator[str]:
    if len(flights) >= _MANY_FLIGHTS and rows.text("departure").str.contains(r"[ T]00:00(?::00)?Z?$").all():
        yield "Every flight leaves at midnight. Is the time of day in another column?"


def _busy_nights(rows: ScheduleRows, flights: pd.DataFrame) -> Iterator[str]:
    """Within one zone, only the hours of the day can show that local times were taken for UTC."""
    is_read_as_utc = rows.states_offsets or zone_of(rows, "departure") != LOCAL
    if len(flights) < _MANY_FLIGHTS or not is_read_as_utc or (rows.choices.timezone and not rows.states_offsets):
        return
    at_night = local_hours(flights["departure"], flights["origin_zone"]).between(*_NIGHT_HOURS, "left").mean()
    if at_night > _BUSY_NIGHT and flights["departure"].dt.hour.between(*_NIGHT_HOURS, "left").mean() < _QUIET_NIGHT:
        yield Message(
            "{share:.0%} of the flights leave between 01:00 and 05:00 local time, and hardly any would if the file's "
            "times were local. If they are, say so{how}.",
            share=at_night,
            how=_SAY_FALSE if rows.states_offsets else _SAY_LOCAL,
        )
