"""Sector outlines, which only the map uses."""

import json
from typing import Any

import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.geojson import Feature, parse_features, properties_of, shape_of

Outlines = dict[str, Any]  # a GeoJSON geometry for each sector


def parse_outlines(text: str, file: str) -> Outlines:
    return outlines_of(parse_features(text, file), file)


def outlines_of(features: list[Feature], file: str) -> Outlines:
    """The polygons of a GeoJSON file by their `sector` property. Parts of one sector are joined."""
    parts: dict[str, list[Any]] = {}
    for number, feature in enumerate(features, start=1):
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


def sector_of(feature: Feature) -> str:
    names = (properties_of(feature).get(key) for key in ("sector", "id", "designator", "icao", "name"))
    return next((str(name).strip() for name in names if name is not None), "")


def outlines_text(outlines: Outlines) -> str:
    features = [
        {"type": "Feature", "properties": {"sector": name}, "geometry": geometry} for name, geometry in outlines.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
