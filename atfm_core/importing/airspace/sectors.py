"""Which sector each link is in: the one that holds its midpoint."""

import numpy as np
import shapely

from atfm_core.common.geography import unwrap
from atfm_core.scenario.outlines import Outlines


def sectors_at(outlines: Outlines, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """A sector's name for each place, or nothing. Where outlines overlap, the smallest holds."""
    names = np.full(len(lat), "", object)
    parts = [
        (name, in_one_piece(part))
        for name, geometry in outlines.items()
        for part in shapely.get_parts(shapely.geometry.shape(geometry))
    ]
    for name, part in sorted(parts, key=lambda named: -named[1].area):
        west, south, east, north = part.bounds
        in_band = np.flatnonzero((south <= lat) & (lat <= north))
        for turn in (-360, 0, 360):
            if len(near := in_band[(west <= lon[in_band] + turn) & (lon[in_band] + turn <= east)]):
                names[near[shapely.intersects_xy(part, lon[near] + turn, lat[near])]] = name
    return names


def in_one_piece(polygon: shapely.Polygon) -> shapely.Polygon:
    """An edge from 179° to −179° crosses the antimeridian. One from −180° to 180° goes round the Earth."""
    corners = shapely.get_coordinates(polygon.exterior)
    moved = np.column_stack([np.unwrap(corners[:, 0], period=360), corners[:, 1]])
    if abs(moved[0, 0] - moved[-1, 0]) > 180 or not shapely.Polygon(moved).area:  # it holds a pole, or is a whole band
        return polygon
    centre = (moved[:, 0].min() + moved[:, 0].max()) / 2
    holes = [shapely.get_coordinates(ring) for ring in polygon.interiors]
    return shapely.Polygon(moved, [np.column_stack([unwrap(hole[:, 0], centre), hole[:, 1]]) for hole in holes])
