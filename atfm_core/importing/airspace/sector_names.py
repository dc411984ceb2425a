"""Names for invented sectors, after the large airport that is nearest: ORD-NE lies north-east of O'Hare."""

from collections import Counter

import numpy as np
import pandas as pd

from atfm_core.common.geography import bearing_degrees, distance_nm, lat_lon, unit_vectors
from atfm_core.common.places import city_of

_POINTS = {
    "N": "north",
    "NE": "north-east",
    "E": "east",
    "SE": "south-east",
    "S": "south",
    "SW": "south-west",
    "W": "west",
    "NW": "north-west",
}
_NEARBY_NM = 60  # within this, an airport's size counts for more than its distance


def centre_of(places: np.ndarray) -> tuple[float, float]:
    lat, lon = lat_lon(unit_vectors(*places.T).sum(axis=0))
    return float(lat), float(lon)


def name_sectors(centres: list[tuple[float, float]], airports: pd.DataFrame, movements: np.ndarray) -> pd.DataFrame:
    """`sector` and `name` for each (lat, lon). Of those that would share a name, the nearest to the airport has it."""
    lat, lon = airports["lat"].to_numpy(), airports["lon"].to_numpy()
    distances = np.array([distance_nm(*centre, lat, lon) for centre in centres])
    namesakes = (movements / (distances + _NEARBY_NM) ** 2.5).argmax(axis=1)
    rows, uses = {}, Counter[str]()
    for sector in np.argsort(distances[np.arange(len(centres)), namesakes], kind="stable").tolist():
        airport = airports.iloc[namesakes[sector]]
        bearing = bearing_degrees(airport["lat"], airport["lon"], *centres[sector])
        point = list(_POINTS)[round(float(bearing) / 45) % len(_POINTS)]
        code = f"{airport['iata'] or airport['airport']}-{point}"
        uses[code] += 1
        number = str(uses[code]) if uses[code] > 1 else ""
        city = city_of(airport["airport"], airport["lat"], airport["lon"]) or airport["airport"]
        rows[sector] = code + number, f"{city} {_POINTS[point]} {number}".strip()
    return pd.DataFrame([rows[sector] for sector in range(len(centres))], columns=["sector", "name"])
