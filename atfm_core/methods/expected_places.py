"""Booking a flight's share of the expected loads.

Whether a trajectory fits depends on all its links in a sector together, so no shortest path can see it. The cheapest
trajectories are therefore tried one after another.
"""

from typing import Any

import numpy as np

from atfm_core.common.compiled import inner
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.routing import (
    BARRED,
    DepartureWindow,
    Router,
    accumulate,
    best_departure,
    reached_minutes,
    trace_route,
)
from atfm_core.model.counters import cell_from
from atfm_core.model.plan import NO_LINK
from atfm_core.model.spreads import chance_inside, possible_minutes

_NEARLY_FULL = 0.5  # aircraft to spare


@inner
def hold_expected(
    flat: FlatProblem, spare: np.ndarray, flight: Any, departure: int, route: np.ndarray, places: int
) -> bool:
    """Take (1) or give back (-1) a trajectory's share of each expected load. Returns whether all keep their limits."""
    if not len(flat.spreads.at_most):
        return True
    counters, flow, enters, fits = flat.counters, flat.flows[flight.flow], departure, True
    for link in route:
        if link == NO_LINK:
            break
        leaves = enters + flat.minutes[flow.aircraft, link]
        for hold in counters.holds[counters.first_hold[link] : counters.first_hold[link + 1]]:
            counter = counters.table[hold.counter]
            if counter.is_expected:
                reach = flow.end_reach - 1  # the counters of expected loads come last
                while flat.reaches[reach].counter != hold.counter:
                    reach -= 1
                spread = flight.first_spread + flat.reaches[reach].stretches
                first, last = possible_minutes(flat.spreads, spread, enters, leaves)
                for cell in range(cell_from(counter, first), cell_from(counter, last)):
                    minute = (cell - counter.first_cell) * counter.period
                    spare[cell] -= places * chance_inside(flat.spreads, spread, minute, enters, leaves)
                    fits &= spare[cell] >= 0
        enters = leaves
    return fits


@inner
def fits_expected(flat: FlatProblem, spare: np.ndarray, flight: Any, departure: int, route: np.ndarray) -> bool:
    fits = True
    for places in (1, -1):
        fits &= hold_expected(flat, spare, flight, departure, route, places)
    return fits


@inner
def bar_crowded_sectors(
    flat: FlatProblem, spare: np.ndarray, router: Router, flight: Any, window: DepartureWindow
) -> bool:
    """Bar the minutes at which a flight would most likely find an expected load nearly full. Returns whether any is."""
    flow, is_any_barred = flat.flows[flight.flow], False
    for number in range(flow.end_reach - flow.first_reach):
        reach = flat.reaches[flow.first_reach + number]
        counter, (begin, end) = flat.counters.table[reach.counter], reached_minutes(reach, flight, window)
        if counter.is_expected:
            running = router.running_tolls[number, : end - begin + 1]
            first_minute = begin + flat.spreads.median[flight.first_spread + reach.stretches]
            running[0] = 0.0
            for i in range(end - begin):
                cell = min(counter.first_cell + max(first_minute + i, 0) // counter.period, counter.end_cell - 1)
                running[i + 1] = BARRED if spare[cell] < _NEARLY_FULL else 0.0
            accumulate(running)
            router.has_tolls[number] = running[end - begin] > 0
            is_any_barred |= router.has_tolls[number]
    return is_any_barred


@inner
def cheapest_that_fits(
    flat: FlatProblem, spare: np.ndarray, router: Router, flight: Any, window: DepartureWindow, ceiling: float
) -> tuple[float, int]:
    """As `best_departure`, of the departures whose best route fits. That route is left in `router.route`."""
    while True:
        value, departure = best_departure(flat, router, flight, window, ceiling)
        if departure < 0:
            return value, departure
        trace_route(flat, router, flight, window, departure, router.route)
        if fits_expected(flat, spare, flight, departure, router.route):
            return value, departure
        router.to_go[0, departure - window.first] = np.inf
