"""Which sector each link is in: the one that holds its midpoint."""

import numpy as np
import shapely

from atfm_core.scenario.outlines import Outlines


def sectors_at(outlines: Outlines, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """A sector's name for each place, or nothing. Where outlines overlap, the smallest holds."""
    names = np.full(len(lat), "", object)
    parts = [
        (name, _in_one_piece(part))
        for name, geometry in outlines.items()
        for part in shapely.get_parts(shapely.geometry.shape(geometry))
    ]
    for name, part in sorted(parts, key=lambda named: -named[1].area):
        for turn in (-360, 0, 360):
            names[shapely.intersects_xy(part, lon + turn, lat)] = name
    return names


def _in_one_piece(polygon: shapely.Polygon) -> shapely.Polygon:
    """An edge from 179° to −179° crosses the antimeridian. One from −180° to 180° goes round the Earth."""

    def unwrapped(corners: np.ndarray) -> np.ndarray:
        return np.column_stack([np.unwrap(corners[:, 0], discont=180, period=360), corners[:, 1]])

    corners = shapely.get_coordinates(polygon.exterior)
    moved = unwrapped(corners)
    if moved[0, 0] != moved[-1, 0] or not shapely.Polygon(moved).area:  # it holds a pole, or is a whole band
        return polygon
    return shapely.transform(polygon, unwrapped)
