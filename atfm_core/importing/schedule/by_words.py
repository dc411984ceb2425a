"""Headers that no list holds. Their words say what they may be, and their cells settle it."""

import re
from collections.abc import Iterator
from functools import lru_cache

import pandas as pd

from atfm_core.files.cells import is_blank
from atfm_core.importing.schedule.by_cells import are_clocks, are_dates, are_durations, are_times, most
from atfm_core.importing.schedule.world import code_within, plain_words, world


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_LEAVING = _set(
    "departure departures dep dept dpt depart departs departing origin orig org from source src adep std etd atd sobt "
    "eobt eobd aobt takeoff offblock partida origem saida salida origen abflug von origine partenza vertrek"
)
_ARRIVING = _set(
    "arrival arrivals arr arrv arrive arrives arriving destination dest dst des to ades sta eta ata sibt aibt "
    "landing landed inblock onblock chegada destino llegada ankunft ziel nach arrivee arrivo destinazione aankomst "
    "bestemming"
)
_SCHEDULED = _set(
    "scheduled schedule sched sch planned plan filed std sta sobt sibt prevista previsto programada programado "
    "geplant geplante prevu prevue"
)
_ESTIMATED = _set("estimated estimate est expected revised predicted etd eta estimada")
_ACTUAL = _set("actual act real atd ata aobt aibt reel reelle")
_TIME = _set("time tim datetime timestamp hora horario heure zeit uhrzeit ora utc local lt z gmt at of")
_DATE = _set("date day journey travel data fecha datum")
_PLACE = _set("airport apt aerodrome station city name code iata icao aeroporto aeropuerto aerodromo flughafen ciudad")
_FLIGHT = _set("flight flt voo vuelo vol flug volo flugnummer callsign arcid acid ident")
_AIRLINE = _set("airline carrier operator empresa aerea aerolinea compagnie companhia")
_AIRCRAFT = _set("aircraft ac acft plane equipment equipamento aeronave arctyp")
_TAIL = _set("tail registration reg matricula")
_LABELS = _set("number no nr num numero code iata icao sigla type model modelo short designator id name de do")
_BLOCK = _set("block duration elapsed duracao duracion duree dauer")
_IN_THE_AIR = _set("eet ete ttleet enroute flight flying travel")
_UNITS = _set("time total min mins minutes h hr hrs hours s sec secs seconds hhmm hh mm in")
_DIRECTION = _LEAVING | _ARRIVING | _set("direction dir a d ad da adi movement type kind bound io in nature leg")
_OTHER_THINGS = _set(
    "gate terminal stand runway delay country state region zone timezone tz offset lat lon lng latitude longitude "
    "previous prev next alternate diverted codeshare codeshared status valid effective period updated created taxi "
    "baggage belt checkin boarding weather blk pais uf"
)
_ENDS = (("origin", "departure", "date"), ("destination", "arrival", "arrival_date"))

_are_codes = most(lambda cell: (cell.upper() in world() and not cell.istitle()) or code_within(cell))
_are_names = most(lambda cell: re.search(r"[^\W\d_]{3}", cell) and not are_times([cell]))
_are_ids = most(lambda cell: re.fullmatch(r"\d{5,}(\.0)?|(?=.*\d)[\da-fA-F-]{8,}|(?=.*\d)\S{13,}", cell))
_are_designators = most(lambda cell: re.fullmatch(r"([A-Z]{3}|[A-Z]\w|\d[A-Z])[ -]?\d\w{0,4}", cell))
_are_short = most(lambda cell: re.fullmatch(r"\w{2,4}", cell))
_are_directions = most(lambda cell: is_arrival(cell) is not None)


_PHRASES = {
    r"\b(take|off|in|on|call|en|check) (off|block|sign|route|in)\b": r"\1\2",
    r"\barriv\w+ from\b": "origin",
    r"\bdepart\w+ (to|for)\b": "destination",
    r"^(scheduled|estimated|actual|gate) out\b": r"\1 departure",
    r"^(scheduled|estimated|actual|gate) in$": r"\1 arrival",
    r"^gate (departure|arrival)$": r"\1 time",
}
_VOCABULARY = frozenset().union(
    *(_LEAVING, _ARRIVING, _SCHEDULED, _ESTIMATED, _ACTUAL, _TIME, _DATE, _PLACE, _FLIGHT, _AIRLINE, _AIRCRAFT),
    *(_TAIL, _LABELS, _BLOCK, _IN_THE_AIR, _UNITS, _OTHER_THINGS),
)
_PIECES = sorted((word for word in _VOCABULARY if len(word) > 2 or word in ("of", "no", "id")), key=len, reverse=True)


@lru_cache(maxsize=4096)
def _taken_apart(run: str) -> tuple[str, ...] | None:
    """The known words that were run together, as in `depapt`."""
    if not run:
        return ()
    for word in filter(run.startswith, _PIECES):
        if (rest := _taken_apart(run[len(word) :])) is not None:
            return word, *rest
    return None


def header_words(header: str) -> set[str]:
    text = " ".join(plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:200])))
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    return {word for run in text.split() for word in _taken_apart(run) or (run,)}


def names_an_end(header: str) -> bool:
    return bool(header_words(header) & (_LEAVING | _ARRIVING))


def is_arrival(direction: str) -> bool | None:
    """What a board's column of directions says."""
    word = "".join(plain_words(direction))
    if word in _ARRIVING | {"a", "in", "inbound"}:
        return True
    return False if word in _LEAVING | {"d", "out", "outbound"} else None


