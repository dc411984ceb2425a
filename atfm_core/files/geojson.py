"""The features of a GeoJSON file."""

import json
from typing import Any

import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.decoding import TextFile

Feature = dict[str, Any]


def is_geojson(file: TextFile) -> bool:
    return file.text.lstrip().startswith("{")


def parse_features(text: str, file: str) -> list[Feature]:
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


def properties_of(feature: Feature) -> dict[str, Any]:
    return {key.casefold(): value for key, value in (feature.get("properties") or {}).items()}


def shape_of(feature: Feature, number: int, file: str) -> shapely.Geometry:
    shape = shapely.from_geojson(json.dumps(feature.get("geometry")), on_invalid="ignore")
    if shape is None or shape.is_empty:
        raise InputError(Fault(f"feature {number} has no valid geometry.", file))
    west, south, east, north = shape.bounds
    if max(-south, north) > 90 or max(-west, east) > 360:
        raise InputError(Fault(f"feature {number} is not in degrees of longitude, then latitude.", file))
    return shapely.force_2d(shape)
