"""The frame of a map: its bounds, and land and outlines moved to its side of the antimeridian."""

import json
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from shapely import affinity

from atfm_core.common.geography import central_longitude, unwrap
from atfm_core.model.network import Network

Ring = list[list[float]]
_TOP_LATITUDE = 84  # Mercator has no poles
_OUTER_SHARE = 0.04  # of the traffic, on each side, that does not count toward its core
_NEAR_THE_CORE = 0.25  # of the core's width or height


def mercator(lat: Any) -> np.ndarray:
    """Northing, in degrees of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -_TOP_LATITUDE, _TOP_LATITUDE)))))


@dataclass(frozen=True)
class Frame:
    """Longitudes may pass ±180, so that a map of the Pacific is in one piece."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lats: np.ndarray, lons: np.ndarray) -> Self:
        if not len(lats):
            return cls(-170, -50, 170, 65)
        lons = unwrap(lons, central_longitude(lons))
        return cls(float(lons.min() - 0.5), float(lats.min() - 0.5), float(lons.max() + 0.5), float(lats.max() + 0.5))

    @property
    def centre_lon(self) -> float:
        return (self.west + self.east) / 2

    @property
    def size(self) -> float:
        return max(self.east - self.west, self.north - self.south)

    def bulk(self, positions: np.ndarray, weights: np.ndarray) -> "Frame":
        """Without the few far places that would make the rest small; or this frame, if that gains little."""
        positions, weights = positions[weights > 0], weights[weights > 0]
        if not len(positions):
            return self
        shares = [_OUTER_SHARE, 1 - _OUTER_SHARE]
        low, high = np.quantile(positions, shares, axis=0, weights=weights, method="inverted_cdf")
        reach = _NEAR_THE_CORE * (high - low)
        near = positions[((positions >= low - reach) & (positions <= high + reach)).all(axis=1)]
        bulk = Frame(*(near.min(axis=0) - 0.5).tolist(), *(near.max(axis=0) + 0.5).tolist())
        return bulk if len(near) < len(positions) and bulk.size < 0.7 * self.size else self

    def positions(self, network: Network) -> np.ndarray:
        """[point, (lon, lat)]"""
        return np.column_stack([unwrap(network.lon, self.centre_lon), network.lat]).round(4)

    def rings(self, geometry: dict[str, Any]) -> list[Ring]:
        """The outer edge of each part of a GeoJSON polygon."""
        rings = []
        for part in shapely.get_parts(shapely.geometry.shape(geometry)):
            ring = shapely.get_coordinates(part.exterior)
            lons = np.unwrap(ring[:, 0], period=360)
            ring[:, 0] = lons + unwrap(lons.mean(), self.centre_lon) - lons.mean()
            rings.append(ring.round(4).tolist())
        return rings


@cache
def world() -> np.ndarray:
    document = json.loads((Path(__file__).parent / "basemap" / "land.geojson").read_bytes())
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in document["features"]]
    return shapely.get_parts(shapes)


@lru_cache(16)
def land(frame: Frame, tolerance: float) -> list[Ring]:
    """Coastlines in the frame and as far around it as a wide window shows, true to `tolerance` degrees."""
    reach = min(2 * frame.size, 50) + 4
    box = (
        max(frame.west - reach, frame.centre_lon - 180),
        max(frame.south - reach, -85),
        min(frame.east + reach, frame.centre_lon + 180),
        min(frame.north + reach, 85),
    )
    rings = []
    for turn in (-360, 0, 360):
        nearby = world()[shapely.intersects(shapely.envelope(world()), affinity.translate(shapely.box(*box), -turn))]
        for shape in nearby:
            clipped = shapely.clip_by_rect(affinity.translate(shape, turn), *box).simplify(tolerance)
            parts = [part for part in shapely.get_parts(clipped) if part.area > (2 * tolerance) ** 2]
            rings += [shapely.get_coordinates(part.exterior).round(2).tolist() for part in parts]
    return rings
