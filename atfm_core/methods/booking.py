"""A plan that is built or improved one flight at a time, and never breaks a limit."""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.demand import Demand
from atfm_core.methods.expected_places import bar_crowded_sectors, cheapest_that_fits, fits_expected, hold_expected
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.routing import (
    BARRED,
    ROUNDING,
    TIE,
    DepartureWindow,
    Router,
    accumulate,
    arrival_cost,
    backward_pass,
    clear,
    departure_cost,
    new_router,
    reached_minutes,
    window_below,
)
from atfm_core.model.counters import cell_from, held_minutes
from atfm_core.model.plan import NO_LINK, Plan


class Bookings(NamedTuple):
    departures: np.ndarray
    routes: np.ndarray
    spare: np.ndarray  # by cell: the limit, less the flights that hold a place

    @property
    def plan(self) -> Plan:
        return Plan(self.departures, self.routes)


def open_bookings(demand: Demand, start: Plan) -> Bookings:
    """Bookings in which only the exempt flights hold a place yet."""
    return Bookings(start.departures.copy(), start.routes.copy(), demand.limits.copy())


@inner
def _hold(flat: FlatProblem, bookings: Bookings, number: int, places: int) -> tuple[int, bool]:
    """Take (1), give back (-1) or look at (0) a place in each cell of a flight's trajectory.

    Returns its arrival, and whether there is then a place left in each of those that count whole flights.
    """
    counters, aircraft = flat.counters, flat.flows[flat.flights[number].flow].aircraft
    enters, is_full = bookings.departures[number], False
    if places:
        hold_expected(flat, bookings.spare, flat.flights[number], enters, bookings.routes[number], places)
    for link in bookings.routes[number]:
        if link == NO_LINK:
            break
        leaves = enters + flat.minutes[aircraft, link]
        for hold in counters.holds[counters.first_hold[link] : counters.first_hold[link + 1]]:
            counter, (begin, end) = counters.table[hold.counter], held_minutes(hold, enters, leaves)
            if not counter.is_expected:
                spare = bookings.spare[cell_from(counter, begin) : cell_from(counter, end)]
                for i in range(len(spare)):
                    spare[i] -= np.float32(places)
                    is_full |= spare[i] <= 0
        enters = leaves
    return enters, not is_full


@inner
def _cancel(bookings: Bookings, number: int) -> None:
    for leg in range(bookings.routes.shape[1]):
        bookings.routes[number, leg] = NO_LINK


@compiled
def book_first_fit(flat: FlatProblem, bookings: Bookings, order: np.ndarray, delays: np.ndarray) -> None:
    """Each flight in turn keeps its route, with the first of `delays` at which it fits; else it is cancelled."""
    for number in order:
        planned, fits = bookings.departures[number], False
        for delay in delays:
            bookings.departures[number] = planned + delay
            arrival, has_places = _hold(flat, bookings, number, 0)
            flight, route = flat.flights[number], bookings.routes[number]
            fits = has_places and arrival <= flight.latest
            fits = fits and fits_expected(flat, bookings.spare, flight, planned + delay, route)
            if fits:
                break
        if not fits:
            _cancel(bookings, number)
        _hold(flat, bookings, number, 1)


@inner
def bar_full_cells(flat: FlatProblem, spare: np.ndarray, router: Router, flight: Any, window: DepartureWindow) -> None:
    """Set the router's tolls: BARRED where no place is spare, and 0 elsewhere. Expected loads get none."""
    flow = flat.flows[flight.flow]
    for number in range(flow.end_reach - flow.first_reach):
        reach = flat.reaches[flow.first_reach + number]
        counter, (begin, end) = flat.counters.table[reach.counter], reached_minutes(reach, flight, window)
        first_cell = cell_from(counter, begin)
        reached, is_full = spare[first_cell : cell_from(counter, end)], False
        for i in range(len(reached)):
            is_full |= reached[i] <= 0
        router.has_tolls[number] = is_full and not counter.is_expected
        if router.has_tolls[number]:
            running = router.running_tolls[number, : end - begin + 1]
            clear(running)
            after_first = (first_cell - counter.first_cell) * counter.period - begin + 1
            for i in range(len(reached)):
                running[after_first + i * counter.period] = 0.0 if reached[i] > 0 else BARRED
            accumulate(running)


@inner
def _is_as_filed(flat: FlatProblem, flight: Any, departure: int, route: np.ndarray) -> bool:
    differences = abs(departure - flight.scheduled)
    for leg in range(len(route)):
        differences += route[leg] != flat.filed[flight.flow, leg]
    return differences == 0


@compiled
def rebook_cheapest(flat: FlatProblem, router: Router, bookings: Bookings, order: np.ndarray) -> int:
    """Each booked or cancelled flight in turn moves to its cheapest option that fits. Returns how many gained."""
    gained = 0
    for number in order:
        flight, departure, route = flat.flights[number], bookings.departures[number], bookings.routes[number]
        if _is_as_filed(flat, flight, departure, route):
            continue
        before = flight.cancellation_cost
        if route[0] != NO_LINK:
            arrival, _ = _hold(flat, bookings, number, -1)
            excess = arrival - departure - flat.flows[flight.flow].fastest
            before = departure_cost(flight, departure) + arrival_cost(flight, arrival) + TIE * excess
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
        _hold(flat, bookings, number, 1)
    return gained


def repair(demand: Demand, plan: Plan) -> Plan:
    """A plan within the limits that is close to `plan`, and that no flight can better on its own."""
    flat, order, bookings = demand.flat, demand.flights, open_bookings(demand, plan)
    router = new_router(flat)
    book_first_fit(flat, bookings, order, np.zeros(1, np.int64))
    rebook_cheapest(flat, router, bookings, order[bookings.routes[order, 0] == NO_LINK])
    while rebook_cheapest(flat, router, bookings, order):
        pass
    return bookings.plan
