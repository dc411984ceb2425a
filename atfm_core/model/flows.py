"""Flows: the flights that have the same routes to choose from, at the same prices."""

import threading
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from atfm_core.model.corridors import Corridor, build_corridors
from atfm_core.model.network import Network, build_network
from atfm_core.scenario.name_lists import split_names
from atfm_core.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Routing:
    network: Network
    corridors: list[Corridor]  # one for each flow
    flow: np.ndarray  # by flight


def build_routing(scenario: Scenario, allocations: pd.DataFrame) -> Routing:
    """Flights share a flow if they share their airports, their type, and their filed and given routes.

    `allocations` has a row for each flight.
    """
    plain, filed, given = _between_airports(scenario), scenario.flights["route"], allocations["route"]
    has_given, is_pinned = allocations["has_route"], allocations["keeps_route"]
    if (filed == "").all() and not has_given.any():
        return plain
    network, points = plain.network, set(plain.network.points)
    link_ends = zip(network.points[network.tail], network.points[network.head], strict=True)
    link_between = {ends: link for link, ends in enumerate(link_ends)}

    @cache
    def links_of(route: str) -> np.ndarray:
        return np.array([link_between[ends] for ends in pairwise(split_names(route, points))], np.int32)

    numbers: dict[tuple[int, str, str, bool, bool], int] = {}
    keys = zip(plain.flow.tolist(), filed.tolist(), given.tolist(), has_given.tolist(), is_pinned.tolist(), strict=True)
    flow, corridors = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64), []
    for pair, filed_text, given_text, is_given, pinned in numbers:
        corridor = plain.corridors[pair]
        if filed_text:
            corridor = replace(corridor, filed_route=links_of(filed_text))
        if is_given:
            route = links_of(given_text) if given_text else corridor.filed_route
            corridor = replace(corridor, given_route=route, keeps_given_route=pinned)
        corridors.append(corridor)
    return Routing(network, corridors, flow)


def forget_corridors() -> None:
    """For a measurement in which building them is to count."""
    _between_airports.cache_clear()


def _routing_key(scenario: Scenario) -> str:
    tables = ("airports", "waypoints", "links", "sectors", "aircraft", "flights")
    return scenario.fingerprint(tables, ("time_step_minutes", "max_detour_minutes"))


@cached(LRUCache(4), key=_routing_key, lock=threading.Lock())
def _between_airports(scenario: Scenario) -> Routing:
    """A flow for each pair of airports and type. No β, event or cost changes these, so they are kept."""
    network, table = build_network(scenario), scenario.flights
    ends = [network.points.get_indexer(table[end]) for end in ("origin", "destination")]
    keys = np.column_stack([*ends, network.types.get_indexer(table["aircraft"])])
    flows, flow = np.unique(keys, axis=0, return_inverse=True)
    return Routing(network, build_corridors(network, flows, scenario.settings.max_detour_minutes), flow)
