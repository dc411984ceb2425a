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


def unit_vectors(lat: Any, lon: Any) -> np.ndarray:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lat_lon(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance_to_arcs_nm(lat: float, lon: float, from_lat: Any, from_lon: Any, to_lat: Any, to_lon: Any) -> np.ndarray:
    """From one point to the nearest point of each great-circle arc."""
    point, start, end = unit_vectors(lat, lon), unit_vectors(from_lat, from_lon), unit_vectors(to_lat, to_lon)
    pole = np.cross(start, end)
    abeam = (np.cross(pole, start) @ point > 0) & (np.cross(end, pole) @ point > 0)
    across = np.arcsin(np.minimum(np.abs(pole @ point) / np.maximum(np.linalg.norm(pole, axis=-1), 1e-15), 1))
    to_ends = np.minimum(distance_nm(lat, lon, from_lat, from_lon), distance_nm(lat, lon, to_lat, to_lon))
    return np.where(abeam, across * EARTH_RADIUS_NM, to_ends)


def circle(lat: float, lon: float, radius_nm: float) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes of a closed ring."""
    centre, north = unit_vectors(lat, lon), unit_vectors(lat + 90, lon)
    bearings, angle = np.linspace(0, 2 * np.pi, 49)[:, None], radius_nm / EARTH_RADIUS_NM
    outward = np.cos(bearings) * north + np.sin(bearings) * np.cross(north, centre)
    return lat_lon(np.cos(angle) * centre + np.sin(angle) * outward)


def samples_along(arcs: np.ndarray, step_nm: float) -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors at most `step_nm` apart along [arc, (from lat, from lon, to lat, to lon)], and the arc of each."""
    angles = distance_nm(*arcs.T) / EARTH_RADIUS_NM
    counts = np.ceil(angles * EARTH_RADIUS_NM / step_nm).astype(int).clip(1) + 1
    arc = np.repeat(np.arange(len(arcs)), counts)
    turned = (np.arange(len(arc)) - (counts.cumsum() - counts)[arc]) / (counts - 1)[arc] * angles[arc]
    start, end = unit_vectors(*arcs.T[:2]), unit_vectors(*arcs.T[2:])
    ahead = np.cross(np.cross(start, end), start)
    ahead /= np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-15)
    return np.cos(turned)[:, None] * start[arc] + np.sin(turned)[:, None] * ahead[arc], arc


def bearing_degrees(lat: Any, lon: Any, to_lat: Any, to_lon: Any) -> np.ndarray:
    centre, north, target = unit_vectors(lat, lon), unit_vectors(lat + 90, lon), unit_vectors(to_lat, to_lon)
    return np.degrees(np.arctan2(target @ np.cross(north, centre), target @ north)) % 360
