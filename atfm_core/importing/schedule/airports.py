"""Resolving airports: from the code in a schedule to a scenario's own airport, the user's, or one of the world's."""

import re
import shlex
from collections.abc import Container, Sequence
from contextlib import suppress
from functools import cache
from typing import Self

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.geography import EARTH_RADIUS_NM, distance_nm, unit_vectors
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import first_few, quoted
from atfm_core.files.cells import is_blank
from atfm_core.files.numbers import parse_coordinate
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.world import (
    Airport,
    airports_named,
    airports_of_city_code,
    code_within,
    plain_words,
    world,
)

ENDS = ("origin", "destination")
_GIVE_A_TABLE = Message(
    "give a table of code, lat, lon and timezone{how}", how=Advice(" (--airports FILE, or “Airports” in the dashboard)")
)
_SAME_ZONE_NM, _MOST_NAMED, _MOST_NAMES_SHOWN = 60, 8, 40


class UnknownAirport(Message):
    """Why a row is left out: nothing places the airport with this `code`."""

    @classmethod
    def of(cls, code: str) -> Self:
        return cls("unknown airport {shown}", shown=quoted(code), code=code)


class AmbiguousCity(Message):
    """A question: which of these `codes` the file means by this `name`."""

    @classmethod
    def of(cls, name: str, codes: Sequence[str]) -> Self:
        options = first_few([f"{code} ({world()[code].name})" for code in codes], _MOST_NAMED)
        how = Advice(f" (--city {shlex.quote(name)}=CODE)")
        template = "{shown} has several airports: {options}. Say which is meant{how}."
        return cls(template, shown=quoted(name), options=options, how=how, name=name, codes=codes)


@cache
def _zones() -> tuple[np.ndarray, np.ndarray]:
    """Where the world's airports are, and their time zones."""
    _, lat, lon, _, _, zones = zip(*dict.fromkeys(world().values()), strict=True)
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

    def has_own(self, code: str) -> bool:
        """Whether the network or the user's table has it."""
        listed = self._public(code.upper())
        return bool(self.given_for(code)) or any(each in self._own for each in (code, listed and listed.airport))

    def given_for(self, code: str) -> Airport | None:
        """The user's own row for an airport, under whichever of its codes."""
        listed = world().get(code.upper())
        others = (self._given.get(other) for other in (listed.airport, listed.iata)) if listed else ()
        return self._given.get(code.upper()) or next(
            (a for a in others if a and listed and _is_same_place(a, listed)), None
        )

    def _public(self, code: str) -> Airport | None:
        given, listed = self.given_for(code), world().get(code)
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


def _codes_of_names(rows: ScheduleRows, book: AirportBook, placed: Container[str], *, ask: bool) -> dict[str, str]:
    """The code for each cell that is not one. A city with several airports is asked about."""
    chosen = {"".join(plain_words(name)): code for name, code in rows.choices.cities.items()}
    for code in filter(None, (*chosen.values(), rows.choices.airport)):
        if not book.find(code.strip()):
            raise InputError(f"unknown airport {quoted(code)}; give its IATA or ICAO code.")
    codes, named, idle = {}, {}, dict(rows.choices.cities)
    questions: dict[str, Fault] = {}
    for end in ENDS:
        cells = rows.text(end).drop_duplicates()
        # Among names, Goa is a city, and not the code of Genoa.
        are_names = 2 * sum(len(cell) > 4 or not book.find(cell) for cell in cells.tolist()) > len(cells)
        for at, cell in cells.items():
            may_be_name = len(cell) > 4 or (not cell.isupper() and (are_names or not book.find(cell)))
            if (key := "".join(plain_words(cell))) in chosen:
                codes[cell] = chosen[key].strip()
                idle = {name: code for name, code in idle.items() if "".join(plain_words(name)) != key}
            elif is_blank(cell) or cell.upper() in placed or (book.has_own(cell) if may_be_name else book.find(cell)):
                continue
            elif within := code_within(cell):
                codes[cell] = within
            else:
                options = (airports_named(cell) if may_be_name else []) or airports_of_city_code(cell)
                options = [code for code in options if book.has_own(code)] or options
                if len(options) == 1:
                    named[cell] = options[0]
                elif options and ask:
                    questions.setdefault(key, rows.fault(at, end, AmbiguousCity.of(cell, options)))
    if questions:
        raise InputError(questions.values())
    if named:
        pairs = [f"{name} as {code}" for name, code in named.items()]
        rows.notes.append(f"Names were read as airports: {first_few(pairs, _MOST_NAMES_SHOWN)}.")
    if idle:
        rows.warnings.append(f"No flight of this day names {first_few([*map(quoted, idle)], _MOST_NAMED)}.")
    return codes | named


def resolve_airports(rows: ScheduleRows, book: AirportBook, *, must_be_known: bool) -> dict[str, Airport]:
    """Resolve `origin` and `destination`, the time zone of each, and `distance_nm`. Returns the airports found."""
    airports: dict[str, Airport] = {}
    placed, elsewhere = _positions_in(rows), set()
    meant = _codes_of_names(rows, book, placed, ask=must_be_known)
    for end in ENDS:
        found = {code: book.find(meant.get(code, code)) for code in rows.text(end).unique().tolist()}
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
    positions = pd.DataFrame([(a.lat, a.lon) for a in airports.values()], list(airports), ["lat", "lon"], float)
    start, finish = (positions.reindex(rows.resolved[end]).to_numpy().T for end in ENDS)
    rows.resolved["distance_nm"] = distance_nm(*start, *finish)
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
