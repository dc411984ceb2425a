"""The problem as the flat arrays that compiled code reads."""

from typing import NamedTuple

import numpy as np

from atfm_core.model.counters import Counters, leg_intervals, planning_counters, records
from atfm_core.model.plan import filed_routes
from atfm_core.model.problem import Problem
from atfm_core.model.spreads import NO_SPREADS, SpreadTable


def _whole_numbers(*names: str) -> list[tuple[str, str]]:
    return [(name, "i4") for name in names]


# A link of a corridor. A flight's *excess* is the least by which it will now be slower than on its fastest route.
ARC = np.dtype(
    _whole_numbers("link", "tail", "head", "is_filed", "first_toll", "end_toll")
    + _whole_numbers("excess")  # that the arc adds
    + _whole_numbers("least", "most"),  # the excess that is possible at its tail
    align=True,
)
# A counter that a corridor touches, and the minutes after departure, [begins, ends), in which a flight can hold it.
# For an expected load, a flight's spread there is its `first_spread` plus the reach's `stretches`.
REACH = np.dtype(_whole_numbers("counter", "begins", "ends", "stretches"), align=True)
# What an arc holds: a reach of its corridor, and the minutes into that reach for a flight with no excess.
TOLL = np.dtype(_whole_numbers("reach", "begins", "ends"), align=True)
FLOW = np.dtype(
    _whole_numbers("first_arc", "end_arc", "first_reach", "end_reach", "nodes", "aircraft", "fastest", "most_excess"),
    align=True,
)
FLIGHT = np.dtype(
    _whole_numbers("flow", "scheduled", "due", "latest", "first_spread")
    + [(name, "f8") for name in ("departure_cost", "arrival_cost", "cancellation_cost")],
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
    flights: np.ndarray  # FLIGHT
    shifts: np.ndarray  # the minutes by which a departure may move, in rising order
    spreads: SpreadTable


def flatten(problem: Problem) -> FlatProblem:
    counters, flights = planning_counters(problem), problem.flights
    arcs, flows, entries = _corridor_records(problem)
    flow_of_arc = np.repeat(np.arange(len(flows)), flows["end_arc"] - flows["first_arc"])
    minutes = problem.network.minutes[flows["aircraft"][flow_of_arc], arcs["link"]]
    held = leg_intervals(counters, arcs["link"], entries, entries + minutes)
    first_tolls = np.searchsorted(held.owners, np.arange(len(arcs) + 1))
    arcs["first_toll"], arcs["end_toll"] = first_tolls[:-1], first_tolls[1:]

    count = max(len(counters.table), 1)
    keys, reach = np.unique(flow_of_arc[held.owners] * count + held.counters, return_inverse=True)
    begins, ends = np.full(len(keys), np.iinfo(np.int32).max, np.int32), np.zeros(len(keys), np.int32)
    np.minimum.at(begins, reach, held.begins + arcs["least"][held.owners])
    np.maximum.at(ends, reach, held.ends + arcs["most"][held.owners])
    first_reaches = np.searchsorted(keys // count, np.arange(len(flows) + 1))
    flows["first_reach"], flows["end_reach"] = first_reaches[:-1], first_reaches[1:]
    reaches = records(REACH, counter=keys % count, begins=begins, ends=ends)
    if problem.spreads:
        reached = counters.table[reaches["counter"]]
        is_expected, sectors = reached["is_expected"] == 1, reached["resource"] - problem.resources.rows["sector"].start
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
        filed=filed_routes(problem),
        flights=records(
            FLIGHT,
            latest=flights.due + problem.settings.max_arrival_delay_minutes,
            first_spread=problem.spreads.first if problem.spreads else 0,
            **{name: values for name, values in vars(flights).items() if name != "exempt"},
        ),
        shifts=problem.shifts,
        spreads=problem.spreads.table if problem.spreads else NO_SPREADS,
    )


def _corridor_records(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Arcs, flows, and the minutes from departure to each arc's tail for a flight with no excess."""
    corridors = problem.corridors

    def joined(name: str) -> np.ndarray:
        return np.concatenate([np.zeros(0, np.int64), *(getattr(corridor, name) for corridor in corridors)])

    arc_counts = np.array([len(corridor.links) for corridor in corridors], np.int64)
    nodes = np.array([len(corridor.minutes_to_go) for corridor in corridors], np.int64)
    aircraft = np.array([corridor.aircraft for corridor in corridors], np.int64)
    flow, first_node = np.repeat(np.arange(len(corridors)), arc_counts), nodes.cumsum() - nodes
    links, tails, heads = joined("links"), joined("tails"), joined("heads")
    to_go, soonest, latest = joined("minutes_to_go"), joined("minutes_from_origin"), joined("longest_to_node")
    at_tail, at_head, fastest = first_node[flow] + tails, first_node[flow] + heads, to_go[first_node]
    entries = fastest[flow] - to_go[at_tail]
    filed_flow = np.repeat(np.arange(len(corridors)), [len(corridor.filed_route) for corridor in corridors])
    link_count = len(problem.network.links)
    arcs = records(
        ARC,
        link=links,
        tail=tails,
        head=heads,
        is_filed=np.isin(flow * link_count + links, filed_flow * link_count + joined("filed_route")),
        excess=problem.network.minutes[aircraft[flow], links] + to_go[at_head] - to_go[at_tail],
        least=soonest[at_tail] - entries,
        most=latest[at_tail] - entries,
    )
    flows = records(
        FLOW,
        first_arc=arc_counts.cumsum() - arc_counts,
        end_arc=arc_counts.cumsum(),
        nodes=nodes,
        aircraft=aircraft,
        fastest=fastest,
        most_excess=latest[first_node + nodes - 1] - fastest,
    )
    return arcs, flows, entries
