"""From the code in a schedule to an airport: a scenario's own first, then the world's."""

from functools import cache
from typing import NamedTuple

import pandas as pd


class Airport(NamedTuple):
    airport: str
    lat: float
    lon: float
    iata: str
    name: str
    timezone: str


@cache
def _world() -> dict[str, Airport]:
    """By ICAO code, IATA code and, for US airports that have neither, the FAA's."""
    import airportsdata

    records = airportsdata.load().values()
    airports = [Airport(r["icao"], r["lat"], r["lon"], r["iata"], r["name"], r["tz"]) for r in records]
    by_faa = {record["lid"]: airport for record, airport in zip(records, airports, strict=True)}
    by_code = by_faa | {a.iata: a for a in airports} | {a.airport: a for a in airports}
    return {code: airport for code, airport in by_code.items() if code}


class AirportBook:
    def __init__(self, own: pd.DataFrame | None = None) -> None:
        airports = [] if own is None else [Airport(*row) for row in own[list(Airport._fields)].to_numpy().tolist()]
        self._own = {airport.iata.upper(): airport for airport in airports if airport.iata}
        self._own |= {airport.airport.upper(): airport for airport in airports}
        self._own |= {airport.airport: airport for airport in airports}

    def find(self, code: str) -> Airport | None:
        own = self._own.get(code) or self._own.get(code.upper())
        if own and own.timezone:
            return own
        public = _world().get(code.upper())
        own = own or (public and (self._own.get(public.airport) or self._own.get(public.iata)))
        # An invented airport may share a real one's code, but not its place.
        if own and public and abs(own.lat - public.lat) + abs(own.lon - public.lon) < 1:
            return own._replace(timezone=own.timezone or public.timezone)
        return own or public
