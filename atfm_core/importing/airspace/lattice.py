"""Invented airways for a schedule that has none: a lattice around the great circles that are flown."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from atfm_core.common.geography import EARTH_RADIUS_NM, along_arcs, unit_vectors
from atfm_core.importing.airspace.segments import Fix, Segment

_SPACINGS_NM = (600, 450, 360, 300, 240, 180, 150, 120, 90, 75, 60, 45)  # finer, and rounding to minutes would tell
_MOST_WAYPOINTS = 400
_BAND, _REACH = 1.5, 2.3  # in spacings: how far waypoints lie from a great circle, and how long a link is


@dataclass(frozen=True)
class Tiling:
    """Nearly square tiles, in rows of latitude that each go once round the Earth. None spans the antimeridian."""

    size_nm: float

    @property
    def _rows(self) -> int:
        return max(1, round(180 * 60 / self.size_nm))

    def _columns(self, rows: np.ndarray) -> np.ndarray:
        return np.maximum(3, np.round(2 * self._rows * np.sin((rows + 0.5) * np.pi / self._rows))).astype(np.int64)

    def tiles_at(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """A number for the tile of each place."""
        rows = ((lat + 90) / 180 * self._rows).astype(np.int64).clip(0, self._rows - 1)
        columns = self._columns(rows)
        return ((lon + 180) / 360 * columns).astype(np.int64) % columns * self._rows + rows

    def bounds(self, tiles: np.ndarray) -> np.ndarray:
        """[tile, (west, south, east, north)]"""
        columns, rows = np.divmod(tiles, self._rows)
        width, height = 360 / self._columns(rows), 180 / self._rows
        west, south = columns * width - 180, rows * height - 90
        return np.column_stack([west, south, west + width, south + height])

    def centres(self, tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        west, south, east, north = self.bounds(tiles).T
        return (south + north) / 2, (west + east) / 2

    def all_tiles(self) -> np.ndarray:
        rows = np.arange(self._rows)
        return np.concatenate([np.arange(count) * self._rows + row for row, count in enumerate(self._columns(rows))])


def near_arcs(lat: np.ndarray, lon: np.ndarray, arcs: np.ndarray, reach_nm: float) -> np.ndarray:
    """Which places are about `reach_nm` or less from one of `arcs`: [arc, (from lat, from lon, to lat, to lon)]."""
    samples = along_arcs(arcs, reach_nm / 2)
    samples = samples[np.unique((samples * 8 * EARTH_RADIUS_NM / reach_nm).round() @ [1, 1e5, 1e10], True)[1]]
    distances = KDTree(samples).query(unit_vectors(lat, lon), distance_upper_bound=reach_nm / EARTH_RADIUS_NM)[0]
    return np.isfinite(distances)


def lattice(arcs: np.ndarray) -> tuple[list[Segment], float]:
    """The finest lattice that stays quick to solve, and its spacing."""
    places, spacing = np.zeros((0, 2)), 0.0
    for finer in _SPACINGS_NM:
        tiling = Tiling(finer)
        centres = np.column_stack(tiling.centres(tiling.all_tiles()))
        centres = centres[near_arcs(centres[:, 0], centres[:, 1], arcs, _BAND * finer)]
        if spacing and len(centres) > _MOST_WAYPOINTS:
            break
        places, spacing = centres, finer
    fixes = [Fix("", lat, lon) for lat, lon in places.tolist()]
    pairs = KDTree(unit_vectors(*places.T)).query_pairs(_REACH * spacing / EARTH_RADIUS_NM)
    return [Segment(fixes[one], fixes[other]) for one, other in sorted(pairs)], spacing
