"""An airport's board of departures, arrivals or both. It does not name its own airport."""

from collections.abc import Mapping

import pandas as pd

from atfm_core.importing.schedule.by_words import is_arrival, names_an_end

_ENDS = ("origin", "destination")


def is_board(headers: Mapping[str, str]) -> bool:
    """Whether it names only the far end of each flight, and has a time."""
    ends = sum(end in headers for end in _ENDS)
    has_far_end = ends == 1 or (ends == 0 and "other_airport" in headers and "direction" in headers)
    return has_far_end and ("departure" in headers or "arrival" in headers)


def with_own_airport(cells: pd.DataFrame, headers: Mapping[str, str], airport: str) -> tuple[pd.DataFrame, pd.Series]:
    """The cells with both ends of each flight; and the rows whose `departure` holds the time of an arrival."""
    blank = pd.Series("", cells.index, "str")
    origin, destination, other, direction, departure, arrival = (
        cells.get(name, blank) for name in (*_ENDS, "other_airport", "direction", "departure", "arrival")
    )
    stated = direction.map({cell: is_arrival(cell) for cell in direction.unique().tolist()})
    arrives = stated.where(stated.notna(), (origin != "") & (destination == "")).astype(bool)
    lacks_an_end = (origin == "") | (destination == "")
    far_end = (origin + destination).replace("", None).fillna(other)
    is_arrival_time = arrives & ((departure == "") | (not names_an_end(headers.get("departure", ""))))
    filled = cells.assign(
        origin=origin.mask(lacks_an_end, far_end.where(arrives, airport)),
        destination=destination.mask(lacks_an_end, far_end.mask(arrives, airport)),
        departure=departure.mask(is_arrival_time & (departure == ""), arrival),
        arrival=arrival.mask(is_arrival_time, ""),
    )
    return filled, is_arrival_time
