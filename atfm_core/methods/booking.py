"""A plan that is built or improved one flight at a time, and never breaks a limit."""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.places import bar_crowded_sectors, bar_full_cells, cheapest_that_fits, fits, hold_places
from atfm_core.methods.routing import (
    ROUNDING,
    TIE,
    Router,
    arrival_cost,
    backward_pass,
    departure_cost,
    differs,
    new_router,
    route_cost,
    window_below,
)
from atfm_core.model.plan import NO_LINK, Plan

_FLIGHTS_AT_A_TIME = 250
_MOST_SWEEPS = 100  # a few are enough, unless rounding passes for a gain
_NO_DELAY = np.zeros(1, np.int64)


class Bookings(NamedTuple):
    departures: np.ndarray
    routes: np.ndarray
    spare: np.ndarray  # by cell: the limit, less the flights that hold a place

    @property
    def plan(self) -> Plan:
        return Plan(self.departures, self.routes)


def open_bookings(demand: Demand, start: Plan) -> Bookings:
    """Bookings in which only the exempt and frozen flights hold a place yet."""
    return Bookings(start.departures.copy(), start.routes.copy(), demand.limits.copy())


@inner
def _value(flat: FlatProblem, flight: Any, departure: int, route: np.ndarray) -> float:
    """What a trajectory costs, with its TIE. It is infinite if the flight may not fly it."""
    aircraft, minutes = flat.flows[flight.flow].aircraft, 0
    for link in route:
        minutes += 0 if link == NO_LINK else flat.minutes[aircraft, link]
    delay = departure_cost(flight, departure) + arrival_cost(flight, departure + minutes)
    return delay + route_cost(flat, flight, route, minutes)


@inner
def _cancel(bookings: Bookings, number: int) -> None:
    for leg in range(bookings.routes.shape[1]):
        bookings.routes[number, leg] = NO_LINK


@compiled
def book_first_fit(flat: FlatProblem, bookings: Bookings, order: np.ndarray, delays: np.ndarray) -> None:
    """Each flight in turn keeps its route, with the first of `delays` at which it fits; else it is cancelled."""
    for number in order:
        flight, planned, route = flat.flights[number], bookings.departures[number], bookings.routes[number]
        for delay in delays:
            departure = bookings.departures[number] = planned + delay
            if _value(flat, flight, departure, route) < np.inf and fits(flat, bookings.spare, flight, departure, route):
                hold_places(flat, bookings.spare, flight, departure, route, 1)
                break
        else:
            _cancel(bookings, number)


@compiled
def rebook_cheapest(flat: FlatProblem, router: Router, bookings: Bookings, order: np.ndarray) -> int:
    """Each booked or cancelled flight in turn moves to its cheapest option that fits. Returns how many gained."""
    gained = 0
    for number in order:
        flight, departure, route = flat.flights[number], bookings.departures[number], bookings.routes[number]
        before = flight.cancellation_cost if route[0] == NO_LINK else _value(flat, flight, departure, route)
        if before == 0 and departure == flight.scheduled and not differs(route, flat.filed[flight.flow]):
            continue
        hold_places(flat, bookings.spare, flight, departure, route, -1)
        # A hair above what it has, so that an equal trajectory on the filed route is found and preferred.
        ceiling = min(before, flight.cancellation_cost) * (1 + 3 * ROUNDING) + TIE * 0.75
        window = window_below(flat, flight, ceiling)
        bar_full_cells(flat, bookings.spare, router, flight, window)
        value, is_moved = ceiling, False
        for avoids_crowds in (False, True):  # the best route may lie through a full sector, and the next best not
            if avoids_crowds and not bar_crowded_sectors(flat, bookings.spare, router, flight, window):
                break
            backward_pass(flat, router, flight, window)
            value, departure = cheapest_that_fits(flat, bookings.spare, router, flight, window, value)
            if departure >= 0:
                bookings.departures[number], is_moved = departure, True
                for leg in range(len(route)):
                    route[leg] = router.route[leg]
        if not is_moved and before > flight.cancellation_cost:
            _cancel(bookings, number)
        gained += value < before * (1 - ROUNDING) - TIE / 2
        hold_places(flat, bookings.spare, flight, bookings.departures[number], route, 1)
    return gained


def rebook_in_time(demand: Demand, routes: FlatProblem, router: Router, bookings: Bookings, order: np.ndarray) -> int:
    """`rebook_cheapest` over `routes`, for as many of the flights as there is time for."""
    gained = 0
    for first in range(0, len(order), _FLIGHTS_AT_A_TIME):
        if demand.monitor.is_overdue:
            break
        gained += rebook_cheapest(routes, router, bookings, order[first : first + _FLIGHTS_AT_A_TIME])
    return gained


def booked(demand: Demand, plan: Plan, delays: np.ndarray = _NO_DELAY) -> Bookings:
    """Each flight of `plan` with the first of `delays` that fits, or cancelled. A plan within the limits is kept."""
    bookings = open_bookings(demand, plan)
    book_first_fit(demand.flat, bookings, _pinned_first(demand), delays)
    return bookings


def _pinned_first(demand: Demand) -> np.ndarray:
    return demand.flights[np.argsort(~demand.problem.flights.has_one_time[demand.flights], kind="stable")]


def repair(demand: Demand, plan: Plan) -> Plan:
    """A plan within the limits that is close to `plan`. Given time, no flight can better it on its own."""
    mended, shifts = _mended(demand, plan, _NO_DELAY), demand.flat.shifts
    if not len(demand.problem.connections) or mended.flown[plan.flown].all():
        return mended
    # A flight that lost its place could not then wait long, as its aircraft's next flight had been booked.
    # So let each wait in its turn, and push the later ones back.
    return min(mended, _mended(demand, plan, shifts - shifts[0]), key=demand.cost_of)


def _mended(demand: Demand, plan: Plan, delays: np.ndarray) -> Plan:
    flat, router = demand.flat, new_router(demand.flat)
    bookings, order = booked(demand, plan, delays), _pinned_first(demand)
    rebook_in_time(demand, flat, router, bookings, order[bookings.routes[order, 0] == NO_LINK])
    for _ in range(_MOST_SWEEPS):
        if not rebook_in_time(demand, flat, router, bookings, order):
            break
    return bookings.plan
