"""A scenario as arrays: the one problem that every method solves."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.model.connections import Connections, build_connections
from atfm_core.model.corridors import Corridor
from atfm_core.model.flights import Flights, allocation_by_flight, build_flights
from atfm_core.model.flows import build_routing
from atfm_core.model.measures import Measure, build_measures
from atfm_core.model.money import rates_by_type
from atfm_core.model.network import Network
from atfm_core.model.resources import Resources, build_resources
from atfm_core.model.spreads import Spreads, build_spreads
from atfm_core.model.timeline import Timeline
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.settings import Settings


@dataclass(frozen=True, eq=False)
class RoutePrices:
    """What a route costs beside its delay, for each unit of a flight's priority."""

    reroute: float  # any route but the filed one
    airborne: np.ndarray  # by type: on such a route, each minute above the fastest route's time
    change: float  # any route but the given one

    @property
    def charges_for_detours(self) -> bool:
        return bool(self.reroute or self.airborne.any())


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    timeline: Timeline
    network: Network
    corridors: list[Corridor]  # one for each flow
    flights: Flights
    resources: Resources
    measures: list[Measure]
    connections: Connections
    route_prices: RoutePrices
    spreads: Spreads | None = None  # with margins from flights
    expected_limits: np.ndarray | None = None  # [sector, slot]: on the expected load, once a replay has set them
    solver_parameters: dict[str, Any] = field(default_factory=dict)  # those that the user has chosen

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

    @cached_property
    def flow_ends(self) -> np.ndarray:
        """The rows are each flow's origin and its destination."""
        return np.array([(each.origin, each.destination) for each in self.corridors], np.int64).reshape(-1, 2).T

    @property
    def first_measure(self) -> int:
        """Whatever can hold a flight back has a number: the resources, then the measures, then the connections."""
        return len(self.resources.names)

    @property
    def first_connection(self) -> int:
        return self.first_measure + len(self.measures)

    def describe(self, limit: int) -> str:
        """A resource or a measure, in words."""
        is_resource = limit < self.first_measure
        return self.resources.describe(limit) if is_resource else self.measures[limit - self.first_measure].label

    def spread_in(self, flights: np.ndarray, sectors: np.ndarray) -> np.ndarray:
        """The spread of each of `flights` in the sector beside it. Only with margins from flights."""
        assert self.spreads
        return self.spreads.first[flights] + self.spreads.stretches(self.flights.flow[flights], sectors)

    @cached_property
    def sub_flow(self) -> np.ndarray:
        """Each flight's sub-flow: flights that are interchangeable share one. Fixed flights have -1."""
        flights = self.flights
        costs = flights.departure_cost, flights.arrival_cost, flights.cancellation_cost
        spreads = [self.spreads.first] if self.spreads else []
        freedom = flights.given, flights.retiming_cost, flights.earliest_departure, flights.latest_departure
        own = np.full(len(flights), -1)  # a flight in a connection is like no other
        for connected in (self.connections.first, self.connections.second):
            own[connected] = connected
        keys = np.column_stack(
            [flights.scheduled, flights.flow, flights.due, *costs, *spreads, *freedom, flights.priority, own]
        )
        sub_flow = np.full(len(flights), -1)
        sub_flow[~flights.fixed] = np.unique(keys[~flights.fixed], axis=0, return_inverse=True)[1]
        return sub_flow


def first_place(problem: Problem, measure: Measure) -> str:
    """The code of its first sector, waypoint or airport."""
    codes = problem.scenario.sectors["sector"].array if measure.kind == "entry" else problem.network.points
    return codes[measure.places[0]]


def build_problem(scenario: Scenario) -> Problem:
    settings, table, slot = scenario.settings, scenario.flights, scenario.settings.slot_minutes
    allocations = allocation_by_flight(scenario)
    routing = build_routing(scenario, allocations)
    network, corridors = routing.network, routing.corridors
    midnight = table["departure"].min().normalize() if len(table) else pd.Timestamp("2000-01-01")
    flights = build_flights(scenario, allocations, routing, Timeline(midnight, slot, 0))

    spreads = build_spreads(scenario, network, corridors, flights.flow) if settings.margins == "flights" else None
    early, late = spreads.minutes_astray if spreads else (0, 0)  # expected loads need limits at those times too
    soonest, latest = (
        flights.scheduled - settings.max_early_departure_minutes,
        flights.due + settings.max_arrival_delay_minutes,
    )
    for flight in np.flatnonzero(flights.frozen):  # it may have left under other settings
        corridor, departure = corridors[flights.flow[flight]], flights.given[flight]
        arrival = departure + network.minutes[corridor.aircraft, corridor.standing_route].sum()
        soonest[flight], latest[flight] = min(soonest[flight], departure), max(latest[flight], arrival)
    first = (soonest.min() - early) // slot * slot if len(table) else 0
    last = latest.max(initial=settings.max_arrival_delay_minutes) + late
    timeline = Timeline(midnight + pd.Timedelta(minutes=first), slot, int(last - first) // slot + 1)
    return Problem(
        scenario=scenario,
        timeline=timeline,
        network=network,
        corridors=corridors,
        flights=flights.counted_from(first),
        resources=build_resources(scenario, network, timeline),
        measures=build_measures(scenario, network, corridors, timeline),
        connections=build_connections(scenario, flights.scheduled, flights.filed_minutes),
        route_prices=_route_prices(scenario),
        spreads=spreads,
    )


def _route_prices(scenario: Scenario) -> RoutePrices:
    settings = scenario.settings
    airborne = np.full(len(scenario.aircraft), settings.airborne_cost)
    if settings.costs == "euros":
        airborne = rates_by_type(scenario)["eur_per_minute_flown"].to_numpy()
    return RoutePrices(settings.reroute_cost, airborne, settings.change_cost)
