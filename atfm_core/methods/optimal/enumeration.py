"""Every trajectory of small reduced cost, so that the integer program's bound holds over all routes.

Two trajectories that load the same *watched* cells and land at the same time are the same to a model
that has rows for those cells alone, so only one of them is listed.
"""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.compiled import compiled, inner
from atfm_core.methods.airspace import Airspace
from atfm_core.methods.demand import Demand
from atfm_core.methods.routing import TIE, backward_pass, departure_value, least_value, leg_price, new_table
from atfm_core.model.plan import NO_LINK

_STEP = np.dtype([("arc", "i8"), ("node", "i8"), ("lag", "i8"), ("value", "f8"), ("print", "f8")], align=True)
_SEEN_BITS = 18


class _Walk(NamedTuple):
    to_go: np.ndarray
    path: np.ndarray  # _STEP: the next arc to try from a node, and the lag, value and footprint on reaching it
    seen: np.ndarray  # a hash table of states; a collision only repeats work
    owners: np.ndarray
    departures: np.ndarray
    routes: np.ndarray


@inner
def _first_visit(seen: np.ndarray, trip: int, step: Any) -> bool:
    key = (
        np.int64(step.print) * 1_000_003 + step.node * 8191 + step.lag
    ) * 6364136223846793005 + trip * 1442695040888963407
    place = (key >> 30) % len(seen)
    first, seen[place] = seen[place] != key, key
    return first


@inner
def _list_routes(
    space: Airspace,
    prices: np.ndarray,
    marks: np.ndarray,
    flight: Any,
    window: Any,
    ceiling: float,
    trip: int,
    walk: _Walk,
    count: int,
) -> int:
    """A depth-first walk from `walk.path[0]` that never takes a step from which the ceiling is out of reach."""
    flow, depth = space.flows[flight.flow], 0
    while depth >= 0 and count < len(walk.routes):
        here = walk.path[depth]
        if here.node == flow.nodes - 1:
            for leg in range(walk.routes.shape[1]):
                walk.routes[count, leg] = space.arcs[walk.path[leg].arc - 1].link if leg < depth else NO_LINK
            count += 1
        if here.arc == flow.end_arc or space.arcs[here.arc].tail > here.node:
            depth -= 1
            continue
        arc, there = space.arcs[here.arc], walk.path[depth + 1]
        here.arc += 1
        if arc.tail == here.node and here.lag + arc.excess < window.width:
            entry = window.first + arc.entry + here.lag
            there.arc, there.node, there.lag = here.arc, arc.head, here.lag + arc.excess
            there.value = here.value + leg_price(space, prices, arc.link, entry, entry + arc.minutes)
            if there.value + walk.to_go[there.node, there.lag] < ceiling:
                there.print = here.print + leg_price(space, marks, arc.link, entry, entry + arc.minutes)
                depth += _first_visit(walk.seen, trip, there)
    return count


@compiled
def _list_all(
    space: Airspace, prices: np.ndarray, marks: np.ndarray, leaders: np.ndarray, ceilings: np.ndarray, walk: _Walk
) -> int:
    count, trip = 0, 0
    for sub_flow in range(len(leaders)):
        flight, ceiling = space.flights[leaders[sub_flow]], ceilings[sub_flow]
        window = backward_pass(space, prices, flight, ceiling, walk.to_go)
        for shift in space.shifts:
            departure, start, first = flight.scheduled + shift, walk.path[0], count
            if least_value(space, prices, flight, departure, walk.to_go, window) < ceiling:
                start.arc, start.node, start.lag = (space.flows[flight.flow].first_arc, 0, departure - window.first)
                start.value, start.print = (departure_value(space, prices, flight, departure) - TIE * start.lag, 0.0)
                trip += 1
                count = _list_routes(space, prices, marks, flight, window, ceiling, trip, walk, count)
                for found in range(first, count):
                    walk.owners[found], walk.departures[found] = sub_flow, departure
    return count


def trajectories_below(
    demand: Demand, prices: np.ndarray, ceilings: np.ndarray, watched: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """(sub-flows, departures, routes) with cost plus prices below their sub-flow's ceiling; None if there are `most`.

    Every cell with a price must be watched.
    """
    space, legs = demand.space, demand.space.filed.shape[1]
    # A footprint is the sum of its cells' marks: random whole numbers, small enough to add exactly.
    marks = np.zeros(len(prices))
    marks[watched] = np.random.default_rng(0).integers(1, 2**53 // space.most_cells, len(watched))
    walk = _Walk(
        to_go=new_table(space),
        path=np.zeros(legs + 1, _STEP),
        seen=np.zeros(2**_SEEN_BITS, np.int64),
        owners=np.empty(most, np.int64),
        departures=np.empty(most, np.int64),
        routes=np.empty((most, legs), np.int32),
    )
    count = _list_all(space, prices, marks, demand.leaders, ceilings, walk)
    return None if count == most else (walk.owners[:count], walk.departures[:count], walk.routes[:count])
