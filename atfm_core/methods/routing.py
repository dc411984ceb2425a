"""A flight's cheapest trajectory when every cell has a price. An infinite price bars a cell."""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.compiled import inner
from atfm_core.methods.airspace import Airspace
from atfm_core.model.plan import NO_LINK

TIE = 1e-9  # added for each minute of excess, so that between equal costs the faster route wins
ROUNDING = 1e-15  # relative differences below this are noise


class Window(NamedTuple):
    """What a backward pass covered: departures from `first` to `last`, and `width` minutes of lag."""

    first: int
    last: int
    width: int


@inner
def is_closed(space: Airspace, link: int, entry: int, leaves: int) -> bool:
    """Whether the link or its sector is closed at any minute of [entry, leaves)."""
    for slot in range(space.slot_of[entry], space.slot_of[leaves - 1] + 1):
        if space.closed[link * space.slots + slot]:
            return True
    return False


@inner
def leg_price(space: Airspace, prices: np.ndarray, number: int, entry: int, leaves: int) -> float:
    """The price of flying a link and of crossing, or landing at, its head."""
    link, round_up = space.links[number], space.slot_minutes - 1
    if link.closes and is_closed(space, number, entry, leaves):
        return np.inf
    price = prices[link.head + space.slot_of[leaves]]
    for slot in range(space.slot_of[entry + round_up], space.slot_of[leaves + round_up]):
        price += prices[number * space.slots + slot]
        if link.sector >= 0:
            price += prices[link.sector + slot]
    return price


@inner
def departure_value(space: Airspace, prices: np.ndarray, flight: Any, departure: int) -> float:
    airport = space.links[space.filed[flight.flow, 0]].tail
    return flight.departure_cost * (departure - flight.scheduled) ** 2 + prices[airport + space.slot_of[departure]]


@inner
def arrival_value(flight: Any, arrival: int) -> float:
    return np.inf if arrival > flight.latest else flight.arrival_cost * max(0, arrival - flight.due) ** 2


@inner
def trajectory_value(space: Airspace, prices: np.ndarray, flight: Any, departure: int, route: np.ndarray) -> float:
    """Cost plus prices; infinite if the trajectory is barred or lands too late."""
    if route[0] == NO_LINK:
        return flight.cancellation_cost
    flow = space.flows[flight.flow]
    value, entry = departure_value(space, prices, flight, departure), departure
    for link in route:
        if link == NO_LINK:
            break
        leaves = entry + space.minutes[flow.aircraft, link]
        if leaves > flight.latest:
            return np.inf
        value += leg_price(space, prices, link, entry, leaves)
        entry = leaves
    return value + arrival_value(flight, entry) + TIE * (entry - departure - flow.fastest)


def new_table(space: Airspace) -> np.ndarray:
    """Room for a backward pass."""
    return np.empty((space.most_nodes, int(np.ptp(space.shifts)) + space.most_excess + 1))


@inner
def departure_range(space: Airspace, flight: Any, ceiling: float) -> tuple[int, int]:
    """The first and last departure whose cost, with no detour and no prices, is below `ceiling`."""
    first, last, fastest = flight.scheduled, flight.scheduled, space.flows[flight.flow].fastest
    for shift in space.shifts:
        departure = flight.scheduled + shift
        if flight.departure_cost * shift**2 + arrival_value(flight, departure + fastest) < ceiling:
            first, last = min(first, departure), max(last, departure)
    return first, last


@inner
def backward_pass(space: Airspace, prices: np.ndarray, flight: Any, ceiling: float, to_go: np.ndarray) -> Window:
    """Fill `to_go[node, lag]` with the least value from there on, wherever that is below `ceiling`.

    The *lag* is how far the flight is behind one that left at `window.first` on the fastest route.
    So one pass serves every departure time: a later one just starts with a lag.
    """
    flow = space.flows[flight.flow]
    first, last = departure_range(space, flight, ceiling)
    width = 0
    while width <= last - first + flow.most_excess and arrival_value(flight, first + flow.fastest + width) < ceiling:
        to_go[flow.nodes - 1, width] = arrival_value(flight, first + flow.fastest + width) + TIE * width
        width += 1
    for node in range(flow.nodes - 1):
        for lag in range(width):
            to_go[node, lag] = np.inf
    for number in range(flow.end_arc - 1, flow.first_arc - 1, -1):
        arc = space.arcs[number]
        for lag in range(arc.least, min(arc.most + last - first + 1, width - arc.excess), space.step_minutes):
            value = to_go[arc.head, lag + arc.excess]
            if value < min(ceiling, to_go[arc.tail, lag]):
                entry = first + arc.entry + lag
                value += leg_price(space, prices, arc.link, entry, entry + arc.minutes)
                to_go[arc.tail, lag] = min(value, to_go[arc.tail, lag])
    return Window(first, last, width)


@inner
def least_value(
    space: Airspace, prices: np.ndarray, flight: Any, departure: int, to_go: np.ndarray, window: Window
) -> float:
    """The value of the best route at one departure time, after a backward pass."""
    lag = departure - window.first
    if lag < 0 or departure > window.last or lag >= window.width:
        return np.inf
    return departure_value(space, prices, flight, departure) + (to_go[0, lag] - TIE * lag)


@inner
def trace_route(
    space: Airspace,
    prices: np.ndarray,
    flight: Any,
    departure: int,
    to_go: np.ndarray,
    window: Window,
    route: np.ndarray,
) -> None:
    """Write the route that has `least_value`."""
    flow, node, lag, legs = space.flows[flight.flow], 0, departure - window.first, 0
    for number in range(flow.first_arc, flow.end_arc):
        arc = space.arcs[number]
        if arc.tail == node and lag + arc.excess < window.width:
            entry = window.first + arc.entry + lag
            price = leg_price(space, prices, arc.link, entry, entry + arc.minutes)
            if to_go[arc.head, lag + arc.excess] + price == to_go[node, lag]:
                route[legs] = arc.link
                node, lag, legs = arc.head, lag + arc.excess, legs + 1
    for leg in range(legs, len(route)):
        route[leg] = NO_LINK


@inner
def cheapest_trajectory(
    space: Airspace,
    prices: np.ndarray,
    flight: Any,
    ceiling: float,
    margin: float,
    to_go: np.ndarray,
    route: np.ndarray,
) -> tuple[float, int, Window]:
    """The least value below `ceiling` and its departure, with the route in `route`; or `ceiling` and -1.

    The filed route wins a tie. `to_go` is left good for every trajectory within `margin` of the best.
    """
    best, best_departure, filed = ceiling, -1, space.filed[flight.flow]
    for shift in space.shifts:
        if flight.departure_cost * shift**2 < best:
            value = trajectory_value(space, prices, flight, flight.scheduled + shift, filed)
            if value < best:
                best, best_departure = value, flight.scheduled + shift
    window = backward_pass(space, prices, flight, best + margin, to_go)
    rerouted = False
    for shift in space.shifts:
        value = least_value(space, prices, flight, flight.scheduled + shift, to_go, window)
        if value < best * (1 - ROUNDING) - TIE / 2:
            best, best_departure, rerouted = value, flight.scheduled + shift, True
    if rerouted:
        trace_route(space, prices, flight, best_departure, to_go, window, route)
    elif best_departure >= 0:
        for leg in range(len(route)):
            route[leg] = filed[leg]
    return best, best_departure, window
