"""Capacities and rates for a network that has none, from what the flights ask of it as filed."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from atfm_core.importing.airspace.cutting import FEWEST_AIRCRAFT
from atfm_core.importing.airspace.traffic import Traffic, row_of_link
from atfm_core.planning.loads import Loads

USUAL_SHARE_OF_PEAK = 1.0
_BUSY_PER_HOUR = 20  # an airport with fewer departures, and fewer arrivals, in every hour gets no rates
_RUNWAY_PER_HOUR = 30  # each way: what any busy airport is taken to manage
_OTHER_WAY = 0.75  # and at least this share of its busier way, whatever a schedule of departures alone may show
# Work comes with each flight that enters, so where flights stay longer a controller can hold more of them.
_MINUTES_IN_SECTOR, _MORE_AIRCRAFT = (15, 45), (1.0, 1.4)
_ROOM_FOR_REROUTES = 2  # times the filed peak, on a link or at a waypoint


def sector_capacities(
    sector_of_link: pd.Series, traffic: Traffic, share_of_peak: float, *, are_of_one_size: bool
) -> dict[str, float]:
    """For each sector that has a link. A quiet one gets what one controller can always work.

    Sectors that were cut to one size would all be equally pressed at their own peaks, so the sparse ones get more.
    """
    legs = pd.DataFrame({"sector": sector_of_link.to_numpy()[traffic.link]}).groupby("sector").indices
    capacities: dict[str, float] = {}
    for name in sector_of_link.unique():
        inside = traffic.only(legs.get(name, slice(0)))
        more = np.interp(inside.minutes_per_flight, _MINUTES_IN_SECTOR, _MORE_AIRCRAFT) if are_of_one_size else 1
        capacities[name] = math.ceil(share_of_peak * max(round(inside.peak * more), FEWEST_AIRCRAFT) - 1e-9)
    return capacities


def airport_rates(loads: Loads, share_of_peak: float) -> pd.DataFrame:
    """`departures_per_hour` and `arrivals_per_hour`, by row of airports.csv. Both are empty for a quiet airport."""
    network, legs, peaks = loads.problem.network, loads.legs, {}
    for column, end, time in (("departures_per_hour", "tail", "enters"), ("arrivals_per_hour", "head", "leaves")):
        movements = legs[legs[end] >= network.waypoints]
        peaks[column] = movements.groupby(movements[end] - network.waypoints)[time].agg(_busiest_hour)
    table = pd.DataFrame(peaks).reindex(loads.problem.scenario.airports.index)
    busiest = table.max(axis=1).where(lambda peak: peak >= _BUSY_PER_HOUR)
    rates = table.fillna(0).clip(lower=np.maximum(busiest * _OTHER_WAY, _RUNWAY_PER_HOUR), axis=0)
    return np.ceil(rates * share_of_peak - 1e-9).where(busiest.notna(), axis=0)


def _busiest_hour(minutes: pd.Series) -> int:
    ordered = np.sort(minutes.to_numpy())
    return int((np.searchsorted(ordered, ordered + 60) - np.arange(len(ordered))).max())


def airway_capacities(loads: Loads) -> tuple[pd.Series, np.ndarray]:
    """By row of links.csv and of waypoints.csv: a capacity wherever the usual one is too near the filed peak."""
    problem = loads.problem
    settings, resources = problem.settings, problem.resources
    wanted = _ROOM_FOR_REROUTES * loads.peaks(settings.counting).load.max(axis=1)

    def raised(kind: str, sigma: float) -> np.ndarray:
        rows, margin = resources.rows[kind], np.ceil(sigma * ndtri(getattr(settings, f"beta_{kind}")))
        return np.where(wanted[rows] > resources.limit[rows, 0], wanted[rows] + margin, np.nan)

    links = pd.Series(raised("link", settings.link_sigma)).groupby(row_of_link(problem)).max()
    return links, raised("waypoint", settings.waypoint_sigma)
