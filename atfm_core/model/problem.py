"""A scenario as arrays: the one problem that every method solves."""

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from atfm_core.model.corridors import Corridor, build_corridors
from atfm_core.model.network import Network, build_network
from atfm_core.model.resources import Resources, build_resources
from atfm_core.model.spreads import Spreads, build_spreads
from atfm_core.model.timeline import Timeline, round_to_step
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.settings import Settings


@dataclass(frozen=True, eq=False)
class Flights:
    """One entry for each row of flights.csv. Costs include the flight's priority."""

    flow: np.ndarray  # which corridor
    scheduled: np.ndarray
    due: np.ndarray
    departure_cost: np.ndarray
    arrival_cost: np.ndarray
    cancellation_cost: np.ndarray
    exempt: np.ndarray

    def __len__(self) -> int:
        return len(self.flow)

    def cost(self, flight: Any, departure: Any, arrival: Any) -> np.ndarray:
        """Equation (10) for flown flights: quadratic in the departure's deviation and the arrival's delay."""
        deviation = np.asarray(departure - self.scheduled[flight], float)
        late = np.maximum(0.0, arrival - self.due[flight])
        return self.departure_cost[flight] * deviation**2 + self.arrival_cost[flight] * late**2


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    timeline: Timeline
    network: Network
    corridors: list[Corridor]  # one for each flow
    flights: Flights
    resources: Resources
    spreads: Spreads | None = None  # with margins from flights
    expected_limits: np.ndarray | None = None  # [sector, slot]: on the expected load, once a replay has set them

    @property
    def settings(self) -> Settings:
        return self.scenario.settings

    @cached_property
    def shifts(self) -> np.ndarray:
        """The minutes by which a departure may move (9), in rising order."""
        settings, step = self.settings, self.settings.minutes_between_departures
        early, late = settings.max_early_departure_minutes // step, settings.max_departure_delay_minutes // step
        return np.arange(-early, late + 1) * step

    @cached_property
    def aircraft(self) -> np.ndarray:
        """Each flight's type."""
        return np.array([corridor.aircraft for corridor in self.corridors], np.int64)[self.flights.flow]

    def spread_in(self, flights: np.ndarray, sectors: np.ndarray) -> np.ndarray:
        """The spread of each of `flights` in the sector beside it. Only with margins from flights."""
        assert self.spreads
        return self.spreads.first[flights] + self.spreads.stretches(self.flights.flow[flights], sectors)

    @cached_property
    def sub_flow(self) -> np.ndarray:
        """Each flight's sub-flow: flights that are interchangeable share one. Exempt flights have -1."""
        flights = self.flights
        costs = flights.departure_cost, flights.arrival_cost, flights.cancellation_cost
        spreads = [self.spreads.first] if self.spreads else []
        keys = np.column_stack([flights.scheduled, flights.flow, flights.due, *costs, *spreads])
        sub_flow = np.full(len(flights), -1)
        sub_flow[~flights.exempt] = np.unique(keys[~flights.exempt], axis=0, return_inverse=True)[1]
        return sub_flow


def build_problem(scenario: Scenario) -> Problem:
    settings, table = scenario.settings, scenario.flights
    network, corridors, flow = _routing(scenario)
    slot, step = settings.slot_minutes, settings.time_step_minutes

    midnight = table["departure"].min().normalize() if len(table) else pd.Timestamp("2000-01-01")
    day = Timeline(midnight, slot, 0)
    scheduled = round_to_step(day.minutes(table["departure"]), step).astype(np.int64)
    fastest = np.array([corridor.fastest_minutes for corridor in corridors], np.int64)[flow]
    due = np.fmax(scheduled + fastest, round_to_step(day.minutes(table["arrival"]), step)).astype(np.int64)

    spreads = build_spreads(scenario, network, corridors, flow) if settings.margins == "flights" else None
    early, late = spreads.minutes_astray if spreads else (0, 0)  # expected loads need limits at those times too
    first = (scheduled.min() - settings.max_early_departure_minutes - early) // slot * slot if len(table) else 0
    last = due.max(initial=0) + settings.max_arrival_delay_minutes + late
    timeline = Timeline(midnight + pd.Timedelta(minutes=first), slot, int(last - first) // slot + 1)

    priority = table["priority"].to_numpy()
    flights = Flights(
        flow=flow,
        scheduled=scheduled - first,
        due=due - first,
        departure_cost=priority * settings.departure_cost,
        arrival_cost=priority * settings.arrival_cost,
        cancellation_cost=priority * table["cancellation_cost"].fillna(settings.cancellation_cost).to_numpy(),
        exempt=table["exempt"].to_numpy(),
    )
    resources = build_resources(scenario, network, timeline)
    return Problem(scenario, timeline, network, corridors, flights, resources, spreads)


def _routing_key(scenario: Scenario) -> str:
    tables = ("airports", "waypoints", "links", "sectors", "aircraft", "flights")
    return scenario.fingerprint(tables, ("time_step_minutes", "max_detour_minutes"))


@cached(LRUCache(4), key=_routing_key, lock=threading.Lock())
def _routing(scenario: Scenario) -> tuple[Network, list[Corridor], np.ndarray]:
    """The network, the corridors and each flight's flow. No β, event or cost changes them, so they are kept."""
    network, table = build_network(scenario), scenario.flights
    ends = [network.points.get_indexer(table[end]) for end in ("origin", "destination")]
    keys = np.column_stack([*ends, network.types.get_indexer(table["aircraft"])])
    flows, flow = np.unique(keys, axis=0, return_inverse=True)
    return network, build_corridors(network, flows, scenario.settings.max_detour_minutes), flow
