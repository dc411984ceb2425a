"""Taking and giving back the places that a trajectory holds.

Whether it fits an expected load, or a measure that it passes twice, depends on several of its links together, so no
shortest path can see that. The cheapest trajectories are therefore tried one after another.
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
    clear,
    reached,
    trace_route,
)
from atfm_core.model.counters import NO_COUNTER, cell_from, held_minutes, is_held, own_counter
from atfm_core.model.plan import NO_LINK
from atfm_core.model.spreads import chance_inside, possible_minutes

_NEARLY_FULL = 0.5  # aircraft to spare


@inner
def _hold_expected(
    flat: FlatProblem, spare: np.ndarray, flight: Any, number: int, begin: int, end: int, places: int
) -> bool:
    counter, reach = flat.counters.table[number], flat.flows[flight.flow].end_reach - 1  # these counters come last
    while reach > flat.flows[flight.flow].first_reach and flat.reaches[reach].counter != number:
        reach -= 1
    spread, keeps_limits = flight.first_spread + flat.reaches[reach].stretches, True
    first, last = possible_minutes(flat.spreads, spread, begin, end)
    for cell in range(cell_from(counter, first), cell_from(counter, last)):
        minute = (cell - counter.first_cell) * counter.period
        spare[cell] -= places * chance_inside(flat.spreads, spread, minute, begin, end)
        keeps_limits &= spare[cell] >= 0
    return keeps_limits


@inner
def hold_places(
    flat: FlatProblem, spare: np.ndarray, flight: Any, departure: int, route: np.ndarray, places: int
) -> bool:
    """Take (1) or give back (-1) a trajectory's place in each cell. Returns whether all then keep their limits."""
    counters, aircraft = flat.counters, flat.flows[flight.flow].aircraft
    enters, link_before, keeps_limits = departure, NO_LINK, True
    for link in route:
        if link == NO_LINK:
            break
        leaves = enters + flat.minutes[aircraft, link]
        for hold in counters.holds[counters.first_hold[link] : counters.first_hold[link + 1]]:
            number, offset = own_counter(hold.counter, flight.trip)
            if number == NO_COUNTER or not is_held(counters, hold, flight.flow, link, link_before):
                continue
            counter, (begin, end) = counters.table[number], held_minutes(hold, enters + offset, leaves + offset)
            if counter.is_expected:
                keeps_limits &= _hold_expected(flat, spare, flight, number, begin, end, places)
                continue
            held = spare[cell_from(counter, begin) : cell_from(counter, end)]
            for i in range(len(held)):
                held[i] -= np.float32(places)
                keeps_limits &= held[i] >= 0
        enters, link_before = leaves, link
    return keeps_limits


@inner
def fits(flat: FlatProblem, spare: np.ndarray, flight: Any, departure: int, route: np.ndarray) -> bool:
    keeps_limits = True
    for places in (1, -1):
        keeps_limits &= hold_places(flat, spare, flight, departure, route, places)
    return keeps_limits


@inner
def bar_full_cells(flat: FlatProblem, spare: np.ndarray, router: Router, flight: Any, window: DepartureWindow) -> None:
    """Set the router's tolls: BARRED where no place is spare, and 0 elsewhere. Expected loads get none."""
    flow = flat.flows[flight.flow]
    for position in range(flow.end_reach - flow.first_reach):
        number, begin, end = reached(flat.reaches[flow.first_reach + position], flight, window)
        router.has_tolls[position] = False
        if number == NO_COUNTER:
            continue
        counter = flat.counters.table[number]
        first_cell = cell_from(counter, begin)
        within_reach, is_full = spare[first_cell : cell_from(counter, end)], False
        for i in range(len(within_reach)):
            is_full |= within_reach[i] <= 0
        if is_full and not counter.is_expected:
            router.has_tolls[position], running = True, router.running_tolls[position, : end - begin + 1]
            clear(running)
            after_first = counter.first_minute + (first_cell - counter.first_cell) * counter.period - begin + 1
            for i in range(len(within_reach)):
                running[after_first + i * counter.period] = 0.0 if within_reach[i] > 0 else BARRED
            accumulate(running)


@inner
def bar_crowded_sectors(
    flat: FlatProblem, spare: np.ndarray, router: Router, flight: Any, window: DepartureWindow
) -> bool:
    """Bar the minutes at which a flight would most likely find an expected load nearly full. Returns whether any is."""
    flow, is_any_barred = flat.flows[flight.flow], False
    for number in range(flow.end_reach - flow.first_reach):
        reach = flat.reaches[flow.first_reach + number]
        if reach.counter >= 0 and flat.counters.table[reach.counter].is_expected:
            counter, (_, begin, end) = flat.counters.table[reach.counter], reached(reach, flight, window)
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
    for _ in flat.shifts:
        value, departure = best_departure(flat, router, flight, window, ceiling)
        if departure < 0:
            return value, departure
        trace_route(flat, router, flight, window, departure, router.route)
        if fits(flat, spare, flight, departure, router.route):
            return value, departure
        router.to_go[0, departure - window.first] = np.inf
    return ceiling, -1
