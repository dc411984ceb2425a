"""Resolving airports: from the code in a schedule to a scenario's own airport, the user's, or one of the world's."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from atfm_core.common.geography import EARTH_RADIUS_NM, unit_vectors
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import first_few, quoted
from atfm_core.files.numbers import parse_coordinate
from atfm_core.importing.schedule.rows import ScheduleRows

ENDS = ("origin", "destination")
_GIVE_A_TABLE = Message(
    "give a table of code, lat, lon and timezone{how}", how=Advice(" (--airports FILE, or “Airports” in the dashboard)")
)
_SAME_ZONE_NM, _MOST_NAMED = 60, 8


class UnknownAirport(Message):
    """Why a row is left out: nothing places the airport with this `code`."""

    @classmethod
    def of(cls, code: str) -> Self:
        return cls("unknown airport {shown}", shown=quoted(code), code=code)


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


@cache
def _zones() -> tuple[np.ndarray, np.ndarray]:
    """Where the world's airports are, and their time zones."""
    _, lat, lon, _, _, zones = zip(*dict.fromkeys(_world().values()), strict=True)
    return unit_vectors(np.array(lat), np.array(lon)), np.array(zones, object)


def _with_zone(airport: Airport) -> Airport:
    """One that states no time zone has that of the nearest airport, unless that is far off."""
    if airport.timezone:
        return airport
    places, zones = _zones()
    closeness = places @ unit_vectors(airport.lat, airport.lon)
    is_near = closeness.max() >= np.cos(_SAME_ZONE_NM / EARTH_RADIUS_NM)
    return airport._replace(timezone=zones[closeness.argmax()] if is_near else "")


class AirportBook:
    """A network's `own` airports come first, then those `given` by the user, and then the world's."""

    def __init__(self, own: pd.DataFrame | None = None, given: Sequence[Airport] = ()) -> None:
        airports = [] if own is None else [Airport(*row) for row in own[list(Airport._fields)].to_numpy().tolist()]
        self._own = {airport.iata.upper(): airport for airport in airports if airport.iata}
        self._own |= {airport.airport.upper(): airport for airport in airports}
        self._own |= {airport.airport: airport for airport in airports}
        self._given = {a.iata: a for a in given if a.iata} | {a.airport: a for a in given}

    def find(self, code: str) -> Airport | None:
        own = self._own.get(code) or self._own.get(code.upper())
        if own and own.timezone:
            return own
        public = self._public(code.upper())
        own = own or (public and (self._own.get(public.airport) or self._own.get(public.iata)))
        # An invented airport may share a real one's code, but not its place.
        if own and public and _is_same_place(own, public):
            return own._replace(timezone=own.timezone or public.timezone)
        return own or public

    def given_for(self, code: str) -> Airport | None:
        """The user's own row for an airport, under whichever of its codes."""
        listed = _world().get(code.upper())
        others = (self._given.get(other) for other in (listed.airport, listed.iata)) if listed else ()
        return self._given.get(code.upper()) or next(
            (a for a in others if a and listed and _is_same_place(a, listed)), None
        )

    def _public(self, code: str) -> Airport | None:
        given, listed = self.given_for(code), _world().get(code)
        if given and listed and _is_same_place(given, listed):  # it keeps its usual code, by which a network knows it
            return listed._replace(
                **{part: value for part in Airport._fields[1:] if (value := getattr(given, part)) != ""}
            )
        return _with_zone(given) if given else listed


def _is_same_place(one: Airport, other: Airport) -> bool:
    return abs(one.lat - other.lat) + abs(one.lon - other.lon) < 1


def _positions_in(rows: ScheduleRows) -> dict[str, Airport]:
    """By code, where the rows themselves place their airports. A code with several places, as ZZZZ has, gets none."""
    places: dict[str, list[Airport]] = {}
    for end in (end for end in ENDS if rows.has(f"{end}_lat", f"{end}_lon")):
        cells = pd.concat([rows.text(name) for name in (end, f"{end}_lat", f"{end}_lon")], axis=1).drop_duplicates()
        for code, lat, lon in cells.to_numpy().tolist():
            with suppress(ValueError):
                position = parse_coordinate(lat, "latitude"), parse_coordinate(lon, "longitude")
                if code and any(position):  # 0, 0 stands for no position
                    places.setdefault(code.upper(), []).append(Airport(code.upper(), *position, "", "", ""))
    return {code: first for code, (first, *rest) in places.items() if all(_is_same_place(first, a) for a in rest)}


def resolve_airports(rows: ScheduleRows, book: AirportBook, *, must_be_known: bool) -> dict[str, Airport]:
    """Resolve `origin` and `destination`, and the time zone of each. Returns the airports that were found."""
    airports: dict[str, Airport] = {}
    placed, elsewhere = _positions_in(rows), set()
    for end in ENDS:
        found = {code: book.find(code) for code in rows.text(end).unique().tolist()}
        for code, airport in found.items():
            if (stated := placed.get(code.upper())) and not airport:
                found[code] = _with_zone(stated)
            elif stated and airport and not _is_same_place(stated, airport):
                elsewhere.add(code)
        unknown = {code: UnknownAirport.of(code) for code, airport in found.items() if not airport}
        rows.leave_out(
            rows.text(end).isin([code for code in unknown if code.upper() in ("", "NA")]), f"it has no {end}"
        )
        if must_be_known:
            codes = rows.text(end)
            # As objects, or pandas would keep only their text.
            rows.leave_out(codes.isin(unknown), pd.Series([*map(unknown.get, codes.tolist())], codes.index, object))
        names = {code: airport.airport if airport else code.upper() for code, airport in found.items()}
        zones = {code: airport.timezone if airport else "" for code, airport in found.items()}
        rows.resolved[end] = rows.text(end).map(names).astype("str")
        rows.resolved[f"{end}_zone"] = rows.text(end).map(zones).astype("str")
        airports |= {airport.airport: airport for airport in found.values() if airport}
    if elsewhere:
        template = "The file places {codes} far from the known position, which was used. To move an airport, {how}."
        rows.warnings.append(Message(template, codes=first_few(sorted(elsewhere), _MOST_NAMED), how=_GIVE_A_TABLE))
    return airports


def unknown_airport_advice(rows: ScheduleRows) -> list[str]:
    """What to do about the airports that were not found, if there are any."""
    codes = [each.fields["code"] for each in dict.fromkeys(rows.reasons.tolist()) if isinstance(each, UnknownAirport)]
    if not codes:
        return []
    if all(re.fullmatch(r"1\d{4}", code) for code in codes):
        remedy = "Those look like BTS airport IDs: download ORIGIN and DEST too, or"
    else:
        remedy = "To add an airport, such as one that has closed,"
    named = first_few([*map(quoted, codes)], _MOST_NAMED)
    return [Message("No position is known for {codes}. {remedy} {how}.", codes=named, remedy=remedy, how=_GIVE_A_TABLE)]
