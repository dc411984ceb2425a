"""What a method decides: a departure time and a route for each flight."""

import threading
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import cached

from atfm_core.model.problem import Problem

NO_LINK = -1


@dataclass(frozen=True, eq=False)
class Plan:
    departures: np.ndarray  # [flight]; meaningless if cancelled
    routes: np.ndarray  # [flight, leg]: links, then NO_LINK. A cancelled flight has none.

    @property
    def flown(self) -> np.ndarray:
        return self.routes[:, 0] != NO_LINK

    def copy(self) -> "Plan":
        return Plan(self.departures.copy(), self.routes.copy())


def route_width(problem: Problem) -> int:
    """Columns enough for any route and a NO_LINK after it."""
    legs = (max(each.most_legs, len(each.filed_route), len(each.standing_route)) for each in problem.corridors)
    return max(legs, default=0) + 1


def _padded(problem: Problem, routes: list[np.ndarray]) -> np.ndarray:
    table = np.full((len(routes), route_width(problem)), NO_LINK, np.int32)
    for row, route in zip(table, routes, strict=True):
        row[: len(route)] = route
    return table


class NamedRoutes(NamedTuple):
    """By flow: the routes that have a price of their own."""

    filed: np.ndarray  # [flow, leg]
    standing: np.ndarray  # [flow, leg]: the given route, or else the filed one
    is_given: np.ndarray
    is_pinned: np.ndarray  # no other route may be flown
    fastest_minutes: np.ndarray


@cached(WeakKeyDictionary(), key=lambda problem: problem, lock=threading.Lock())
def named_routes(problem: Problem) -> NamedRoutes:
    corridors = problem.corridors
    return NamedRoutes(
        filed=_padded(problem, [each.filed_route for each in corridors]),
        standing=_padded(problem, [each.standing_route for each in corridors]),
        is_given=np.array([each.given_route is not None for each in corridors], bool),
        is_pinned=np.array([each.keeps_given_route for each in corridors], bool),
        fastest_minutes=np.array([each.fastest_minutes for each in corridors], np.int64),
    )


def standing_plan(problem: Problem) -> Plan:
    """What happens if nothing is changed: each flight keeps the slot that it was given, or else flies as filed."""
    flights = problem.flights
    can_keep_time = flights.fixed | np.isin(flights.given - flights.scheduled, problem.shifts)
    plan = Plan(np.where(can_keep_time, flights.given, flights.scheduled), named_routes(problem).standing[flights.flow])
    plan.routes[flights.grounded] = NO_LINK
    return plan


def filed_plan(problem: Problem) -> Plan:
    """Everyone on time, by the filed route; but a frozen flight keeps its plan."""
    flights, plan = problem.flights, standing_plan(problem)
    is_free = ~flights.frozen
    plan.departures[is_free] = flights.scheduled[is_free]
    plan.routes[is_free] = named_routes(problem).filed[flights.flow[is_free]]
    return plan


def fixed_plan(problem: Problem) -> Plan:
    """Exempt and frozen flights as they must fly, and all others cancelled: where every method starts."""
    plan = filed_plan(problem)
    plan.routes[~problem.flights.fixed] = NO_LINK
    return plan


def differ(routes: np.ndarray, named: np.ndarray) -> np.ndarray:
    """By row. A plan from outside may have more columns, but each of the `named` ends in a NO_LINK."""
    return (routes[:, : named.shape[1]] != named).any(axis=1)


def leg_minutes(problem: Problem, flights: np.ndarray | slice, routes: np.ndarray) -> np.ndarray:
    """The time that each of `flights` takes on each leg of its route, with 0 past the end."""
    minutes = problem.network.minutes[problem.aircraft[flights][:, None], routes]
    return np.where(routes == NO_LINK, 0, minutes)


def route_costs(problem: Problem, flights: np.ndarray | slice, routes: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """What each of `flights` pays for leaving its filed route, and its given one. The routes take these `minutes`."""
    prices, named, flow = problem.route_prices, named_routes(problem), problem.flights.flow[flights]
    if not prices.charges_for_detours and not named.is_given.any():
        return np.zeros(len(routes))
    detour = prices.reroute + prices.airborne[problem.aircraft[flights]] * (minutes - named.fastest_minutes[flow])
    costs = np.where(differ(routes, named.filed[flow]), detour, 0)
    costs += np.where(named.is_given[flow] & differ(routes, named.standing[flow]), prices.change, 0)
    return np.where(routes[:, 0] == NO_LINK, 0, problem.flights.priority[flights] * costs)


def flight_costs(problem: Problem, plan: Plan, flights: np.ndarray | slice = slice(None)) -> np.ndarray:
    departures, routes = plan.departures[flights], plan.routes[flights]
    minutes = leg_minutes(problem, flights, routes).sum(axis=1)
    flown = problem.flights.cost(flights, departures, departures + minutes)
    flown += route_costs(problem, flights, routes, minutes)
    return np.where(routes[:, 0] != NO_LINK, flown, problem.flights.cancellation_cost[flights])
