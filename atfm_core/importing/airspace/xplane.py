"""X-Plane's awy.dat. Version 640 has positions; 1100 takes them from earth_fix.dat and earth_nav.dat."""

import re
from collections.abc import Callable, Iterator, Mapping

from atfm_core.common.errors import Fault
from atfm_core.common.wording import quoted
from atfm_core.files.numbers import parse_coordinate
from atfm_core.importing.airspace.segments import Fix, Segment

POSITION_FILES = ("fix.dat", "nav.dat")  # how their names end
_HEADER = re.compile(r"\s*(?:[IA]\s+)?(\d{3,4}) Version.*", re.IGNORECASE)
_FIX, _NAVAIDS = "11", {"2": "2", "3": "3", "12": "3", "13": "3"}  # airways count a DME as a VHF aid
Places = dict[tuple[str, str, str], Fix]  # by name, region and type


def is_xplane(text: str) -> bool:
    return bool(_HEADER.match(text))


def needs_positions(text: str) -> bool:
    """Whether a file that starts so is of a version that only names its waypoints."""
    return bool((header := _HEADER.match(text)) and int(header[1]) >= 1000)


def _each_record(file: str, text: str, skipped: list[Fault], read: Callable[[list[str]], object]) -> Iterator:
    for number, line in enumerate(text.splitlines(), start=1):
        if (words := line.split()) and words not in (["I"], ["A"], ["99"]) and not _HEADER.match(line):
            try:
                yield read(words)
            except ValueError as error:
                skipped.append(Fault(f"{error}.", file, number))


def _fix(name: str, lat: str, lon: str) -> Fix:
    try:
        return Fix(name, parse_coordinate(lat, "latitude"), parse_coordinate(lon, "longitude"))
    except ValueError as error:
        raise ValueError(f"the position of {quoted(name)} {error}") from None


def _fix_record(words: list[str]) -> tuple[tuple[str, str, str], Fix] | None:
    is_en_route = words[3:4] == ["ENRT"] and len(words) > 4
    return ((words[2], words[4], _FIX), _fix(words[2], *words[:2])) if is_en_route else None


def _navaid_record(words: list[str]) -> tuple[tuple[str, str, str], Fix] | None:
    is_used = words[0] in _NAVAIDS and len(words) > 9
    return ((words[7], words[9], _NAVAIDS[words[0]]), _fix(words[7], *words[1:3])) if is_used else None


def xplane_places(texts: Mapping[str, str], skipped: list[Fault]) -> Places:
    """From the files of fixes and navaids, by their names. Lines that cannot be read are added to `skipped`."""
    places: Places = {}
    for file, text in texts.items():
        read = _fix_record if file.casefold().endswith("fix.dat") else _navaid_record
        for key, fix in filter(None, _each_record(file, text, skipped, read)):
            places.setdefault(key, fix)
    return places


def xplane_segments(file: str, text: str, places: Places, skipped: list[Fault]) -> Iterator[Segment]:
    is_by_name = needs_positions(text)

    def segment(words: list[str]) -> Segment:
        if len(words) < 7:
            raise ValueError("this line is too short for an airway segment")
        return _named_segment(words, places) if is_by_name else Segment(_fix(*words[:3]), _fix(*words[3:6]))

    return _each_record(file, text, skipped, segment)


def _named_segment(words: list[str], places: Places) -> Segment:
    ends = []
    for name, region, kind in (words[:3], words[3:6]):
        if (name, region, kind) not in places:
            raise ValueError(f"{quoted(name)} has no position in earth_fix.dat or earth_nav.dat")
        ends.append(places[name, region, kind])
    start, end = ends[::-1] if words[6] == "B" else ends
    return Segment(start, end, two_way=words[6] not in ("F", "B"))
