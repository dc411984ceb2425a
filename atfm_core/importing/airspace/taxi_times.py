"""A taxi time for each airport: the median in the schedule, or else a usual one."""

import numpy as np
import pandas as pd

from atfm_core.common.wording import counted
from atfm_core.importing.schedule.rows import ScheduleRows

# Minutes at a large airport and at any other, and the end of a flight at which they are spent.
_USUAL = {"taxi_out_minutes": (15, 12, "origin"), "taxi_in_minutes": (7, 5, "destination")}
_LARGE = 200  # movements in a day
_FEWEST_SEEN = 3  # one flight's taxi time may be mostly its queue


def with_taxi_times(airports: pd.DataFrame, rows: ScheduleRows) -> tuple[pd.DataFrame, str]:
    """The airports, and a note. A flight's own taxi time is not used, as nobody knew it when the day was planned."""
    if rows.times_are_airborne:
        return airports, "The file's times are those of take-off and landing, so no taxi time is added."
    flights, names = rows.resolved, airports["airport"]
    movements = pd.concat([flights["origin"], flights["destination"]]).value_counts() / flights["flies_on"].nunique()
    is_large, is_seen = names.map(movements) >= _LARGE, np.zeros(len(names), bool)
    for column, (at_large, at_small, end) in _USUAL.items():
        seen = flights.get(column, pd.Series(np.nan, flights.index)).groupby(flights[end]).agg(["median", "count"])
        own = names.map(seen["median"][seen["count"] >= _FEWEST_SEEN]).astype(float).round()
        airports = airports.assign(**{column: own.fillna(pd.Series(np.where(is_large, at_large, at_small)))})
        is_seen |= own.notna().to_numpy()
    (large_out, small_out, _), (large_in, small_in, _) = _USUAL.values()
    usual = f"{small_out} minutes out and {small_in} in, or {large_out} and {large_in} at a large airport"
    if not is_seen.any():
        return airports, f"Taxiing is assumed to take {usual}."
    return airports, f"Taxi times are the file's medians at {counted(is_seen.sum(), 'airport')}, and otherwise {usual}."
