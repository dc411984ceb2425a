"""Sector outlines, which only the map uses."""

import json
from typing import Any

import shapely

from atfm_core.errors import Fault, InputError

Outlines = dict[str, Any]  # a GeoJSON geometry for each sector


def parse_outlines(text: str, file: str) -> Outlines:
    """The polygons of a GeoJSON file by their `sector` property. Parts of one sector are joined."""
    parts: dict[str, list[Any]] = {}
    for number, feature in enumerate(parse_features(text, file), start=1):
        if not (name := sector_of(feature)):
            raise InputError(Fault(f"feature {number} has no property 'sector'.", file))
        shape = shape_of(feature, number, file)
        if shape.geom_type not in ("Polygon", "MultiPolygon"):
            raise InputError(Fault(f"feature {number} is a {shape.geom_type}, not a polygon.", file))
        parts.setdefault(name, []).extend(shapely.get_parts(shape))
    return {
        name: json.loads(shapely.to_geojson(shapes[0] if len(shapes) == 1 else shapely.MultiPolygon(shapes)))
        for name, shapes in parts.items()
    }


def properties_of(feature: dict[str, Any]) -> dict[str, Any]:
    return {key.casefold(): value for key, value in (feature.get("properties") or {}).items()}


def sector_of(feature: dict[str, Any]) -> str:
    names = (properties_of(feature).get(key) for key in ("sector", "id", "designator", "icao", "name"))
    return next((str(name).strip() for name in names if name is not None), "")


def parse_features(text: str, file: str) -> list[dict[str, Any]]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(Fault(f"this is not JSON: {error.msg}.", file, error.lineno)) from None
    except RecursionError:
        raise InputError(Fault("this JSON is nested too deeply.", file)) from None
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(
        isinstance(feature, dict) and isinstance(feature.get("properties") or {}, dict) for feature in features
    ):
        raise InputError(Fault("this is not a GeoJSON FeatureCollection.", file))
    return features


def shape_of(feature: dict[str, Any], number: int, file: str) -> shapely.Geometry:
    shape = shapely.from_geojson(json.dumps(feature.get("geometry")), on_invalid="ignore")
    if shape is None or shape.is_empty:
        raise InputError(Fault(f"feature {number} has no valid geometry.", file))
    west, south, east, north = shape.bounds
    if max(-south, north) > 90 or max(-west, east) > 360:
        raise InputError(Fault(f"feature {number} is not in degrees of longitude, then latitude.", file))
    return shapely.force_2d(shape)


def outlines_text(outlines: Outlines) -> str:
    features = [
        {"type": "Feature", "properties": {"sector": name}, "geometry": geometry} for name, geometry in outlines.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
