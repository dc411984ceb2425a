"""A flight's cheapest trajectory when holding a counter has a toll: a shortest path in an acyclic graph, over time.

The caller writes the tolls of the counters in the flight's reach as running sums over the minutes, so that the toll of
any interval is one subtraction. One backward pass then serves every departure time.
"""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import inner
from atfm_core.methods.flat import FlatProblem
from atfm_core.model.counters import NO_COUNTER, own_counter
from atfm_core.model.plan import NO_LINK

BARRED = 2.0**200  # the toll of a cell that may not be used. It is finite, so that running sums can be subtracted
ANY_VALUE = BARRED / 2  # above the value of every trajectory that is not barred
TIE = 1e-9  # added for each minute of excess, so that between equal costs the faster route wins
ROUNDING = 1e-14  # relative differences below this are noise


class DepartureWindow(NamedTuple):
    """Departures from `first` to `last`, and `width` minutes of lag.

    The *lag* is how far a flight is behind one that left at `first` on the fastest route.
    """

    first: int
    last: int
    width: int
    named_only: bool  # only the filed and the given route are looked at


class Router(NamedTuple):
    """Working memory for routing one flight at a time."""

    running_tolls: np.ndarray  # [reach, minute]: the sum of the tolls of the minutes before, from the reach's first
    has_tolls: np.ndarray  # by reach. Where it is false, the running tolls are not read
    to_go: np.ndarray  # [node, lag]: the least value from there on
    by_arc: np.ndarray  # by lag
    route: np.ndarray  # one that is being tried


def new_router(flat: FlatProblem) -> Router:
    flows, reaches, shift_range = flat.flows, flat.reaches, int(np.ptp(flat.shifts))
    most_reaches = (flows["end_reach"] - flows["first_reach"]).max(initial=0)
    lags = shift_range + flows["most_excess"].max(initial=0) + 1
    return Router(
        running_tolls=np.zeros((most_reaches, shift_range + (reaches["ends"] - reaches["begins"]).max(initial=0) + 1)),
        has_tolls=np.zeros(most_reaches, bool),
        to_go=np.empty((flows["nodes"].max(initial=0), lags)),
        by_arc=np.empty(lags),
        route=np.empty(flat.filed.shape[1], np.int32),
    )


@inner
def arrival_cost(flight: Any, arrival: int) -> float:
    """Equation (10)'s term for the arrival; infinite if it is later than (9b) allows."""
    return np.inf if arrival > flight.latest else flight.arrival_cost * max(0, arrival - flight.due) ** 2


@inner
def departure_cost(flight: Any, departure: int) -> float:
    """Equation (10)'s term for the departure, and the price of changing a given one; infinite if it is not allowed."""
    if departure < flight.earliest_departure or departure > flight.latest_departure:
        return np.inf
    retiming = 0.0 if departure == flight.given else flight.retiming_cost
    return flight.departure_cost * (departure - flight.scheduled) ** 2 + retiming


@inner
def differs(route: np.ndarray, other: np.ndarray) -> bool:
    differences = 0
    for leg in range(len(route)):
        differences += route[leg] != other[leg]
    return differences > 0


@inner
def route_cost(flat: FlatProblem, flight: Any, route: np.ndarray, minutes: int) -> float:
    """The price of a route that takes these `minutes`, and its TIE; infinite if the flight is pinned to another."""
    flow, cost = flat.flows[flight.flow], 0.0
    if differs(route, flat.filed[flight.flow]):
        excess = minutes - flow.fastest
        cost = flight.priority * (flow.reroute_price + flow.airborne_price * excess) + TIE * excess
    if differs(route, flat.standing[flight.flow]):
        cost += np.inf if flow.is_pinned else flight.priority * flow.change_price
    return cost


@inner
def arc_cost(flight: Any, arc: Any) -> float:
    """The filed route gets back the TIE that its excess is charged on arrival, so that it is not left for nothing."""
    return flight.priority * arc.price - (TIE * arc.excess if arc.is_filed else 0.0)


