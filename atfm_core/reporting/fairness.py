"""Who bears the delay."""

import numpy as np
import pandas as pd

from atfm_core.scenario.airlines import NO_AIRLINE

GROUPINGS = {"airline": "Airline", "origin": "Departure airport", "destination": "Arrival airport", "pair": "City pair"}


def groupings_of(*schedules: pd.DataFrame) -> list[str]:
    """Those that all the schedules can be grouped by, the most telling first."""
    return [name for name in GROUPINGS if name != "airline" or all("airline" in table for table in schedules)]


def delay_by(schedule: pd.DataFrame, grouping: str) -> pd.DataFrame:
    """Delays, reroutes and cancellations for each airline, airport or city pair, the hardest hit first."""
    table = schedule.assign(
        pair=schedule["origin"] + " → " + schedule["destination"],
        ground_delay=schedule["departure_delay_minutes"].clip(lower=0),
        delayed=schedule["departure_delay_minutes"] > 0,
        cancelled=schedule["status"] == "cancelled",
    ).replace({"airline": {"": NO_AIRLINE}})
    groups = table.groupby(grouping, as_index=False).agg(
        flights=("flight", "size"),
        delayed=("delayed", "sum"),
        rerouted=("rerouted", "sum"),
        cancelled=("cancelled", "sum"),
        total_delay_minutes=("ground_delay", "sum"),
        mean_arrival_delay_minutes=("arrival_delay_minutes", "mean"),
        worst_delay_minutes=("ground_delay", "max"),
        estimated_cost_eur=("estimated_cost_eur", "sum"),
        cost=("cost", "sum"),
    )
    groups.insert(2, "share_of_flights", groups["flights"] / len(table))
    groups.insert(3, "share_of_delay", groups["total_delay_minutes"] / max(table["ground_delay"].sum(), 1))
    return groups.sort_values("cost", ascending=False, ignore_index=True)


def delay_shares(schedule: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The Lorenz curve of arrival delay over flown flights, and its Gini index: 0 is even, near 1 is all on one."""
    delays = np.sort(schedule["arrival_delay_minutes"].dropna().to_numpy())
    flights = np.linspace(0, 1, len(delays) + 1)
    delay = np.append(0, delays.cumsum() / delays.sum()) if delays.any() else flights
    return pd.DataFrame({"share_of_flights": flights, "share_of_delay": delay}), float(
        2 * np.trapezoid(flights - delay, flights)
    )
