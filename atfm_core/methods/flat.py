"""The problem as the flat arrays that compiled code reads."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import LRUCache, cached

from atfm_core.methods.route_graphs import Arcs, Nodes, route_graphs
from atfm_core.model.counter_tables import planning_counters
from atfm_core.model.counters import OUTBOUND, TRIP, Counters, Legs, leg_intervals, records, whole_numbers
from atfm_core.model.plan import named_routes
from atfm_core.model.problem import Problem
from atfm_core.model.spreads import NO_SPREADS, SpreadTable


def _figures(*names: str) -> list[tuple[str, str]]:
    return [(name, "f8") for name in names]


# A link of a corridor. A flight's *excess* is the least by which it will now be slower than on its fastest route.
ARC = np.dtype(
    whole_numbers("link", "tail", "head", "is_filed", "is_named", "first_toll", "end_toll")
    + whole_numbers("excess")  # that the arc adds
    + whole_numbers("least", "most")  # the excess that is possible at its tail
    + _figures("price"),  # for each unit of priority
    align=True,
)
# A counter that a corridor touches, and the minutes after departure, [begins, ends), in which a flight can hold it.
# For an expected load, a flight's spread there is its `first_spread` plus the reach's `stretches`.
REACH = np.dtype(whole_numbers("counter", "begins", "ends", "stretches", "is_named"), align=True)
# What an arc holds: a reach of its corridor, and the minutes into that reach for a flight with no excess.
TOLL = np.dtype(whole_numbers("reach", "begins", "ends"), align=True)
FLOW = np.dtype(
    whole_numbers("first_arc", "end_arc", "first_reach", "end_reach", "nodes", "aircraft", "fastest", "most_excess")
    + whole_numbers("is_pinned")  # to its standing route
    + _figures("reroute_price", "airborne_price", "change_price"),  # as in `RoutePrices`
    align=True,
)
FLIGHT = np.dtype(
    whole_numbers("flow", "scheduled", "due", "latest", "first_spread")
    + whole_numbers("given", "earliest_departure", "latest_departure")
    + [("trip", TRIP)]
    + _figures("priority", "departure_cost", "arrival_cost", "cancellation_cost", "retiming_cost"),
    align=True,
)


class FlatProblem(NamedTuple):
    counters: Counters
    minutes: np.ndarray  # [type, link]
    arcs: np.ndarray  # ARC, flow by flow
    reaches: np.ndarray  # REACH, flow by flow and then by counter
    tolls: np.ndarray  # TOLL, arc by arc
    flows: np.ndarray  # FLOW
    filed: np.ndarray  # [flow, leg]
    standing: np.ndarray  # [flow, leg]: the given route, or else the filed one
    flights: np.ndarray  # FLIGHT
    shifts: np.ndarray  # the minutes by which a departure may move, in rising order
    spreads: SpreadTable


@cached(WeakKeyDictionary(), key=lambda problem: problem, lock=threading.Lock())
def flatten(problem: Problem) -> FlatProblem:
    counters, flights = planning_counters(problem), problem.flights
    arcs, flows, legs = _graph_records(problem)
    arcs, flows = arcs.copy(), flows.copy()
    held, flow_of_arc, named = leg_intervals(counters, legs), legs.flows, named_routes(problem)
    first_tolls = np.searchsorted(held.owners, np.arange(len(arcs) + 1))
    arcs["first_toll"], arcs["end_toll"] = first_tolls[:-1], first_tolls[1:]

    count = len(counters.table) - OUTBOUND  # which is the lowest number that a hold may have
    keys, reach = np.unique(flow_of_arc[held.owners] * count + held.counters - OUTBOUND, return_inverse=True)
    begins, ends = np.full(len(keys), np.iinfo(np.int32).max, np.int32), np.zeros(len(keys), np.int32)
    np.minimum.at(begins, reach, held.begins + arcs["least"][held.owners])
    np.maximum.at(ends, reach, held.ends + arcs["most"][held.owners])
    first_reaches = np.searchsorted(keys // count, np.arange(len(flows) + 1))
    flows["first_reach"], flows["end_reach"] = first_reaches[:-1], first_reaches[1:]
    reaches = records(REACH, counter=keys % count + OUTBOUND, begins=begins, ends=ends)
    reaches["is_named"][reach[arcs["is_named"][held.owners] == 1]] = 1
    if problem.spreads:
        reached = counters.table[reaches["counter"].clip(0)]
        is_expected = (reached["is_expected"] == 1) & (reaches["counter"] >= 0)
        sectors = reached["resource"] - problem.resources.rows["sector"].start
        reaches["stretches"][is_expected] = problem.spreads.stretches(keys[is_expected] // count, sectors[is_expected])
    return FlatProblem(
        counters=counters,
        minutes=np.ascontiguousarray(problem.network.minutes),
        arcs=arcs,
        reaches=reaches,
        tolls=records(
            TOLL,
            reach=reach - first_reaches[flow_of_arc[held.owners]],
            begins=held.begins - begins[reach],
            ends=held.ends - begins[reach],
        ),
        flows=flows,
        filed=named.filed,
        standing=named.standing,
        flights=records(
            FLIGHT,
            latest=flights.due + problem.settings.max_arrival_delay_minutes,
            first_spread=problem.spreads.first if problem.spreads else 0,
            trip=counters.trips,
            **{name: values for name, values in vars(flights).items() if name in (FLIGHT.names or ())},
        ),
        shifts=problem.shifts,
        spreads=problem.spreads.table if problem.spreads else NO_SPREADS,
    )


class _SameGraphs:
    """Equal for problems that differ only in their limits, as those of one solve's rounds do."""

    def __init__(self, problem: Problem) -> None:
        prices, entered = problem.route_prices, [m.places.tobytes() for m in problem.measures if m.kind == "entry"]
        self.corridors = problem.corridors  # held, so that no other list can get its id
        self.key = id(self.corridors), prices.reroute, prices.change, prices.airborne.tobytes(), *entered

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameGraphs) and self.key == other.key