@inner
def unnamed_price(flat: FlatProblem, flight: Any) -> float:
    """The least that any route costs which is neither filed nor given."""
    return flight.priority * (flat.flows[flight.flow].reroute_price + flat.flows[flight.flow].change_price)


@inner
def window_below(flat: FlatProblem, flight: Any, ceiling: float) -> DepartureWindow:
    """The departures, lags and routes that, with no tolls, could cost less than `ceiling`."""
    flow = flat.flows[flight.flow]
    first, last = flight.scheduled + 0, flight.scheduled + 0
    for shift in flat.shifts:
        departure = flight.scheduled + shift
        if departure_cost(flight, departure) + arrival_cost(flight, departure + flow.fastest) < ceiling:
            first, last = min(first, departure), max(last, departure)
        elif shift > 0 and departure > max(flight.given, flight.earliest_departure):
            break
    width = 0
    while width <= last - first + flow.most_excess and arrival_cost(flight, first + flow.fastest + width) < ceiling:
        width += 1
    return DepartureWindow(first, last, width, 0 < ceiling <= unnamed_price(flat, flight))


@inner
def reached(reach: Any, flight: Any, window: DepartureWindow) -> tuple[int, int, int]:
    """The reach's counter, or NO_COUNTER; and the minutes [begin, end) at which a flight in the window can hold it."""
    (counter, offset), begin = own_counter(reach.counter, flight.trip), window.first + reach.begins
    counter = NO_COUNTER if window.named_only and not reach.is_named else counter
    return counter, begin + offset, max(begin, min(window.last + reach.ends, flight.latest + 1)) + offset


