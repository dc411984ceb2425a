"""Links between airports and the airways around them."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from atfm_core.common.geography import distance_nm, lat_lon, unit_vectors
from atfm_core.importing.airspace.lattice import nearest_in_each_direction
from atfm_core.importing.airspace.segments import Airways
from atfm_core.scenario.validation import directed_links

_DIRECTIONS = 6
TERMINAL_NM = 60  # added at each airport, for the time lost in climbing, or in descending and lining up


def airport_links(airports: pd.DataFrame, airways: Airways, usual_nm: float | None, farthest_nm: float) -> pd.DataFrame:
    """To the nearest waypoint within `usual_nm` in each direction, and to the nearest of the main network.

    Without `usual_nm`, it follows from how far apart the waypoints around the airport are.
    """
    names, places = airways.waypoints["waypoint"].to_numpy(), airways.waypoints[["lat", "lon"]].to_numpy(float)
    is_main, links = _largest_connected_part(airways), []
    for airport, lat, lon in airports[["airport", "lat", "lon"]].to_numpy().tolist():
        distances = distance_nm(lat, lon, *places.T)
        nearest = np.argsort(distances, kind="stable")
        nearest = nearest[distances[nearest] <= farthest_nm]
        close = nearest[distances[nearest] <= usual_nm] if usual_nm else nearest[: 2 * _DIRECTIONS]
        around = close[nearest_in_each_direction(np.array([lat, lon]), places[close], _DIRECTIONS)]
        chosen = {*around, *nearest[is_main[nearest]][:1]}
        links += [(airport, names[waypoint], distances[waypoint] + TERMINAL_NM) for waypoint in sorted(chosen)]
    return _two_way(pd.DataFrame(links, columns=["from", "to", "length_nm"]))


def _two_way(links: pd.DataFrame) -> pd.DataFrame:
    return links.assign(length_nm=links["length_nm"].astype(float).round(1), two_way=True)


def _largest_connected_part(airways: Airways) -> np.ndarray:
    names, directed = pd.Index(airways.waypoints["waypoint"]), directed_links(airways.links)
    ends = tuple(names.get_indexer(directed[end]) for end in ("from", "to"))
    graph = coo_array((np.ones(len(directed)), ends), (len(names), len(names)))
    parts = connected_components(graph, connection="strong")[1]
    return parts == np.bincount(parts).argmax()


def direct_links(pairs: pd.DataFrame, arcs: np.ndarray, longest_nm: float) -> pd.DataFrame:
    """Between airports so close that any way by a lattice would be a long way round."""
    distances = distance_nm(*arcs.T)
    links = pd.DataFrame(np.sort(pairs[["origin", "destination"]].to_numpy(object), axis=1), columns=["from", "to"])
    links = links.assign(length_nm=distances + 2 * TERMINAL_NM)[distances <= longest_nm]
    return _two_way(links.drop_duplicates(["from", "to"]))


def ends_of(links: pd.DataFrame, airports: pd.DataFrame, waypoints: pd.DataFrame) -> np.ndarray:
    """[link, (from lat, from lon, to lat, to lon)]"""
    places = pd.concat([airports.set_index("airport"), waypoints.set_index("waypoint")])[["lat", "lon"]]
    return np.hstack([places.loc[links[end]].to_numpy(float) for end in ("from", "to")])


def midpoints_of(arcs: np.ndarray) -> np.ndarray:
    """[arc, (lat, lon)]"""
    return np.column_stack(lat_lon(unit_vectors(*arcs.T[:2]) + unit_vectors(*arcs.T[2:])))
