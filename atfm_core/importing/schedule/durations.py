"""How long a flight takes: what its distance makes likely, and in what unit a file says it."""

import re

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import quoted
from atfm_core.importing.schedule.by_words import header_words
from atfm_core.importing.schedule.choices import DURATION_UNITS
from atfm_core.importing.schedule.layouts import ANY_TABLE
from atfm_core.importing.schedule.rows import ScheduleRows

_NM_A_MINUTE, _CLIMB_AND_APPROACH_MINUTES, _TAXI_MINUTES = 7.8, 20, 20
_UNIT_WORDS = {
    "hhmm": "hhmm",
    "minutes": "min mins minutes",
    "hours": "h hr hrs hours",
    "seconds": "s sec secs seconds",
}
# A misfit is the size of the logarithm of a duration over the likely one.
_LARGEST_MISFIT, _CLEAR_LEAD, _CLEAR_LEAD_OF_MANY, _MANY = 0.7, 0.25, 0.1, 5


def likely_minutes(rows: ScheduleRows) -> pd.Series:
    """From departure to arrival, for a jet. It is NaN where an airport has no position."""
    in_the_air = rows.resolved["distance_nm"] / _NM_A_MINUTE + _CLIMB_AND_APPROACH_MINUTES
    return in_the_air + (0 if rows.times_are_airborne else _TAXI_MINUTES)


def read_durations(rows: ScheduleRows, name: str) -> pd.Series:
    """A field in minutes. Bare numbers are in the unit that was chosen, or else in the one that the distances fit."""
    numbers = rows.minutes(name)
    if not rows.has(name) or (rows.layout is not ANY_TABLE and not rows.choices.durations):
        return numbers
    cells = rows.text(name)
    bare = numbers.where(cells.str.fullmatch(r"[\d.,' ]+") & (numbers > 0)).dropna()
    if bare.empty:
        return numbers
    hours, hundredths = divmod((bare * 100).round(), 100)
    readings = {"minutes": bare, "hours": bare * 60, "seconds": bare / 60}
    readings |= {"hhmm": bare // 100 * 60 + bare % 100, "h.mm": hours * 60 + hundredths}
    if not (unit := rows.choices.durations):
        if (bare % 100 >= 60).any() or (bare % 1 > 0).any():
            del readings["hhmm"]
        if (hundredths >= 60).any() or not all(re.search(r"[.,]\d\d$", cell) for cell in cells[bare.index].unique()):
            del readings["h.mm"]
        unit = _unit_shown(rows, name, pd.DataFrame(readings))
    if not unit:
        rows.unused.add(name)
        return numbers * np.nan
    if unit != "minutes":
        why = "" if rows.choices.durations else ", which fits the distances"
        rows.notes.append(f"{quoted(rows.headers[name])} was read as {DURATION_UNITS[unit]}{why}.")
    return readings[unit].reindex(numbers.index).fillna(numbers)


def _unit_shown(rows: ScheduleRows, name: str, readings: pd.DataFrame) -> str | None:
    """Nothing, if it is in doubt and the arrivals make the question needless."""
    words = header_words(rows.headers[name])
    named = next((unit for unit, own in _UNIT_WORDS.items() if unit in readings and words & {*own.split()}), None)
    if "mm" in words:
        named = next((unit for unit in ("hhmm", "h.mm") if unit in readings), named)
    if not named and "hhmm" in readings and rows.text(name).str.fullmatch(r"0\d{3}").any():
        named = "hhmm"
    misfits = np.log(readings.div(likely_minutes(rows), axis=0).dropna()).abs()
    if misfits.empty or misfits.median().min() > _LARGEST_MISFIT:
        return named or "minutes"  # the check of the speeds will speak of it
    best = misfits.mean().idxmin()
    rivals = []
    for unit in readings.columns.drop(best):
        lead = (misfits[unit] - misfits[best])[(readings[unit] != readings[best])[misfits.index]]
        if len(lead) and lead.mean() < (_CLEAR_LEAD if len(lead) < _MANY else _CLEAR_LEAD_OF_MANY):
            rivals.append(unit)
    if named and (named in rivals or (misfits[named].mean() < _LARGEST_MISFIT and "hhmm" not in (named, best))):
        return named
    if not rivals:
        return str(best)
    if (rows.text("arrival")[readings.index] != "").all():
        return None
    at = (readings[rivals[0]] != readings[best]).idxmax()
    message = Message(
        "{cell} could be {one} or {other}, and the distances do not tell. Say how durations are written{how}.",
        cell=quoted(rows.text(name)[at]),
        one=DURATION_UNITS[best],
        other=DURATION_UNITS[rivals[0]],
        how=Advice(f" (--durations {best} or {rivals[0]})", " under “Durations like 225”"),
    )
    raise InputError(rows.fault(at, name, message))