@inner
def clear(values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@inner
def accumulate(values: np.ndarray) -> None:
    """Replace values with their running sum."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
        values[i] = total


@inner
def backward_pass(flat: FlatProblem, router: Router, flight: Any, window: DepartureWindow) -> None:
    """Fill `router.to_go` by Bellman's recursion, from the destination back:

    to_go[u, lag] = min over arcs u→v of (its cost, and its tolls at that lag) + to_go[v, lag + the arc's excess].
    """
    flow, to_go = flat.flows[flight.flow], router.to_go
    for node in range(flow.nodes - 1):
        for lag in range(window.width):
            to_go[node, lag] = np.inf
    for lag in range(window.width):
        to_go[flow.nodes - 1, lag] = arrival_cost(flight, window.first + flow.fastest + lag) + TIE * lag
    for number in range(flow.end_arc - 1, flow.first_arc - 1, -1):
        arc = flat.arcs[number]
        lags = min(arc.most + window.last - window.first + 1, window.width - arc.excess) - arc.least
        if lags <= 0 or (window.named_only and not arc.is_named):
            continue
        # Slices, and loops from 0, let the compiler work on several lags at once.
        values, onward, here = router.by_arc, to_go[arc.head, arc.least + arc.excess :], to_go[arc.tail, arc.least :]
        for toll in flat.tolls[arc.first_toll : arc.end_toll]:
            if router.has_tolls[toll.reach]:
                running = router.running_tolls[toll.reach]
                before, after = running[toll.begins + arc.least :], running[toll.ends + arc.least :]
                for i in range(lags):
                    values[i] = onward[i] + (after[i] - before[i])
                onward = values
        cost = arc_cost(flight, arc)
        for i in range(lags):
            value = onward[i] + cost
            here[i] = value if value < here[i] else here[i]


@inner
def arc_toll(flat: FlatProblem, router: Router, arc: Any, lag: int) -> float:
    """Σ over what the arc holds of running[end] − running[begin]."""
    total = 0.0
    for toll in flat.tolls[arc.first_toll : arc.end_toll]:
        if router.has_tolls[toll.reach]:
            running = router.running_tolls[toll.reach]
            total += running[toll.ends + lag] - running[toll.begins + lag]
    return total


@inner
def least_value(router: Router, flight: Any, window: DepartureWindow, departure: int) -> float:
    """The cost plus tolls of the best route at one departure time, after a backward pass."""
    lag = departure - window.first
    if lag < 0 or departure > window.last or lag >= window.width:
        return np.inf
    return departure_cost(flight, departure) + (router.to_go[0, lag] - TIE * lag)


@inner
def best_departure(
    flat: FlatProblem, router: Router, flight: Any, window: DepartureWindow, ceiling: float
) -> tuple[float, int]:
    """The least value below `ceiling` and its departure; or `ceiling` and -1. A tie goes to the smaller shift."""
    best, chosen = ceiling, -1
    for shift in flat.shifts:
        value = least_value(router, flight, window, flight.scheduled + shift)
        if value < best * (1 - ROUNDING) - TIE / 2:
            best, chosen = value, flight.scheduled + shift
        elif chosen >= 0 and value <= best * (1 + ROUNDING) + TIE / 2 and shift <= flight.scheduled - chosen:
            chosen = flight.scheduled + shift
    return best, chosen


@inner
def trace_route(
    flat: FlatProblem, router: Router, flight: Any, window: DepartureWindow, departure: int, route: np.ndarray
) -> None:
    """Write the route that has `least_value`. A tie goes to the filed route."""
    flow, node, lag, legs = flat.flows[flight.flow], 0, departure - window.first, 0
    number = flow.first_arc + 0
    while node < flow.nodes - 1:
        while flat.arcs[number].tail < node:
            number += 1
        least, chosen = np.inf, number  # whatever the values are, an arc from this node leads on
        while number < flow.end_arc and flat.arcs[number].tail == node:
            arc = flat.arcs[number]
            if lag + arc.excess < window.width:
                value = router.to_go[arc.head, lag + arc.excess] + arc_toll(flat, router, arc, lag)
                value += arc_cost(flight, arc)
                noise = value * ROUNDING + TIE / 4
                if value < (least + noise if arc.is_filed else least - noise):
                    least, chosen = value, number
            number += 1
        arc = flat.arcs[chosen]
        route[legs] = arc.link
        node, lag, legs = arc.head + 0, lag + arc.excess, legs + 1
    for leg in range(legs, len(route)):
        route[leg] = NO_LINK


class Choices(NamedTuple):
    """Working memory for `forward_pass`, and what it finds."""

    so_far: np.ndarray  # [node, lag]
    is_entered: np.ndarray  # [arc of the flow, lag at its tail]


def new_choices(flat: FlatProblem, router: Router) -> Choices:
    most_arcs = (flat.flows["end_arc"] - flat.flows["first_arc"]).max(initial=0)
    return Choices(np.empty_like(router.to_go), np.zeros((most_arcs, router.to_go.shape[1]), bool))


@inner
def forward_pass(
    flat: FlatProblem,
    router: Router,
    flight: Any,
    window: DepartureWindow,
    ceiling: float,
    margin: float,
    choices: Choices,
) -> None:
    """After a backward pass, mark each arc at each lag at which a good enough trajectory enters it.

    That is one whose departure has a least value below `ceiling`, and whose own is at most `margin` above that:

    so_far[0, lag] = −to_go[0, lag], and an arc is entered if so_far[tail] + its tolls + to_go[head] ≤ `margin`.
    """
    flow, so_far = flat.flows[flight.flow], choices.so_far
    for node in range(flow.nodes):
        for lag in range(window.width):
            so_far[node, lag] = np.inf
    for shift in flat.shifts:
        if least_value(router, flight, window, flight.scheduled + shift) < ceiling:
            lag = flight.scheduled + shift - window.first
            so_far[0, lag] = -router.to_go[0, lag]
    for number in range(flow.end_arc - flow.first_arc):
        arc, is_entered = flat.arcs[flow.first_arc + number], choices.is_entered[number]
        for lag in range(window.width):
            is_entered[lag] = False
            if so_far[arc.tail, lag] < np.inf and lag + arc.excess < window.width:
                at_head = so_far[arc.tail, lag] + arc_toll(flat, router, arc, lag) + arc_cost(flight, arc)
                if at_head + router.to_go[arc.head, lag + arc.excess] <= margin:
                    is_entered[lag] = True
                    so_far[arc.head, lag + arc.excess] = min(so_far[arc.head, lag + arc.excess], at_head)
