"""Distances and directions on a spherical Earth, in degrees and nautical miles."""

from typing import Any

import numpy as np

EARTH_RADIUS_NM = 3440.065


def distance_nm(lat: Any, lon: Any, other_lat: Any, other_lon: Any) -> np.ndarray:
    lat, lon, other_lat, other_lon = (np.radians(np.asarray(a, float)) for a in (lat, lon, other_lat, other_lon))
    haversine = np.sin((other_lat - lat) / 2) ** 2
    haversine = haversine + np.cos(lat) * np.cos(other_lat) * np.sin((other_lon - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def central_longitude(lons: Any) -> float:
    """The middle of the narrowest band that holds `lons`, even one that spans the antimeridian."""
    ordered = np.unique(np.mod(lons, 360))
    if not len(ordered):
        return 0.0
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return float(unwrap(ordered[widest] - (360 - gaps[widest]) / 2, 0))


def unwrap(lons: Any, centre: Any) -> np.ndarray:
    """`lons` moved by whole turns to within 180° of `centre`."""
    lons = np.asarray(lons, float)
    return lons - 360 * np.round((lons - centre) / 360)
