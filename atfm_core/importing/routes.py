"""A schedule's filed routes, as points of the network that its flights are to fly."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from atfm_core.common.geography import distance_nm
from atfm_core.common.wording import counted
from atfm_core.importing.airspace.connections import ends_of
from atfm_core.scenario.name_lists import split_names
from atfm_core.scenario.validation import directed_links


def filed_routes(written: pd.Series, tables: Mapping[str, pd.DataFrame]) -> tuple[list[str], list[str]]:
    """The `route` of each flight in `tables`, and notes.

    `written` has each as a flight plan gives it, with airways, speeds and levels among its points. The waypoints that
    the network knows are kept, and the shortest way joins each to the next.
    """
    if not (stated := int((written != "").sum())):
        return written.tolist(), []
    graph = _graph_of(tables)
    waypoints = set(tables["waypoints"]["waypoint"]) & set(graph)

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

    flights = tables["flights"]
    routes = [*map(flown, written.tolist(), flights["origin"].tolist(), flights["destination"].tolist())]
    kept = sum(map(bool, routes))
    notes = [f"The filed routes of {counted(kept, 'flight')} were laid on the network."] if kept else []
    if kept < stated:
        notes.append(
            f"The routes of {counted(stated - kept, 'flight')} do not fit the network, so each files the fastest."
        )
    return routes, notes


def _graph_of(tables: Mapping[str, pd.DataFrame]) -> nx.DiGraph:
    """Links weigh their length in NM: the stated one, or else the great circle's."""
    links, graph = directed_links(tables["links"]), nx.DiGraph()
    great_circle = distance_nm(*ends_of(links, tables["airports"], tables["waypoints"]).T)
    stated = links.get("length_nm", np.nan)
    lengths = np.where(np.isnan(stated), great_circle, stated)
    graph.add_weighted_edges_from(zip(links["from"].tolist(), links["to"].tolist(), lengths, strict=True))
    return graph
