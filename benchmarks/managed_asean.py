"""The ASEAN day as a flow manager would have it: with four measures, filed routes and rotations. All are synthetic."""

from datetime import datetime

import numpy as np
import pandas as pd

import atfm_core as atfm

MEASURES = pd.DataFrame(
    [
        ("Singapore arrivals", "arrival", "WSSS", 4, 60, "2026-01-05 06:00", "2026-01-05 11:00", ""),
        ("Kota Kinabalu FIR", "entry", "WBFC", 22, 60, "2026-01-05 08:00", "2026-01-05 12:00", ""),
        ("In trail at VJN", "waypoint", "VJN", 1, 4, None, None, ""),
        ("Kuala Lumpur to Borneo", "departure", "WMKK", 1, 8, None, None, "WB*"),
    ],
    columns=["measure", "kind", "at", "count", "per_minutes", "start", "end", "destinations"],
)
_LEAST_GROUND_MINUTES = 30


def with_routes_and_rotations(scenario: atfm.Scenario) -> atfm.Scenario:
    """Flights file the route that an unpriced plan uses most for their kind, and take the longest idle aircraft."""
    plan, flights = atfm.solve(scenario, "mwis").schedule, scenario.flights
    usual = (
        plan[plan["status"] == "flown"]
        .groupby(["origin", "destination", "aircraft"])["route"]
        .agg(lambda r: r.mode()[0])
    )
    routed = scenario.with_tables(flights=flights.drop(columns="route").join(usual, on=list(usual.index.names)))
    filed = atfm.solve(routed, "as-filed").schedule
    waiting: dict[tuple[str, str], list[tuple[datetime, str]]] = {}
    tails = np.empty(len(flights), object)
    for flight in filed.sort_values("departure", kind="stable").itertuples():
        here = sorted(waiting.get((flight.origin, flight.aircraft), []))
        is_ready = here and here[0][0] + pd.Timedelta(minutes=_LEAST_GROUND_MINUTES) <= flight.departure
        tails[flight.Index] = here.pop(0)[1] if is_ready else f"T{flight.Index:03}"
        waiting[flight.origin, flight.aircraft] = here
        waiting.setdefault((flight.destination, flight.aircraft), []).append((flight.arrival, tails[flight.Index]))
    return routed.with_tables(flights=routed.flights.assign(tail=tails)).with_settings(
        reroute_cost=200, airborne_cost=30
    )


def managed_asean() -> atfm.Scenario:
    return with_routes_and_rotations(atfm.load("asean")).with_tables(measures=MEASURES)


def with_a_cut(scenario: atfm.Scenario, capacity: float) -> atfm.Scenario:
    """Singapore's capacity falls from 14:00 to 16:00 local time."""
    cut = [("sector", "WSJC", "2026-01-05 06:00", "2026-01-05 08:00", capacity)]
    return scenario.with_tables(events=pd.DataFrame(cut, columns=["kind", "name", "start", "end", "capacity"]))