@cached(LRUCache(1), key=_SameGraphs, lock=threading.Lock())
def _graph_records(problem: Problem) -> tuple[np.ndarray, np.ndarray, Legs]:
    """Arcs, flows, and each arc as it is flown with no excess by a flight that leaves at minute 0."""
    graphs, named, prices = route_graphs(problem), named_routes(problem), problem.route_prices
    nothing = np.zeros(0, np.int64)
    own = Arcs(*map(np.concatenate, zip(Arcs(*[nothing] * 7), *(graph.arcs for graph in graphs), strict=True)))
    soonest, latest, to_go = map(np.concatenate, zip(Nodes(*[nothing] * 3), *(g.nodes for g in graphs), strict=True))
    arc_counts = np.array([len(graph.arcs.links) for graph in graphs], np.int64)
    nodes = np.array([len(graph.nodes.to_go) for graph in graphs], np.int64)
    aircraft = np.array([corridor.aircraft for corridor in problem.corridors], np.int64)
    flow, first_node = np.repeat(np.arange(len(graphs)), arc_counts), nodes.cumsum() - nodes
    at_tail, at_head, fastest = first_node[flow] + own.tails, first_node[flow] + own.heads, to_go[first_node]
    entries, minutes = fastest[flow] - to_go[at_tail], problem.network.minutes[aircraft[flow], own.links]
    arcs = records(
        ARC,
        link=own.links,
        tail=own.tails,
        head=own.heads,
        is_filed=own.is_filed,
        is_named=own.is_named,
        excess=minutes + to_go[at_head] - to_go[at_tail],
        least=soonest[at_tail] - entries,
        most=latest[at_tail] - entries,
        price=own.prices,
    )
    flows = records(
        FLOW,
        first_arc=arc_counts.cumsum() - arc_counts,
        end_arc=arc_counts.cumsum(),
        nodes=nodes,
        aircraft=aircraft,
        fastest=fastest,
        most_excess=latest[first_node + nodes - 1] - fastest,
        is_pinned=named.is_pinned,
        reroute_price=prices.reroute,
        airborne_price=prices.airborne[aircraft],
        change_price=prices.change * named.is_given,
    )
    return arcs, flows, Legs(flow, own.links, own.links_before, entries, entries + minutes)
