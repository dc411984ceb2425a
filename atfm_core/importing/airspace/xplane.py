"""X-Plane's awy.dat. Version 640 has positions; 1100 takes them from earth_fix.dat and earth_nav.dat."""

import re
from collections.abc import Iterator, Mapping

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.numbers import parse_coordinate
from atfm_core.importing.airspace.segments import Fix, Segment

_HEADER = re.compile(r"\s*[IA]\s*[\r\n]\s*(\d{3,4}) Version", re.IGNORECASE)
_FIX, _NAVAIDS = "11", {"2": "2", "3": "3", "12": "3", "13": "3"}  # airways count a DME as a VHF aid
Places = dict[tuple[str, str, str], Fix]  # by name, region and type


def is_xplane(text: str) -> bool:
    return bool(_HEADER.match(text))


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    lines = [(number, line.split()) for number, line in enumerate(text.splitlines(), start=1) if line.strip()]
    return ((number, words) for number, words in lines[2:] if words != ["99"])


def _fix(file: str, line: int, name: str, lat: str, lon: str) -> Fix:
    try:
        return Fix(name, parse_coordinate(lat, "latitude"), parse_coordinate(lon, "longitude"))
    except ValueError as error:
        raise InputError(Fault(f"the position of {quoted(name)} {error}.", file, line)) from None


def _kind(file: str) -> str:
    return next((kind for kind in ("fix", "nav") if file.casefold().endswith(f"{kind}.dat")), "awy")


def xplane_segments(texts: Mapping[str, str]) -> Iterator[Segment]:
    places: Places = {}
    for file, text in texts.items():
        for line, words in _records(text) if _kind(file) != "awy" else ():
            if _kind(file) == "fix" and words[3:4] == ["ENRT"] and len(words) > 4:
                places[words[2], words[4], _FIX] = _fix(file, line, words[2], *words[:2])
            elif _kind(file) == "nav" and words[0] in _NAVAIDS and len(words) > 9:
                places.setdefault((words[7], words[9], _NAVAIDS[words[0]]), _fix(file, line, words[7], *words[1:3]))
    for file, text in texts.items():
        if _kind(file) == "awy" and (header := _HEADER.match(text)):
            for line, words in _records(text):
                if len(words) < 7:
                    raise InputError(Fault("this line is too short for an airway segment.", file, line))
                if int(header[1]) < 1000:
                    yield Segment(_fix(file, line, *words[:3]), _fix(file, line, *words[3:6]))
                else:
                    yield _named_segment(file, line, words, places)


def _named_segment(file: str, line: int, words: list[str], places: Places) -> Segment:
    ends = []
    for name, region, kind in (words[:3], words[3:6]):
        if (name, region, kind) not in places:
            message = f"{quoted(name)} has no position. Give earth_fix.dat and earth_nav.dat of the same cycle too."
            raise InputError(Fault(message, file, line))
        ends.append(places[name, region, kind])
    start, end = ends[::-1] if words[6] == "B" else ends
    return Segment(start, end, two_way=words[6] not in ("F", "B"))
