"""Links between airports and the airways around them."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from atfm_core.common.geography import bearing_degrees, distance_nm
from atfm_core.importing.airspace.segments import Airways
from atfm_core.scenario.validation import directed_links

_DIRECTIONS = 6


def airport_links(airports: pd.DataFrame, airways: Airways, usual_nm: float, farthest_nm: float) -> pd.DataFrame:
    """To the nearest waypoint within `usual_nm` in each direction, and to the nearest of the main network."""
    waypoints, links = airways.waypoints, []
    names, lats, lons = (waypoints[column].to_numpy() for column in ("waypoint", "lat", "lon"))
    is_main = _largest_connected_part(airways)
    for airport, lat, lon in airports[["airport", "lat", "lon"]].to_numpy().tolist():
        distances = distance_nm(lat, lon, lats, lons)
        nearest = np.argsort(distances, kind="stable")
        nearest = nearest[distances[nearest] <= farthest_nm]
        close = nearest[distances[nearest] <= usual_nm]
        directions = bearing_degrees(lat, lon, lats[close], lons[close]) * _DIRECTIONS // 360
        chosen = {*close[np.unique(directions, return_index=True)[1]], *nearest[:1], *nearest[is_main[nearest]][:1]}
        links += [(airport, names[waypoint], True) for waypoint in sorted(chosen)]
    return pd.DataFrame(links, columns=["from", "to", "two_way"])


def _largest_connected_part(airways: Airways) -> np.ndarray:
    names, directed = pd.Index(airways.waypoints["waypoint"]), directed_links(airways.links)
    ends = tuple(names.get_indexer(directed[end]) for end in ("from", "to"))
    graph = coo_array((np.ones(len(directed)), ends), (len(names), len(names)))
    parts = connected_components(graph, connection="strong")[1]
    return parts == np.bincount(parts).argmax()


def direct_links(pairs: pd.DataFrame, arcs: np.ndarray, longest_nm: float) -> pd.DataFrame:
    """Between airports so close that any way by a lattice would be a long way round."""
    close = np.sort(pairs[distance_nm(*arcs.T) <= longest_nm].to_numpy(object), axis=1)
    return pd.DataFrame(close, columns=["from", "to"]).drop_duplicates().assign(two_way=True)
