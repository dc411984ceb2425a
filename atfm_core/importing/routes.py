"""A schedule's filed routes, as points of the network that its flights are to fly."""

from functools import cache
from itertools import pairwise

import networkx as nx
import pandas as pd

from atfm_core.common.wording import counted
from atfm_core.model.network import build_network
from atfm_core.scenario.name_lists import split_names
from atfm_core.scenario.scenario import Scenario


def with_filed_routes(scenario: Scenario, written: pd.Series) -> tuple[Scenario, list[str]]:
    """`written` has each flight's route as a flight plan gives it, with airways, speeds and levels among its points.

    The waypoints that the network knows are kept, and the shortest way joins each to the next.
    """
    if not (stated := int((written != "").sum())):
        return scenario, []
    network, graph = build_network(scenario), nx.DiGraph()
    graph.add_weighted_edges_from(
        zip(network.points[network.tail], network.points[network.head], network.length_nm, strict=True)
    )
    waypoints = set(scenario.waypoints["waypoint"]) & set(graph)

    @cache
    def way(tail: str, head: str) -> list[str]:
        """The points after `tail`. No way leads through an airport."""
        if graph.has_edge(tail, head):
            return [head]
        usable = nx.subgraph_view(graph, filter_node=lambda point: point in waypoints or point in (tail, head))
        return nx.bidirectional_dijkstra(usable, tail, head)[1][1:]

    @cache
    def flown(text: str, origin: str, destination: str) -> str:
        words = (word if word in waypoints else word.split("/")[0].upper() for word in split_names(text, waypoints))
        named = [word for word in dict.fromkeys(words) if word in waypoints]
        try:
            points = [origin, *(point for ends in pairwise([origin, *named, destination]) for point in way(*ends))]
        except nx.NetworkXNoPath:
            return ""
        return " ".join(points) if named and len(set(points)) == len(points) else ""

    flights = scenario.flights
    routes = [*map(flown, written.tolist(), flights["origin"].tolist(), flights["destination"].tolist())]
    kept = sum(map(bool, routes))
    notes = [f"The filed routes of {counted(kept, 'flight')} were laid on the network."] if kept else []
    if kept < stated:
        notes.append(
            f"The routes of {counted(stated - kept, 'flight')} do not fit the network, so each files the fastest."
        )
    return scenario.with_tables(flights=flights.assign(route=routes)), notes
