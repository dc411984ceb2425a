"""A flow's routes as one acyclic graph, in which an arc alone settles what a flight holds and pays on it.

That is the corridor, with two changes where they are needed:
- A node is split by the sector that leads to it, if a measure counts the entries into that sector.
- The filed route and the given one are each a chain of their own beside the corridor, so that each has its own price.
"""

from typing import NamedTuple

import numpy as np

from atfm_core.model.corridors import Corridor
from atfm_core.model.counters import each_in_ranges
from atfm_core.model.network import NO_SECTOR
from atfm_core.model.plan import NO_LINK
from atfm_core.model.problem import Problem

_DESTINATION = -1  # its number, until the other nodes have been counted


class Arcs(NamedTuple):
    links: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    links_before: np.ndarray  # one that leads to the tail, where that matters; else NO_LINK
    prices: np.ndarray  # for each unit of priority
    is_filed: np.ndarray
    is_named: np.ndarray  # filed or given


class Nodes(NamedTuple):
    """Minutes, by node."""

    soonest: np.ndarray  # from the origin
    latest: np.ndarray
    to_go: np.ndarray  # at the least. The origin has the fastest route's, even if that may not be flown.


class RouteGraph(NamedTuple):
    """As in a corridor, nodes are numbered in flying order, and arcs are sorted by tail."""

    arcs: Arcs
    nodes: Nodes


def route_graphs(problem: Problem) -> list[RouteGraph]:
    """One for each flow."""
    entered = [measure.places for measure in problem.measures if measure.kind == "entry"]
    sector = problem.network.sector
    watched_sector = np.where(np.isin(sector, np.concatenate([[NO_SECTOR], *entered])), sector, NO_SECTOR)
    graphs, of_corridor = [], {}
    for corridor in problem.corridors:
        if (key := (corridor.origin, corridor.destination, corridor.aircraft)) not in of_corridor:
            plain = _plain(corridor, len(sector))
            of_corridor[key] = _split(plain, watched_sector) if entered else plain
        is_plain = corridor.given_route is None and np.array_equal(corridor.filed_route, corridor.fastest_route)
        is_plain = is_plain and not problem.route_prices.charges_for_detours
        graphs.append(of_corridor[key] if is_plain else _with_named_routes(problem, corridor, of_corridor[key]))
    return graphs


def _plain(corridor: Corridor, link_count: int) -> RouteGraph:
    count, is_fastest = len(corridor.links), np.zeros(link_count, bool)
    is_fastest[corridor.fastest_route] = True
    is_filed = is_fastest[corridor.links]
    arcs = Arcs(
        corridor.links, corridor.tails, corridor.heads, np.full(count, NO_LINK), np.zeros(count), is_filed, is_filed
    )
    return RouteGraph(arcs, Nodes(corridor.minutes_from_origin, corridor.longest_to_node, corridor.minutes_to_go))


def _split(graph: RouteGraph, watched_sector: np.ndarray) -> RouteGraph:
    """A copy of a node for each watched sector that a flight can stay in as it passes, and one for any other way in."""
    arcs, sector, kinds = graph.arcs, watched_sector[graph.arcs.links], int(watched_sector.max()) + 2
    tails, heads = (ends.astype(np.int64) * kinds for ends in (arcs.tails, arcs.heads))
    can_stay = (sector != NO_SECTOR) & np.isin(heads + sector, tails + sector)
    copies, first_arc, head_copy = np.unique(
        np.append(heads + np.where(can_stay, sector + 1, 0), 0), return_index=True, return_inverse=True
    )
    node = copies // kinds
    link_in = np.where(copies % kinds > 0, np.append(arcs.links, NO_LINK)[first_arc], NO_LINK)
    tail_copy, arc = each_in_ranges(np.searchsorted(arcs.tails, node), np.searchsorted(arcs.tails, node + 1))
    copied = Arcs(*(column[arc] for column in arcs))
    return RouteGraph(
        copied._replace(tails=tail_copy, heads=head_copy[arc], links_before=link_in[tail_copy]),
        Nodes(*(column[node] for column in graph.nodes)),
    )


def _with_named_routes(problem: Problem, corridor: Corridor, graph: RouteGraph) -> RouteGraph:
    """The corridor may hold a named route too, but never at a lower price than its own chain does."""
    prices, minutes, fastest = (
        problem.route_prices,
        problem.network.minutes[corridor.aircraft],
        corridor.fastest_minutes,
    )
    airborne, change = prices.airborne[corridor.aircraft], 0.0 if corridor.given_route is None else prices.change
    arcs, nodes = [], [Nodes(*np.array([[0], [0], [fastest]]))]
    longest, count = 0, 1
    if not corridor.keeps_given_route:
        own, to_go, last = graph.arcs, graph.nodes.to_go, len(graph.nodes.to_go) - 1
        excess, unnamed = minutes[own.links] + to_go[own.heads] - to_go[own.tails], np.zeros(len(own.links), bool)
        paid = airborne * excess + np.where(own.tails == 0, prices.reroute + change, 0)
        heads = np.where(own.heads == last, _DESTINATION, own.heads)
        arcs.append(own._replace(heads=heads, prices=paid, is_filed=unnamed, is_named=unnamed))
        nodes.append(Nodes(*(column[1:last] for column in graph.nodes)))
        longest, count = graph.nodes.latest[last], last
    for route in [corridor.standing_route] if corridor.keeps_given_route else corridor.named_routes:
        flown, is_filed = minutes[route].cumsum(), np.array_equal(route, corridor.filed_route)
        price = 0.0 if is_filed else prices.reroute + airborne * (flown[-1] - fastest)
        price += 0.0 if np.array_equal(route, corridor.standing_route) else change
        arcs.append(_chain(route, count, price, is_filed))
        nodes.append(Nodes(flown[:-1], flown[:-1], flown[-1] - flown[:-1]))
        longest, count = max(longest, flown[-1]), count + len(route) - 1
    nodes.append(Nodes(*np.array([[fastest], [longest], [0]])))

    joined = Arcs(*map(np.concatenate, zip(*arcs, strict=True)))
    joined.heads[joined.heads == _DESTINATION] = count
    order = np.argsort(joined.tails, kind="stable")
    return RouteGraph(
        Arcs(*(column[order] for column in joined)), Nodes(*map(np.concatenate, zip(*nodes, strict=True)))
    )


def _chain(route: np.ndarray, first_node: int, price: float, is_filed: bool) -> Arcs:
    between = np.arange(first_node, first_node + len(route) - 1)
    return Arcs(
        links=route,
        tails=np.append(0, between),
        heads=np.append(between, _DESTINATION),
        links_before=np.append(NO_LINK, route[:-1]),
        prices=np.append(price, np.zeros(len(between))),
        is_filed=np.full(len(route), is_filed),
        is_named=np.ones(len(route), bool),
    )
