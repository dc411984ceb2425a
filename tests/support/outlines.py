"""Small GeoJSON files, and the sectors that hold some places."""

import json

import numpy as np

from atfm_core.importing.airspace.sectors import sectors_at

LINE = {"type": "LineString", "coordinates": [[1, 1], [2, 2]]}


def geojson(*features):
    listed = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def box(west, east, south=-10, north=10):
    return {"type": "Polygon", "coordinates": [[[west, south], [east, south], [east, north], [west, north]]]}


def holders(found, *lons):
    return sectors_at(found.outlines, np.ones(len(lons)), np.array(lons, float)).tolist()
