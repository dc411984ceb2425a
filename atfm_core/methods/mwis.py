"""Algorithm 2: schedule one maximal independent set of sub-flows after another."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy import sparse

from atfm_core.errors import InputError
from atfm_core.methods.booking import open_bookings, rebook_cheapest
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.corridors import Corridor
from atfm_core.model.problem import Problem

MOST_EDGES = 6_000_000
_SUB_FLOWS_AT_A_TIME = 256


def mwis(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Steps 3 to 5. The sub-flows of one set cannot meet, so each is a cheapest-trajectory problem of its own."""
    demand = Demand.of(problem)
    monitor.report("Building the dependency graph")
    graph = dependency_graph(demand, monitor)
    status = monitor.interruption or "complete"
    monitor.report("Scheduling independent sets")
    bookings = open_bookings(demand.space, demand.room, demand.base_plan)
    members = np.split(demand.flights, np.cumsum(demand.sizes)[:-1])
    for independent_set in independent_sets(graph):
        rebook_cheapest(demand.space, bookings, np.concatenate([members[sub_flow] for sub_flow in independent_set]))
    return Outcome(bookings.plan, status)


def dependency_graph(demand: Demand, monitor: Monitor) -> nx.Graph:
    """Step 1. Two sub-flows are joined if they can both use a cell that has no room for all who can.

    A sub-flow weighs more the higher its priority and, within one priority, the earlier it departs.
    If the monitor interrupts, the graph lacks edges; the plan is then cruder, but still keeps every limit.
    """
    problem, graph = demand.problem, nx.Graph()
    priority = problem.scenario.flights["priority"].to_numpy()[demand.leaders]
    ranks = np.argsort(np.lexsort((-np.arange(len(priority)), priority)))  # sub-flows are numbered by departure
    graph.add_nodes_from((sub_flow, {"weight": rank + 1}) for sub_flow, rank in enumerate(ranks.tolist()))
    if not graph:
        return graph

    reach = reachable_cells(demand)
    reach = reach[:, np.flatnonzero(reach.T @ demand.sizes > demand.room)]
    users = reach.T.tocsr()  # the index: who can use each resource and slot
    edges = 0
    for first in range(0, len(graph), _SUB_FLOWS_AT_A_TIME):
        if monitor.interruption:
            break
        one, other = sparse.triu(reach[first : first + _SUB_FLOWS_AT_A_TIME] @ users, k=first + 1).nonzero()
        if (edges := edges + len(one)) > MOST_EDGES:
            raise InputError(
                f"mwis would need a graph of more than {MOST_EDGES:,} edges. "
                "Lower max_departure_delay_minutes or use the method 'optimal'."
            )
        graph.add_edges_from(zip((one + first).tolist(), other.tolist(), strict=True))
    return graph


def independent_sets(graph: nx.Graph) -> list[list[int]]:
    """Step 2. Peel off maximal independent sets, each time taking the heaviest vertices that fit.

    That is first-fit colouring by falling weight: a vertex joins the first set that has no neighbour of it.
    """
    by_weight = sorted(graph, key=lambda vertex: -graph.nodes[vertex]["weight"])
    colours = nx.greedy_color(graph, strategy=lambda *_: by_weight)
    sets: list[list[int]] = [[] for _ in set(colours.values())]
    for vertex in by_weight:
        sets[colours[vertex]].append(vertex)
    return sets


def reachable_cells(demand: Demand) -> sparse.csr_array:
    """[sub-flow, cell]: true if some trajectory of the sub-flow may load the cell."""
    problem, timeline = demand.problem, demand.problem.timeline
    spans = [np.array(list(_spans(problem, corridor))).T for corridor in problem.corridors]
    rows = []
    for flight in demand.leaders:
        resources, earliest, latest = spans[problem.flights.flow[flight]]
        scheduled = problem.flights.scheduled[flight]
        first = (scheduled + problem.shifts.min() + earliest) // timeline.slot_minutes
        last = np.minimum((scheduled + problem.shifts.max() + latest) // timeline.slot_minutes, timeline.slots - 1)
        counts = (last - first + 1).clip(0)
        cells = np.repeat(resources * timeline.slots + first - np.cumsum(counts) + counts, counts)
        rows.append((cells + np.arange(len(cells))).astype(np.int32))
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((np.ones(starts[-1], bool), np.concatenate(rows), starts), (len(rows), len(demand.room)))


def _spans(problem: Problem, corridor: Corridor) -> Iterator[tuple[int, int, int]]:
    """(resource, first minute, last minute) after departure at which a flight of the corridor can be there."""
    network, rows = problem.network, problem.resources.rows
    spans = {rows["departure"].start + corridor.origin - network.waypoints: (0, 0)}
    for link, tail, head in zip(corridor.links, corridor.tails, corridor.heads, strict=True):
        point, leaves = network.head[link], corridor.longest_to_node[head]
        at_head = (
            rows["waypoint"].start + point
            if point < network.waypoints
            else rows["arrival"].start + point - network.waypoints
        )
        spans[at_head] = corridor.minutes_from_origin[head], leaves
        in_sector = [rows["sector"].start + network.sector[link]] if network.sector[link] >= 0 else []
        for resource in (link, *in_sector):
            first, last = spans.get(resource, (np.iinfo(np.int32).max, 0))
            spans[resource] = min(first, corridor.minutes_from_origin[tail]), max(last, leaves)
    return ((resource, first, last) for resource, (first, last) in spans.items())
