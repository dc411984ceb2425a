"""What a method decides: a departure time and a route for each flight."""

from dataclasses import dataclass

import numpy as np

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
    return max((corridor.most_legs for corridor in problem.corridors), default=0) + 1


def filed_routes(problem: Problem) -> np.ndarray:
    """[flow, leg]"""
    routes = np.full((len(problem.corridors), route_width(problem)), NO_LINK, np.int32)
    for route, corridor in zip(routes, problem.corridors, strict=True):
        route[: len(corridor.filed_route)] = corridor.filed_route
    return routes


def filed_plan(problem: Problem) -> Plan:
    """Everyone on time, by the fastest route."""
    return Plan(problem.flights.scheduled.copy(), filed_routes(problem)[problem.flights.flow])


def exempt_plan(problem: Problem) -> Plan:
    """Exempt flights as filed, and all others cancelled: where every method starts."""
    plan = filed_plan(problem)
    plan.routes[~problem.flights.exempt] = NO_LINK
    return plan


def leg_minutes(problem: Problem, flights: np.ndarray | slice, routes: np.ndarray) -> np.ndarray:
    """The time that each of `flights` takes on each leg of its route, with 0 past the end."""
    minutes = problem.network.minutes[problem.aircraft[flights][:, None], routes]
    return np.where(routes == NO_LINK, 0, minutes)


def flight_costs(problem: Problem, plan: Plan) -> np.ndarray:
    arrivals = plan.departures + leg_minutes(problem, slice(None), plan.routes).sum(axis=1)
    flown = problem.flights.cost(slice(None), plan.departures, arrivals)
    return np.where(plan.flown, flown, problem.flights.cancellation_cost)
