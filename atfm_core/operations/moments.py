"""A time that a user gives for a day's flights."""

import re
from datetime import datetime, timedelta

import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import joined
from atfm_core.common.wording import quoted
from atfm_core.files.cells import cell_text, refusal
from atfm_core.files.times import TIME_FORMAT, parse_moment, without_offset


def moment_among(given: datetime | str, departures: pd.Series) -> datetime:
    """In UTC. A clock time alone means the one that lies among `departures`, or nearest to them."""
    text = cell_text(given)
    is_clock = re.fullmatch(r"\d\d?:\d\d ?(Z|UTC|[+-]\d\d:?\d\d)?", text) and len(departures)
    try:
        moment = without_offset(parse_moment(text, None, f"{departures.min():%Y-%m-%d}" if is_clock else ""))
    except ValueError as error:
        raise InputError(joined([refusal(text, error), "Give a time such as '2026-01-05 12:00'."])) from None
    if not is_clock:
        return moment
    first, last = departures.min(), departures.max()
    candidates = [moment + timedelta(days=day) for day in range(-2, (last - first).days + 4)]
    if len(among := [each for each in candidates if first <= each <= last]) > 1:
        raise InputError(
            f"{quoted(text)} could be {among[0]:{TIME_FORMAT}} or {among[1]:{TIME_FORMAT}} UTC. Give the date."
        )
    return min(candidates, key=lambda each: max(first - each, each - last))
