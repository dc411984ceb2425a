"""The world's airports, by code and by name."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from atfm_core.importing.schedule.former_airports import CLOSED, NO_LONGER_SERVED, RENAMED

_FILLERS = {"airport", "international", "intl", "int", "apt", "aeropuerto", "aeroporto", "aeroport", "flughafen"}
_MILITARY = re.compile(r"\b(Air Base|Air Force|Army|Naval|RAF|RAAF|AFB|Air Station|Seaplane|Heliport)\b", re.I)
_OTHER_NAMES = {
    "saigon": "SGN", "hochiminh": "SGN", "bombay": "BOM", "madras": "MAA", "calcutta": "CCU", "bengaluru": "BLR",
    "delhi": "DEL", "bali": "DPS", "frankfurt": "FRA", "munchen": "MUC", "wien": "VIE", "lisboa": "LIS",
    "goa": "GOI GOX",
}  # fmt: skip
_MOST_ALIKE = 12  # a word that more names than this hold says nothing


class Airport(NamedTuple):
    airport: str
    lat: float
    lon: float
    iata: str
    name: str
    timezone: str


@cache
def _records() -> list[Any]:
    import airportsdata

    return list(airportsdata.load().values())


@cache
def world() -> dict[str, Airport]:
    """By ICAO code, IATA code and, for US airports that have neither, the FAA's. Former codes fill the gaps."""
    airports = [Airport(r["icao"], r["lat"], r["lon"], r["iata"], r["name"], r["tz"]) for r in _records()]
    by_faa = {record["lid"]: airport for record, airport in zip(_records(), airports, strict=True)}
    closed = [Airport(*row) for row in CLOSED]
    by_code = by_faa | {a.iata: a for a in closed + airports} | {a.airport: a for a in closed + airports}
    by_code = {old: by_code[new] for old, new in RENAMED.items() if new in by_code} | by_code
    return {code: airport for code, airport in by_code.items() if code}


def plain_words(text: str) -> list[str]:
    """In lower case, without accents or punctuation."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d").replace("'", ""))
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text))


def _name_words(name: str) -> list[str]:
    return [word for word in plain_words(name) if word not in _FILLERS]


@cache
def _cities() -> dict[str, Any]:
    """Those with several airports, by IATA's code for the whole city."""
    import airportsdata

    return dict(airportsdata.load_iata_macs())


@cache
def _names() -> tuple[dict[str, list[str]], dict[str, set[str]]]:
    """IATA codes by the name of their city, run together; and the words that describe each."""
    by_city: dict[str, list[str]] = {}
    for city in _cities().values():
        by_city.setdefault("".join(_name_words(city["name"])), []).extend(city["airports"])
    civil = [record for record in _records() if record["iata"] and not _MILITARY.search(record["name"])]
    words = {}
    for record in sorted(civil, key=lambda record: "International" not in record["name"]):
        for name in (*re.split(r"[/(]", record["city"]), record["name"]):
            by_city.setdefault("".join(_name_words(name)), []).append(record["iata"])
        words[record["iata"]] = set(_name_words(f"{record['name']} {record['city']}"))
    return by_city | {name: codes.split() for name, codes in _OTHER_NAMES.items()}, words


def code_within(text: str) -> str | None:
    """Of `Porto (OPO)`, `OPO - Porto`, `Porto OPO` or `OPO/LPPR`."""
    patterns = [r"[(\[] ?([A-Z]{3,4})\b(?: ?/ ?[A-Z]{3,4})? ?[)\]]", r"^([A-Z]{3,4})(?: ?[/:(]| [-–] )"]
    patterns += [r"[-–/] ([A-Z]{3})$"] if text.isupper() else [r"^([A-Z]{3,4})\b.", r"[^,][ /-]([A-Z]{3,4})$"]
    return next((code for pattern in patterns for code in re.findall(pattern, text) if code in world()), None)


def airports_of_city_code(code: str) -> list[str]:
    return list(_cities().get(code.upper(), {}).get("airports", ()))


def airports_named(text: str) -> list[str]:
    """The IATA codes that a city's or an airport's name may mean, the likeliest first."""
    (by_city, described), words = _names(), _name_words(text)
    if not re.search(r"[^\W\d_]{3}", "".join(words)):
        return []
    codes = by_city.get("".join(words)) or [code for code, own in described.items() if own.issuperset(words)]
    if not codes and "," in text:
        place, _, region = text.rpartition(",")
        codes, key = airports_named(place), plain_words(region)
        there = (r for r in _records() if r["iata"] in codes)
        codes = [r["iata"] for r in there if key in (plain_words(r["country"]), plain_words(r["subd"]))] or codes
    codes = [code for code in dict.fromkeys(codes) if code in world()]
    codes = [code for code in codes if code not in NO_LONGER_SERVED] or codes
    return codes if len(codes) <= _MOST_ALIKE or "".join(words) in by_city else []
