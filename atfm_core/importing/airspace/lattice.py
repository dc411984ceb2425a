"""Invented airways for a schedule that has none: a lattice that is as fine as the traffic is dense."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from atfm_core.common.geography import (
    EARTH_RADIUS_NM,
    bearing_degrees,
    distance_nm,
    lat_lon,
    samples_along,
    unit_vectors,
)
from atfm_core.importing.airspace.segments import Fix, Segment

_SPACINGS_NM = (45, 60, 90, 135, 200, 300, 450)  # finer, and rounding to minutes would tell
_MOST_WAYPOINTS = 900
_LEAST_TRAFFIC = 0.12  # in flights, near a waypoint. A lone flight of 600 NM or less gets the finest spacing
_DIRECTIONS = 12
_BAND, _REACH = 1.5, 2.3  # in spacings: how far waypoints lie from a great circle, and how long a link is
_LEAST_APART = 0.55  # in spacings: how near a waypoint may be to one of a finer lattice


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
    samples = samples_along(arcs, reach_nm / 2)[0]
    samples = samples[np.unique((samples * 8 * EARTH_RADIUS_NM / reach_nm).round() @ [1, 1e5, 1e10], True)[1]]
    distances = KDTree(samples).query(unit_vectors(lat, lon), distance_upper_bound=reach_nm / EARTH_RADIUS_NM)[0]
    return np.isfinite(distances)


def lattice(arcs: np.ndarray, flights: np.ndarray) -> tuple[list[Segment], np.ndarray]:
    """Airways around `arcs`, each of which has so many `flights`; and the spacing at each of their waypoints."""
    levels = [_Level.of(spacing, arcs, flights) for spacing in _SPACINGS_NM]
    enough = _LEAST_TRAFFIC
    while sum((level.is_chosen(enough)).sum() for level in levels) > _MOST_WAYPOINTS and enough < flights.sum():
        enough *= 1.1
    places, spacings = np.zeros((0, 2)), np.zeros(0)
    for level in levels:
        new = level.places[level.is_chosen(enough)]
        if len(places):
            to_finer = KDTree(unit_vectors(*places.T)).query(unit_vectors(*new.T))[0] * EARTH_RADIUS_NM
            new = new[to_finer > _LEAST_APART * level.spacing]
        places, spacings = np.vstack([places, new]), np.append(spacings, np.full(len(new), level.spacing))
    fixes = [Fix("", lat, lon) for lat, lon in places.tolist()]
    return [Segment(fixes[one], fixes[other]) for one, other in _neighbours(places, spacings)], spacings


@dataclass(frozen=True, eq=False)
class _Level:
    """The places that a lattice of one spacing could have, and the traffic around each.

    A flight counts by the share of its way that lies there, so a short flight asks for finer airways than a long one.
    """

    spacing: float
    places: np.ndarray
    traffic: np.ndarray  # within reach at this spacing
    finer_traffic: np.ndarray  # and at the next finer

    @classmethod
    def of(cls, spacing: float, arcs: np.ndarray, flights: np.ndarray) -> Self:
        tiling, position = Tiling(spacing), _SPACINGS_NM.index(spacing)
        places = np.column_stack(tiling.centres(tiling.all_tiles()))
        places = places[near_arcs(places[:, 0], places[:, 1], arcs, _BAND * spacing)]
        is_coarsest = spacing == _SPACINGS_NM[-1]
        return cls(
            spacing,
            places,
            np.full(len(places), np.inf) if is_coarsest else _traffic_near(places, arcs, flights, spacing),
            _traffic_near(places, arcs, flights, _SPACINGS_NM[position - 1]) if position else np.zeros(len(places)),
        )

    def is_chosen(self, enough: float) -> np.ndarray:
        """Whether this is the finest spacing that has `enough` traffic there."""
        return (self.traffic >= enough) & (self.finer_traffic < enough)


def _traffic_near(places: np.ndarray, arcs: np.ndarray, flights: np.ndarray, spacing: float) -> np.ndarray:
    samples, arc = samples_along(arcs, spacing / 2)
    patches = Tiling(spacing / 2)
    tiles, tile = np.unique(patches.tiles_at(*lat_lon(samples)), return_inverse=True)
    traffic = np.bincount(tile, (flights / np.bincount(arc))[arc])
    near = KDTree(unit_vectors(*places.T)).sparse_distance_matrix(
        KDTree(unit_vectors(*patches.centres(tiles))), _BAND * spacing / EARTH_RADIUS_NM, output_type="ndarray"
    )
    return np.bincount(near["i"], traffic[near["j"]], len(places))


def _neighbours(places: np.ndarray, spacings: np.ndarray) -> list[tuple[int, int]]:
    """Each place is joined to the nearest in each direction, which keeps routes straight at any density (Yao, 1982)."""
    vectors, pairs = unit_vectors(*places.T), set()
    for one, near in enumerate(KDTree(vectors).query_ball_point(vectors, _REACH * spacings / EARTH_RADIUS_NM)):
        others = np.array([other for other in near if other != one], int)
        for other in others[nearest_in_each_direction(places[one], places[others], _DIRECTIONS)].tolist():
            pairs.add((min(one, other), max(one, other)))
    return sorted(pairs)


def nearest_in_each_direction(place: np.ndarray, others: np.ndarray, directions: int) -> np.ndarray:
    """Which of `others` are nearest to `place`, in each of so many equal ranges of bearing. Rows are (lat, lon)."""
    by_distance = np.argsort(distance_nm(*place, *others.T), kind="stable")
    direction = np.round(bearing_degrees(*place, *others[by_distance].T) * directions / 360) % directions
    return by_distance[np.unique(direction, return_index=True)[1]]
