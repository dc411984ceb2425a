"""Every route of small reduced cost, so that the integer program's bound holds over all routes.

Two trajectories that load the same rows and land at the same time are the same to the master, so only one is listed.
"""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.optimal.pricing import set_tolls
from atfm_core.methods.optimal.rows import Rows
from atfm_core.methods.routing import (
    TIE,
    DepartureWindow,
    Router,
    arc_cost,
    arc_toll,
    backward_pass,
    departure_cost,
    least_value,
    new_router,
    window_below,
)
from atfm_core.model.plan import NO_LINK

_STEP = np.dtype([("arc", "i8"), ("node", "i8"), ("lag", "i8"), ("value", "f8"), ("footprint", "f8")], align=True)
_SEEN_BITS = 18


class _Walk(NamedTuple):
    priced: Router
    marked: Router  # its tolls are random marks. Their sum, the *footprint*, stands for the rows that a path loads.
    path: np.ndarray  # _STEP: the next arc to try from a node, and the lag, value and footprint on reaching it
    seen: np.ndarray  # a hash table of states; a collision only repeats work
    owners: np.ndarray
    routes: np.ndarray


@inner
def _is_first_visit(seen: np.ndarray, trip: int, step: Any) -> bool:
    state = np.int64(step.footprint) * 1_000_003 + step.node * 8191 + step.lag
    key = state * 6364136223846793005 + trip * 1442695040888963407  # Knuth's multiplier and increment for MMIX
    place = (key >> 30) % len(seen)
    is_first, seen[place] = seen[place] != key, key
    return is_first


@inner
def _list_routes(
    flat: FlatProblem, flight: Any, window: DepartureWindow, ceiling: float, trip: int, walk: _Walk, count: int
) -> int:
    """A depth-first walk from `walk.path[0]` that takes a step only if value so far + value to go < `ceiling`."""
    flow, depth = flat.flows[flight.flow], 0
    while depth >= 0 and count < len(walk.routes):
        here = walk.path[depth]
        if here.node == flow.nodes - 1:
            for leg in range(walk.routes.shape[1]):
                walk.routes[count, leg] = flat.arcs[walk.path[leg].arc - 1].link if leg < depth else NO_LINK
            count += 1
        if here.arc == flow.end_arc or flat.arcs[here.arc].tail > here.node:
            depth -= 1
            continue
        arc, there = flat.arcs[here.arc], walk.path[depth + 1]
        here.arc += 1
        if arc.tail == here.node and here.lag + arc.excess < window.width:
            there.arc, there.node, there.lag = here.arc, arc.head, here.lag + arc.excess
            there.value = here.value + arc_toll(flat, walk.priced, arc, here.lag) + arc_cost(flight, arc)
            if there.value + walk.priced.to_go[there.node, there.lag] < ceiling:
                there.footprint = here.footprint + arc_toll(flat, walk.marked, arc, here.lag)
                depth += _is_first_visit(walk.seen, trip, there)
    return count


@compiled
def _list_all(
    flat: FlatProblem,
    rows: Rows,
    prices: np.ndarray,
    marks: np.ndarray,
    leaders: np.ndarray,
    ceilings: np.ndarray,
    walk: _Walk,
) -> int:
    """List a route for each distinct trajectory with cost + Σ prices < its ceiling (Baldacci and others, 2008)."""
    count, trip = 0, 0
    for sub_flow in range(len(leaders)):
        if count == len(walk.routes):
            break
        flight, ceiling, first = flat.flights[leaders[sub_flow]], ceilings[sub_flow], count
        window = window_below(flat, flight, ceiling)
        set_tolls(flat, rows, prices, walk.priced, flight, window)
        set_tolls(flat, rows, marks, walk.marked, flight, window)
        backward_pass(flat, walk.priced, flight, window)
        for shift in flat.shifts:
            departure, start = flight.scheduled + shift, walk.path[0]
            if least_value(walk.priced, flight, window, departure) < ceiling:
                start.arc, start.node, start.lag = flat.flows[flight.flow].first_arc, 0, departure - window.first
                start.value, start.footprint = departure_cost(flight, departure) - TIE * start.lag, 0.0
                trip += 1
                count = _list_routes(flat, flight, window, ceiling, trip, walk, count)
        for found in range(first, count):
            walk.owners[found] = sub_flow
    return count


def routes_below(
    demand: Demand, rows: Rows, prices: np.ndarray, ceilings: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray] | None:
    """(sub-flows, routes) of the trajectories whose value is below their ceiling; None if there are `most`."""
    flat, legs = demand.flat, demand.flat.filed.shape[1]
    # Whole numbers that are small enough to add exactly, even were a path to load every row twice.
    marks = np.random.default_rng(0).integers(1, 2**52 // (len(prices) + 1), len(prices)).astype(float)
    walk = _Walk(
        priced=new_router(flat),
        marked=new_router(flat),
        path=np.zeros(legs + 1, _STEP),
        seen=np.zeros(2**_SEEN_BITS, np.int64),
        owners=np.empty(most, np.int64),
        routes=np.empty((most, legs), np.int32),
    )
    count = _list_all(flat, rows, prices, marks, demand.leaders, ceilings, walk)
    return None if count == most else (walk.owners[:count], walk.routes[:count])
