"""Sector outlines. The map draws them, and an import places its links by them."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from atfm_core.files.columns import Column
from atfm_core.files.geojson import Feature, id_of, parse_features, property_text, shapes_of
from atfm_core.files.skipping import feature_fault, nothing_usable, skipping_notes

Outlines = dict[str, Any]  # a GeoJSON geometry for each sector
UNNAMED = "has no property 'sector', and no id"
_NAME = Column("sector", synonyms="id designator icao name sectorid sectorname ident code fir")
_SURELY_CROSSES = 300  # degrees of longitude between the ends of an edge


def parse_outlines(text: str, file: str) -> tuple[Outlines, list[str]]:
    """The polygons of a GeoJSON file by their sector, and notes on the features that were skipped."""
    parts: dict[str, list[shapely.Polygon]] = {}
    skipped = []
    for number, feature in enumerate(parse_features(text, file), start=1):
        name = property_text(feature, _NAME) or id_of(feature)
        try:
            polygons = polygons_of(feature)
            if not name:
                raise ValueError(UNNAMED)
        except ValueError as error:
            skipped.append(feature_fault(file, number, name, error))
        else:
            parts.setdefault(name, []).extend(polygons)
    if skipped and not parts:
        raise nothing_usable("outlines", file, skipped)
    return outlines_from(parts), skipping_notes(skipped)


def polygons_of(feature: Feature) -> list[shapely.Polygon]:
    """Raises ValueError with the cause, if it has none."""
    shapes = shapes_of(feature)
    if not (polygons := [shape for shape in shapes if shape.geom_type == "Polygon"]):
        raise ValueError(f"is a {shapes[0].geom_type}, not a polygon")
    return list(map(_with_short_edges, polygons))


def outlines_from(parts: Mapping[str, list[shapely.Polygon]]) -> Outlines:
    return {
        name: json.loads(shapely.to_geojson(shapes[0] if len(shapes) == 1 else shapely.MultiPolygon(shapes)))
        for name, shapes in parts.items()
    }


def _with_short_edges(polygon: shapely.Polygon) -> shapely.Polygon:
    """Every later step takes an edge the short way round the Earth, so one that means the long way gets more corners.

    GeoJSON's edges are straight in degrees, but many files let one from 170° to −170° cross the antimeridian. Between
    the plain cases, the reading holds in which the ring does not cross itself, or else runs anticlockwise as it should.
    """
    corners = shapely.get_coordinates(polygon.exterior)
    if not 180 <= np.abs(np.diff(corners[:, 0])).max() < _SURELY_CROSSES:
        return polygon
    moved = np.column_stack([np.unwrap(corners[:, 0], period=360), corners[:, 1]])
    readings = [polygon.exterior, shapely.LinearRing(moved)]
    straight, crossing = ((ring.is_simple, ring.is_ccw) for ring in readings)
    is_closed = np.isclose(moved[0, 0], moved[-1, 0])
    is_straight = np.abs(corners[:, 0]).max() >= 180 or (straight > crossing if is_closed else straight[0])
    return shapely.segmentize(polygon, 90) if is_straight else polygon


def outlines_text(outlines: Outlines) -> str:
    features = [
        {"type": "Feature", "properties": {"sector": name}, "geometry": geometry} for name, geometry in outlines.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
