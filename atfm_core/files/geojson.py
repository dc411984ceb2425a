"""The features of a GeoJSON file."""

import json
import re
from typing import Any

import numpy as np
import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import cell_text
from atfm_core.files.columns import Column, header_key
from atfm_core.files.decoding import TextFile

Feature = dict[str, Any]
_OF_A_GEOMETRY = {"type", "coordinates", "geometries"}


class NotGeoJsonError(InputError):
    """The file is JSON of another kind."""


def is_geojson(file: TextFile) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[\[\]{])", file.text))


def parse_features(text: str, file: str) -> list[Feature]:
    """A bare geometry is one feature. An entry that is no feature has no geometry."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(Fault(f"this is not JSON: {error.msg}.", file, error.lineno)) from None
    except RecursionError:
        raise InputError(Fault("this JSON is nested too deeply.", file)) from None
    features = document.get("features", [document]) if isinstance(document, dict) else document
    is_a_collection = isinstance(document, dict) and "features" in document
    if not isinstance(features, list) or not (is_a_collection or any(map(_has_a_geometry, features))):
        raise NotGeoJsonError(Fault("this is JSON, but not a GeoJSON FeatureCollection.", file))
    if any(isinstance(entry, dict) and "attributes" in entry and "type" not in entry for entry in features):
        raise NotGeoJsonError(Fault("this is Esri's JSON, and not GeoJSON.", file))
    return [_feature(entry if isinstance(entry, dict) else {}) for entry in features]


def _has_a_geometry(entry: object) -> bool:
    return isinstance(entry, dict) and ("geometry" in entry or {"type"} < entry.keys() & _OF_A_GEOMETRY)


def _feature(entry: dict[str, Any]) -> Feature:
    is_geometry = "coordinates" in entry or "geometries" in entry
    properties = entry["properties"] if isinstance(entry.get("properties"), dict) else {}
    return entry | {"properties": properties, "geometry": entry if is_geometry else entry.get("geometry")}


def property_text(feature: Feature, column: Column) -> str:
    """The property that goes by one of the column's headers, as a cell."""
    properties = {header_key(key): value for key, value in feature["properties"].items()}
    values = (properties.get(key) for key in column.keys)
    return next(filter(None, (cell_text(value) for value in values if isinstance(value, str | int | float))), "")


def id_of(feature: Feature) -> str:
    return cell_text(feature["id"]) if isinstance(feature.get("id"), str | int | float) else ""


def shapes_of(feature: Feature) -> list[shapely.Geometry]:
    """Its points, lines and polygons, one by one, with open rings closed. Raises ValueError with the cause."""
    try:
        shapes = _shapes(feature["geometry"] or {"geometries": []})
    except (KeyError, TypeError, IndexError, RecursionError):
        raise ValueError("has no valid geometry") from None
    if not shapes:
        raise ValueError("has no geometry")
    return shapes


def _shapes(geometry: dict[str, Any]) -> list[shapely.Geometry]:
    if "geometries" in geometry:
        return [shape for member in geometry["geometries"] for shape in _shapes(member)]
    kind = str(geometry["type"]).casefold()
    parts = geometry["coordinates"] if kind.startswith("multi") else [geometry["coordinates"]]
    make = {"point": _point, "linestring": _line, "polygon": _polygon}[kind.removeprefix("multi")]
    shapes, causes = [], []
    for part in filter(None, parts):
        try:
            shapes.append(make(part))
        except _NoExtentError as error:  # it covers nothing, so the other parts are the whole
            causes.append(error)
    if causes and not shapes:
        raise causes[0]
    return shapes


class _NoExtentError(ValueError):
    """A line of one position, or a ring of two."""


def _positions(listed: list[Any]) -> np.ndarray:
    try:
        positions = np.array([(float(lon), float(lat)) for lon, lat, *_ in listed]).reshape(-1, 2)
    except (ValueError, TypeError, OverflowError):
        raise ValueError("has a position that is not a pair of numbers") from None
    if not (np.abs(positions) <= (360, 90)).all():
        raise ValueError("is not in degrees of longitude, then latitude")
    return positions


def _point(position: list[Any]) -> shapely.Geometry:
    return shapely.Point(_positions([position])[0])


def _line(listed: list[Any]) -> shapely.Geometry:
    if len(positions := _positions(listed)) < 2:
        raise _NoExtentError("has a line of only one position")
    return shapely.LineString(positions)


def _polygon(listed: list[Any]) -> shapely.Geometry:
    shell, *holes = rings = [_positions(ring) for ring in listed]
    has_area = [len({*map(tuple, ring.tolist())}) >= 3 for ring in rings]
    if not has_area[0]:
        raise _NoExtentError("has fewer than three corners")
    return shapely.Polygon(shell, [hole for hole, is_kept in zip(holes, has_area[1:], strict=True) if is_kept])
