"""Algorithm 2: schedule one maximal independent set of sub-flows after another."""

import networkx as nx
import numpy as np
from scipy import sparse

from atfm_core.common.errors import InputError
from atfm_core.methods.booking import open_bookings, rebook_cheapest
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.methods.routing import new_router
from atfm_core.model.counters import Intervals, cell_ranges, each_in_ranges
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
    bookings, router = open_bookings(demand, demand.base_plan), new_router(demand.flat)
    members = np.split(demand.flights, np.cumsum(demand.sizes)[:-1])
    for independent_set in independent_sets(graph):
        rebook_cheapest(
            demand.flat, router, bookings, np.concatenate([members[sub_flow] for sub_flow in independent_set])
        )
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
    users = reach.T.tocsr()  # the index: who can use each cell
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
    """[sub-flow, cell]: true if some trajectory of the sub-flow may load the cell, and all who may would overload it.

    Of the cells of one counter that the same sub-flows can reach, one is enough. So only the first cells of reaches
    are kept, and those at which the limit falls.
    """
    flat, flights = demand.flat, demand.flat.flights[demand.leaders]
    flows = flat.flows[flights["flow"]]
    sub_flow, reaches = each_in_ranges(flows["first_reach"], flows["end_reach"])
    reaches, scheduled = flat.reaches[reaches], flights["scheduled"][sub_flow]
    begins, ends = scheduled + flat.shifts[0] + reaches["begins"], scheduled + flat.shifts[-1] + reaches["ends"]
    firsts, lasts = cell_ranges(flat.counters, Intervals(sub_flow, reaches["counter"], begins, ends))

    cells = np.union1d(firsts[firsts < lasts], np.flatnonzero(np.diff(demand.limits) < 0) + 1)
    opened, closed = (
        np.bincount(np.searchsorted(cells, at), demand.sizes[sub_flow], len(cells) + 1) for at in (firsts, lasts)
    )
    cells = cells[(opened - closed).cumsum()[:-1] > demand.limits[cells]]
    cells = np.setdiff1d(cells, demand.closed_cells)  # nobody competes for those
    reach, columns = each_in_ranges(np.searchsorted(cells, firsts), np.searchsorted(cells, lasts))
    starts = np.searchsorted(sub_flow[reach], np.arange(len(flights) + 1))
    return sparse.csr_array((np.ones(len(columns), bool), columns, starts), (len(flights), len(cells)))
