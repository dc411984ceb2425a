"""Sector outlines as every format gives them: pieces, each with what the file says of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from atfm_core.common.geography import unit_vectors
from atfm_core.importing.airspace.sectors import in_one_piece

_EARTH_RADIUS_NM = 3440
_STEP_DEGREES = 0.5  # between the points of an edge from which a gap is measured


@dataclass(frozen=True, eq=False)
class Piece:
    """A feature, or a ring of corners. A sector may have several."""

    number: int  # of its feature or its first row
    cells: dict[str, str]  # by `header_key`, without the blank ones
    polygons: list[shapely.Polygon]

    def overlaps(self, other: "Piece") -> bool:
        """By more than a sliver along a shared edge."""
        mine, theirs = (shapely.union_all(shapely.make_valid(each.polygons)) for each in (self, other))
        return bool(mine.intersection(theirs).area > 0.05 * min(mine.area, theirs.area))


def keys_of(pieces: Iterable[Piece]) -> list[str]:
    return list(dict.fromkeys(key for piece in pieces for key in piece.cells))


def clusters(shapes: Sequence[Sequence[shapely.Polygon]], within_nm: float) -> list[int]:
    """A number from 0 for each of `shapes`. Those that lie near one another, or near one between them, share it."""
    if len(shapes) == 1:
        return [0]
    areas = [shapely.MultiPolygon([in_one_piece(polygon) for polygon in polygons]) for polygons in shapes]
    edges = (shapely.get_coordinates(shapely.segmentize(area.boundary, _STEP_DEGREES)) for area in areas)
    trees = [KDTree(unit_vectors(edge[:, 1], edge[:, 0]) * _EARTH_RADIUS_NM) for edge in edges]
    is_near = np.zeros((len(shapes), len(shapes)), bool)
    for a, b in combinations(range(len(shapes)), 2):
        is_near[a, b] = trees[a].count_neighbors(trees[b], within_nm) or areas[a].intersects(areas[b])
    return list(connected_components(is_near, directed=False)[1].tolist())
