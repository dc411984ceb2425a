"""The cities that the world's airports serve."""

import re
from functools import cache


@cache
def _cities() -> dict[str, tuple[str, float, float]]:
    import airportsdata

    return {
        code: (_first(record["city"]), record["lat"], record["lon"]) for code, record in airportsdata.load().items()
    }


def city_of(icao: str, lat: float, lon: float) -> str:
    """Nothing for an invented airport, which may share a real one's code but not its place."""
    city, real_lat, real_lon = _cities().get(icao, ("", lat, lon))
    return city if abs(lat - real_lat) + abs(lon - real_lon) < 1 else ""


def _first(cities: str) -> str:
    """Of those that share an airport, as in Raleigh/Durham; or of a city and its region."""
    return re.split("[/,]", cities)[0].strip()
