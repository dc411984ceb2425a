"""The links that each flow may use: the paper's per-pair link sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from atfm_core.common.compiled import compiled
from atfm_core.model.network import Network


@dataclass(frozen=True, eq=False)
class Corridor:
    """An acyclic graph. Its nodes are numbered in flying order, from the origin (0) to the destination.

    Each arc is one link; arcs are sorted by tail, and every one lies on a route.
    The filed route and the given one may be flown too, whether or not they lie in the graph.
    """

    origin: int
    destination: int
    aircraft: int
    links: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    minutes_from_origin: np.ndarray  # f, by node
    minutes_to_go: np.ndarray  # b, by node
    longest_to_node: np.ndarray  # minutes of the slowest way from the origin
    most_legs: int
    fastest_route: np.ndarray  # its links; of several, the shortest
    filed_route: np.ndarray  # the fastest, unless flights.csv states another
    given_route: np.ndarray | None = None  # by an earlier plan
    keeps_given_route: bool = False  # no other may be flown

    @property
    def named_routes(self) -> list[np.ndarray]:
        """The filed route; and the given one, if that is another."""
        is_another = self.given_route is not None and not np.array_equal(self.given_route, self.filed_route)
        return [self.filed_route, self.standing_route] if is_another else [self.filed_route]

    @property
    def standing_route(self) -> np.ndarray:
        """The one that is flown if nothing is changed."""
        return self.filed_route if self.given_route is None else self.given_route

    @property
    def destination_node(self) -> int:
        return len(self.minutes_to_go) - 1

    @property
    def fastest_minutes(self) -> int:
        return int(self.minutes_to_go[0])


def build_corridors(network: Network, flows: np.ndarray, max_detour_minutes: int) -> list[Corridor]:
    """A corridor for each row (origin, destination, aircraft type) of `flows`."""
    corridors = {}
    for aircraft in np.unique(flows[:, 2]):
        members = np.flatnonzero(flows[:, 2] == aircraft)
        minutes = network.minutes[aircraft]
        from_origin = _fastest(network, network.tail, network.head, minutes, flows[members, 0])
        to_go = _fastest(network, network.head, network.tail, minutes, flows[members, 1])
        for flow in members.tolist():
            origin, destination, _ = flows[flow].tolist()
            corridors[flow] = _corridor(
                network, flows[flow].tolist(), from_origin[origin], to_go[destination], max_detour_minutes
            )
    return [corridors[flow] for flow in range(len(flows))]


def _fastest(
    network: Network, tail: np.ndarray, head: np.ndarray, minutes: np.ndarray, airports: np.ndarray
) -> dict[int, np.ndarray]:
    """Minutes from each of `airports` to every point, never through another airport."""
    points = len(network.points)
    # Links leave an airport from a twin of it, which no link enters.
    twin = np.where(tail >= network.waypoints, tail + points, tail)
    graph = csr_array((minutes.astype(float), (twin, head)), shape=(2 * points, 2 * points))
    airports = np.unique(airports)
    table = dijkstra(graph, indices=airports + points)[:, :points]
    table[np.arange(len(airports)), airports] = 0
    return dict(zip(airports.tolist(), table, strict=True))


def _corridor(network: Network, flow: Sequence[int], f: np.ndarray, b: np.ndarray, max_detour: int) -> Corridor:
    origin, destination, aircraft = flow
    minutes, allowed = network.minutes[aircraft], f[destination] + max_detour
    links = np.flatnonzero((f + b <= allowed)[network.tail])
    links = links[f[network.tail[links]] + minutes[links] + b[network.head[links]] <= allowed]
    tail, head = network.tail[links], network.head[links]
    progress = f[tail] - b[tail]
    usable = (
        (f[head] - b[head] > progress)
        & ((tail < network.waypoints) | (tail == origin))
        & ((head < network.waypoints) | (head == destination))
    )
    links = links[usable][np.argsort(progress[usable], kind="stable")]
    tail, head = network.tail[links], network.head[links]
    longest, legs, onward = np.full((3, len(f)), -1)
    longest[origin] = legs[origin] = 0
    _walk(tail, head, minutes[links], network.length_nm[links], links, destination, longest, legs, onward)

    route, point = [], origin
    while point != destination:
        route.append(onward[point])
        point = int(network.head[route[-1]])
    fastest, points = np.array(route, np.int32), np.append(np.flatnonzero(onward >= 0), destination)
    points = points[np.lexsort((points, f[points] - b[points]))]
    node = np.full(len(f), -1, np.int32)
    node[points] = np.arange(len(points))
    tails, heads = node[tail], node[head]
    kept = np.flatnonzero((tails >= 0) & (heads >= 0))
    kept = kept[np.argsort(tails[kept].astype(np.int64) * len(points) + heads[kept])]
    return Corridor(
        origin=origin,
        destination=destination,
        aircraft=aircraft,
        links=links[kept].astype(np.int32),
        tails=tails[kept],
        heads=heads[kept],
        minutes_from_origin=f[points].astype(np.int64),
        minutes_to_go=b[points].astype(np.int64),
        longest_to_node=longest[points],
        most_legs=int(legs[destination]),
        fastest_route=fastest,
        filed_route=fastest,
    )


@compiled
def _walk(
    tails: np.ndarray,
    heads: np.ndarray,
    minutes: np.ndarray,
    lengths: np.ndarray,
    links: np.ndarray,
    destination: int,
    longest: np.ndarray,
    legs: np.ndarray,
    onward: np.ndarray,
) -> None:
    """Forward over arcs in flying order, for each point's `longest` time and most `legs` from the origin.

    Then back, for the link `onward` from each point that is on a route: the fastest way, and of those the shortest.
    """
    for arc in range(len(links)):
        u, v = tails[arc], heads[arc]
        if longest[u] >= 0:
            longest[v], legs[v] = max(longest[v], longest[u] + minutes[arc]), max(legs[v], legs[u] + 1)
    minutes_to_go, nm_to_go = np.zeros(len(onward)), np.zeros(len(onward))
    for arc in range(len(links) - 1, -1, -1):
        u, v = tails[arc], heads[arc]
        if longest[u] >= 0 and (v == destination or onward[v] >= 0):
            way = (minutes_to_go[v] + minutes[arc], np.rint((nm_to_go[v] + lengths[arc]) * 1e6) / 1e6, links[arc])
            if onward[u] < 0 or way < (minutes_to_go[u], nm_to_go[u], onward[u]):
                minutes_to_go[u], nm_to_go[u], onward[u] = way
