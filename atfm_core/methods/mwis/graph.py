"""The dependency graph of Algorithm 2, and its independent sets."""

import networkx as nx
import numpy as np
from scipy import sparse

from atfm_core.common.errors import InputError
from atfm_core.common.messages import MethodName, naming_settings
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.mwis.competition import contested_cells

MOST_EDGES = 6_000_000
_SUB_FLOWS_AT_A_TIME = 64


def dependency_graph(demand: Demand, monitor: Monitor) -> nx.Graph:
    """Step 1. Two sub-flows are joined if they can compete: both can hold a cell that cannot take all who can.

    A sub-flow weighs more the higher its priority and, within one priority, the earlier it departs.
    One that is pinned to a time weighs more than any other.
    If the monitor interrupts, the graph lacks edges; the plan is then cruder, but still keeps every limit.
    """
    problem, graph = demand.problem, nx.Graph()
    priority, has_one_time = problem.flights.priority[demand.leaders], problem.flights.has_one_time[demand.leaders]
    earliness = -np.arange(len(priority))  # sub-flows are numbered by departure
    ranks = np.argsort(np.lexsort((earliness, priority, has_one_time)))
    graph.add_nodes_from((sub_flow, {"weight": rank + 1}) for sub_flow, rank in enumerate(ranks.tolist()))
    if not graph:
        return graph

    reach = contested_cells(demand)
    users = reach.T.tocsr()  # the index: who can use each cell
    edges = 0
    for first in range(0, len(graph), _SUB_FLOWS_AT_A_TIME):
        if monitor.interruption:
            break
        one, other = sparse.triu(reach[first : first + _SUB_FLOWS_AT_A_TIME] @ users, k=first + 1).nonzero()
        if (edges := edges + len(one)) > MOST_EDGES:
            raise InputError(
                naming_settings(
                    "the method {method} would need a graph of more than {edges:,} edges. "
                    "Lower {max_departure_delay_minutes} or use the method {other}.",
                    method=MethodName("mwis"),
                    edges=MOST_EDGES,
                    other=MethodName("optimal"),
                )
            )
        graph.add_edges_from(zip((one + first).tolist(), other.tolist(), strict=True))
    return graph


def independent_sets(graph: nx.Graph, monitor: Monitor | None = None) -> list[list[int]]:
    """Step 2. Each set has every sub-flow whose heavier neighbours are all in earlier sets.

    So of two sub-flows that can compete, the heavier is always planned first. A set could take in more, but only by
    letting a later flight take the place of an earlier one.
    """
    sets: list[list[int]] = []
    set_of: dict[int, int] = {}
    for vertex in sorted(graph, key=lambda vertex: -graph.nodes[vertex]["weight"]):
        if monitor:
            monitor.check()
        set_of[vertex] = 1 + max((set_of.get(neighbour, -1) for neighbour in graph[vertex]), default=-1)
        if set_of[vertex] == len(sets):
            sets.append([])
        sets[set_of[vertex]].append(vertex)
    return sets
