"""The links that each flow may use: the paper's per-pair link sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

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
    links = np.flatnonzero(f[network.tail] + minutes + b[network.head] <= allowed)
    tail, head = network.tail[links], network.head[links]
    progress = f[tail] - b[tail]
    usable = (
        (f[head] - b[head] > progress)
        & ((tail < network.waypoints) | (tail == origin))
        & ((head < network.waypoints) | (head == destination))
    )
    links = links[usable][np.argsort(progress[usable], kind="stable")]
    arcs = list(
        zip(*(a.tolist() for a in (links, network.tail[links], network.head[links], minutes[links])), strict=True)
    )

    longest, legs = {origin: 0}, {origin: 0}
    for _, u, v, n in arcs:
        if u in longest:
            longest[v] = max(longest.get(v, 0), longest[u] + n)
            legs[v] = max(legs.get(v, 0), legs[u] + 1)
    # For each point that leads to the destination: its best (minutes, distance, next link).
    onward = {destination: (0, 0.0, -1)}
    for (link, u, v, n), length in zip(arcs[::-1], network.length_nm[links[::-1]].tolist(), strict=True):
        if v in onward and u in longest:
            way = (onward[v][0] + n, round(onward[v][1] + length, 6), link)
            onward[u] = min(onward.get(u, way), way)
    route, point = [], origin
    while point != destination:
        route.append(onward[point][2])
        point = int(network.head[route[-1]])

    fastest, points = np.array(route, np.int32), np.array(list(onward))
    points = points[np.lexsort((points, f[points] - b[points]))]
    node = dict(zip(points.tolist(), range(len(points)), strict=True))
    kept = np.array(sorted((node[u], node[v], link) for link, u, v, _ in arcs if u in node and v in node), np.int32)
    return Corridor(
        origin=origin,
        destination=destination,
        aircraft=aircraft,
        links=kept[:, 2],
        tails=kept[:, 0],
        heads=kept[:, 1],
        minutes_from_origin=f[points].astype(np.int64),
        minutes_to_go=b[points].astype(np.int64),
        longest_to_node=np.array([longest[point] for point in node]),
        most_legs=legs[destination],
        fastest_route=fastest,
        filed_route=fastest,
    )
