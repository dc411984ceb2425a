"""Resolving airports: from the code in a schedule to a scenario's own airport, or else one of the world's."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from atfm_core.common.wording import quoted
from atfm_core.importing.schedule.rows import ScheduleRows

ENDS = ("origin", "destination")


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


def resolve_airports(rows: ScheduleRows, book: AirportBook, *, must_be_known: bool) -> dict[str, Airport]:
    """Resolve `origin` and `destination`, and the time zone of each. Returns the airports that were found."""
    airports: dict[str, Airport] = {}
    for end in ENDS:
        found = {code: book.find(code) for code in rows.text(end).unique().tolist()}
        unknown = {code: f"unknown airport {quoted(code)}" for code, airport in found.items() if not airport}
        rows.leave_out(
            rows.text(end).isin([code for code in unknown if code.upper() in ("", "NA")]), f"it has no {end}"
        )
        if must_be_known:
            rows.leave_out(rows.text(end).isin(unknown), rows.text(end).map(unknown))
        names = {code: airport.airport if airport else code.upper() for code, airport in found.items()}
        zones = {code: airport.timezone if airport else "" for code, airport in found.items()}
        rows.resolved[end] = rows.text(end).map(names).astype("str")
        rows.resolved[f"{end}_zone"] = rows.text(end).map(zones).astype("str")
        airports |= {airport.airport: airport for airport in found.values() if airport}
    return airports
