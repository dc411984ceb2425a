"""Headers that mean different things in different files. Their cells settle which."""

import re
from collections.abc import Callable

import pandas as pd

from atfm_core.files.cells import is_blank
from atfm_core.files.columns import header_key
from atfm_core.files.numbers import parse_minutes
from atfm_core.files.times import split_moment, starts_with_date
from atfm_core.importing.schedule.weekdays import parse_weekdays

Test = Callable[[list[str]], bool]


def most(parse: Callable[[str], object]) -> Test:
    """Whether `parse` takes most cells, and finds something in them."""

    def takes(cell: str) -> bool:
        try:
            return bool(parse(cell))
        except ValueError:
            return False

    return lambda cells: 2 * sum(map(takes, cells)) > len(cells)


are_times = most(lambda cell: starts_with_date(cell) or split_moment(cell, "dmy"))
_are_codes = most(lambda cell: re.fullmatch(r"(?=\d*[A-Za-z])[A-Za-z\d]{2,7}", cell) and not are_times([cell]))
are_dates = most(
    lambda cell: starts_with_date(cell) and not re.search(r"[1-9]\d?:\d\d|:\d?[1-9]|\d{10}|\d{5}[.,]", cell)
)
are_clocks = most(lambda cell: re.search(r"\d:\d\d|^\d{4}$", cell) and are_times([cell]))
_are_day_names = most(lambda cell: not re.search(r"\d", cell) and parse_weekdays(cell))


are_durations = most(parse_minutes)

# By header key: the fields that it may mean, each with its test. The first that passes holds.
_MEANINGS: dict[str, list[tuple[str, Test]]] = {
    **{key: [("origin", _are_codes)] for key in ("dep", "departure", "departs")},
    **{key: [("destination", _are_codes)] for key in ("arr", "arrival", "arrives")},
    **{key: [("origin", _are_codes), ("departure", are_clocks)] for key in ("depart", "departing", "start", "source")},
    **{key: [("destination", _are_codes), ("arrival", are_clocks)] for key in ("arrive", "arriving", "end")},
    "from": [("valid_from", are_dates), ("departure", are_clocks)],
    "to": [("valid_to", are_dates), ("arrival", are_clocks)],
    "time": [("departure", are_clocks)],
    "takeoff": [("origin", _are_codes)],
    "landing": [("destination", _are_codes), ("arrival", are_times)],
    "day": [("weekdays", _are_day_names)],
    **{key: [("weekdays", _are_day_names)] for key in ("weekday", "dayofweek", "daysofweek")},
    "frequency": [("weekdays", most(lambda cell: len(cell) > 1 and parse_weekdays(cell)))],
}


def doubtful(headers: list[str]) -> list[str]:
    return [header for header in headers if header_key(header) in _MEANINGS]


def meanings(sample: pd.DataFrame) -> dict[str, str]:
    """The field that each header of `sample` holds, where its cells show that."""
    found = {}
    for header, column in sample.items():
        cells = [cell for cell in column.tolist() if not is_blank(cell)]
        if cells and (name := next((name for name, test in _MEANINGS[header_key(header)] if test(cells)), None)):
            found[header] = name
    return found