def _meanings(words: set[str], cells: list[str]) -> Iterator[tuple[str, int]]:
    """The fields that a column may be, each with a rank. The lowest rank is the best."""
    timing = 0 if words & _SCHEDULED else 2 if words & _ESTIMATED else 1
    leaves, arrives = bool(words & _LEAVING), bool(words & _ARRIVING)
    has_clocks = are_times(cells) and not are_dates(cells) and (are_clocks(cells) or words & (_TIME | _SCHEDULED))
    if words & _DIRECTION and _are_directions(cells):
        yield "direction", 0
    elif words & (_BLOCK | _IN_THE_AIR) and words <= _BLOCK | _IN_THE_AIR | _UNITS | _SCHEDULED | _ESTIMATED:
        if words != {"flight"} and are_durations(cells) and not are_dates(cells):
            yield "block_minutes" if words & _BLOCK else "minutes_in_the_air", timing
    elif leaves != arrives:
        place, time, day = _ENDS[arrives]
        if has_clocks:
            yield f"actual_{time}" if words & _ACTUAL else time, timing
        elif are_dates(cells):
            yield from [] if words & _ACTUAL else [(day, timing)]
        elif _are_codes(cells):
            yield place, 0
        elif _are_names(cells) and words <= _LEAVING | _ARRIVING | _PLACE | _LABELS:
            yield place, 2 if words & {"city", "ciudad"} else 1
    elif (words & _PLACE and words <= _PLACE | _LABELS) or (leaves and not words & _TIME and _are_names(cells)):
        yield from [("other_airport", 1 - _are_codes(cells))] if _are_names(cells) else []
    elif words & _TAIL and words <= _TAIL | _AIRCRAFT | _LABELS:
        yield "tail", 0
    elif words & _AIRCRAFT and words <= _AIRCRAFT | _LABELS - {"id", "number", "no"}:
        yield "aircraft", 1 - _are_short(cells)
    elif words & _AIRLINE and words <= _AIRLINE | _LABELS | {"operating"}:
        yield "airline", 1 - _are_short(cells)
    elif words & _FLIGHT and words <= _FLIGHT | _LABELS - {"type"}:
        yield "flight", 3 if _are_ids(cells) else 0 if _are_designators(cells) else 2 if "id" in words else 1
    elif words & _DATE and words <= _DATE | _FLIGHT | _SCHEDULED | _TIME and are_dates(cells):
        yield "date", timing
    if has_clocks and leaves == arrives and words & (_TIME | _SCHEDULED | _ACTUAL):
        allowed = _TIME | _DATE | _SCHEDULED | _ESTIMATED | _ACTUAL | _FLIGHT | _LEAVING | _ARRIVING | {"movement"}
        if words <= allowed:
            yield "board_actual" if words & _ACTUAL else "board_time", timing


def _is_poor(name: str, header: str, cells: list[str], rank: int) -> bool:
    """Whether a column that has a usual header should give way to another of this `rank`."""
    if name in ("origin", "destination"):
        return rank == 0 and not _are_codes(cells)
    if name in ("departure", "arrival"):
        return rank == 0 and bool(header_words(header) & _ESTIMATED)
    if name == "airline":
        return rank == 0 and not _are_short(cells)
    is_an_id = not cells or _are_ids(cells) or ("id" in header_words(header) and not _are_designators(cells))
    return name == "flight" and rank < 2 and is_an_id


def completed(mapping: dict[str, str], sample: pd.DataFrame) -> dict[str, str]:
    """`mapping`, which goes by whole headers, with the fields that words and cells add to it or mend."""
    cells = {str(header): [c for c in column.tolist() if not is_blank(c)] for header, column in sample.items()}
    mapping = dict(mapping)
    for name in ("departure", "arrival"):  # a header such as Departure may be over places or days
        own = cells.get(mapping.get(name, ""))
        rivals = [h for h in cells if h != mapping.get(name) and cells[h] and h not in mapping.values()]
        is_timed = any(name in dict(_meanings(header_words(h), cells[h])) for h in rivals)
        if own and is_timed and (_are_names(own) or are_dates(own)):
            del mapping[name]
    best: dict[str, tuple[int, int, str]] = {}
    for header, own in cells.items():
        words = header_words(header)
        if own and header not in mapping.values() and not words & _OTHER_THINGS:
            for name, rank in _meanings(words, own):
                if name not in best or (rank, len(words)) < best[name][:2]:
                    best[name] = rank, len(words), header
    numbers = cells.get(mapping.get("flight", ""), [])
    if best.get("flight", (1,))[0] == 0 and "airline" not in {*mapping, *best} and all(map(str.isdecimal, numbers)):
        mapping.pop("flight", None)  # a number alone does not say whose flight it is
    for name, (rank, _, header) in best.items():
        if name not in mapping or _is_poor(name, mapping[name], cells.get(mapping[name], []), rank):
            mapping[name] = header
    return _settled(mapping)


def _settled(mapping: dict[str, str]) -> dict[str, str]:
    """Some columns serve only where a plainer one is lacking."""
    time, actual, in_the_air = (mapping.pop(name, "") for name in ("board_time", "board_actual", "minutes_in_the_air"))
    if time and "departure" not in mapping:
        mapping["departure"] = time
    if actual:
        mapping.setdefault("actual_departure", actual)
    if in_the_air and "arrival" not in mapping and in_the_air not in mapping.values():
        mapping.setdefault("block_minutes", in_the_air)
    if {"origin", "destination"} <= mapping.keys():
        mapping.pop("other_airport", None)
    return mapping
