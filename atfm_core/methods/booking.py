"""A plan that is built or improved one flight at a time, and never breaks a limit."""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.compiled import compiled, inner
from atfm_core.methods.airspace import Airspace, trajectory_cells
from atfm_core.methods.routing import ROUNDING, TIE, cheapest_trajectory, new_table, trajectory_value
from atfm_core.model.plan import NO_LINK, Plan


class Bookings(NamedTuple):
    departures: np.ndarray
    routes: np.ndarray
    spare: np.ndarray  # by cell
    prices: np.ndarray  # by cell: infinite where nothing is spare, else 0
    cells: np.ndarray  # scratch
    to_go: np.ndarray  # scratch

    @property
    def plan(self) -> Plan:
        return Plan(self.departures, self.routes)


def open_bookings(space: Airspace, room: np.ndarray, start: Plan) -> Bookings:
    """Bookings in which no flight holds a place yet. `room` already allows for the exempt ones."""
    prices = np.where(room > 0, 0.0, np.inf)
    return Bookings(
        start.departures.copy(),
        start.routes.copy(),
        room.copy(),
        prices,
        np.empty(space.most_cells, np.int32),
        new_table(space),
    )


@inner
def _hold(space: Airspace, bookings: Bookings, flight: int, places: int) -> None:
    """Take (1) or give back (-1) a place in each cell of the flight's trajectory."""
    count = trajectory_cells(space, flight, bookings.departures[flight], bookings.routes[flight], bookings.cells)
    for cell in bookings.cells[:count]:
        bookings.spare[cell] -= places
        bookings.prices[cell] = 0.0 if bookings.spare[cell] > 0 else np.inf


@inner
def _value(space: Airspace, bookings: Bookings, flight: Any, number: int) -> float:
    return trajectory_value(space, bookings.prices, flight, bookings.departures[number], bookings.routes[number])


@compiled
def book_if_free(space: Airspace, bookings: Bookings, order: np.ndarray) -> None:
    """Each flight in turn keeps the trajectory that it has if that still fits, and is cancelled if not."""
    for number in order:
        if _value(space, bookings, space.flights[number], number) == np.inf:
            bookings.routes[number, :] = NO_LINK
        _hold(space, bookings, number, 1)


@compiled
def book_first_free_slot(space: Airspace, bookings: Bookings, order: np.ndarray) -> None:
    """Each flight in turn takes its route at the first slot from its schedule on that fits, or is cancelled."""
    for number in order:
        flight, fits = space.flights[number], False
        for shift in space.shifts:
            if shift >= 0 and not fits:
                bookings.departures[number] = flight.scheduled + shift
                fits = _value(space, bookings, flight, number) < np.inf
        if not fits:
            bookings.routes[number, :] = NO_LINK
        _hold(space, bookings, number, 1)


@compiled
def rebook_cheapest(space: Airspace, bookings: Bookings, order: np.ndarray) -> int:
    """Each booked or cancelled flight in turn moves to its cheapest option. Returns how many gained."""
    gained = 0
    for number in order:
        flight, route = space.flights[number], bookings.routes[number]
        _hold(space, bookings, number, -1)
        before = _value(space, bookings, flight, number)
        # A hair above what it has, so that an equal trajectory on the filed route is found and preferred.
        ceiling = min(before, flight.cancellation_cost) * (1 + ROUNDING) + TIE / 4
        value, departure, _ = cheapest_trajectory(space, bookings.prices, flight, ceiling, 0.0, bookings.to_go, route)
        if departure >= 0:
            bookings.departures[number] = departure
        elif before > flight.cancellation_cost:
            route[:] = NO_LINK
        gained += value < before * (1 - ROUNDING) - TIE / 2
        _hold(space, bookings, number, 1)
    return gained


def repair(space: Airspace, room: np.ndarray, plan: Plan, order: np.ndarray) -> Plan:
    """A plan within `room` that is close to `plan`, and that no flight in `order` can better on its own."""
    bookings = open_bookings(space, room, plan)
    book_if_free(space, bookings, order)
    rebook_cheapest(space, bookings, order[bookings.routes[order, 0] == NO_LINK])
    while rebook_cheapest(space, bookings, order):
        pass
    return bookings.plan
