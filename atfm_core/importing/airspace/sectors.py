"""Which sector each link is in: the one that holds its midpoint."""

import json

import numpy as np
import shapely

from atfm_core.common.geography import EARTH_RADIUS_NM, unit_vectors
from atfm_core.importing.airspace.lattice import Tiling
from atfm_core.scenario.outlines import Outlines

_ABOUT_THIS_MANY_BLOCKS, _SMALLEST_BLOCK_NM = 24, 120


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


def blocks(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, Outlines]:
    """Invented sectors that cover the places: a name for each place, and the outlines."""
    size_nm = max(_SMALLEST_BLOCK_NM, float(np.ptp(unit_vectors(lat, lon), axis=0).max()) * EARTH_RADIUS_NM / 40)
    while len(np.unique(Tiling(size_nm).tiles_at(lat, lon))) > _ABOUT_THIS_MANY_BLOCKS:
        size_nm *= 1.1
    tiling = Tiling(size_nm)
    tiles, members = np.unique(tiling.tiles_at(lat, lon), return_inverse=True)
    names = [f"G{number}" for number in range(1, len(tiles) + 1)]
    boxes = shapely.to_geojson(shapely.box(*tiling.bounds(tiles).round(4).T))
    return np.array(names, object)[members], dict(zip(names, map(json.loads, boxes), strict=True))
