"""Eurocontrol's SO6: a line for each segment of each flight's 4D trajectory, with spaces between its fields."""

import io
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import Sheet

_HEADERS = [
    *("flight", "origin", "destination", "aircraft", "take_off", "landing", "route"),
    *("origin_lat", "origin_lon", "destination_lat", "destination_lon"),
]
# Where each field stands. Those of a segment's end follow those of its start: one place later, and a position two.
_NAME, _ORIGIN, _DESTINATION, _TYPE, _TIME, _LEVEL, _CALLSIGN, _DATE, _POSITION = 0, 1, 2, 3, 4, 6, 9, 10, 12
_FLIGHT_ID = 16  # the sequence follows it
_SEGMENT = re.compile(r"\S+ \w+ \w+ \S+ \d{1,6} \d{1,6} -?\d+ -?\d+ \d \S+ \d{5,8} \d{5,8}( \S+){4}")
_SPACES = str.maketrans('\t;|"', "    ")  # as a spreadsheet saves it
_HIGHEST_AIRPORT_LEVEL = 150
_LINES_SEARCHED = 40
_SHORTEST_STOP_SECONDS, _LONGEST_GAP_SECONDS = 600, 12 * 3600


class _Segment(NamedTuple):
    """They sort as they were flown. Many files leave the sequence at 0, so it only breaks ties."""

    start: int  # in seconds
    end: int
    sequence: int
    row: int
    line: str


@dataclass(slots=True)
class _Flight:
    row: int  # its first line
    first: list[str]  # the fields of its first segment, and of its last
    last: list[str]
    names: list[str]  # of its segments


def _fields(line: str) -> list[str]:
    line = line.upper().replace(".0 ", " ").replace(".0\t", " ")  # a program may write whole numbers with a point
    fields = line.split()
    if len(fields) >= _FLIGHT_ID and '"' not in line and ";" not in line:
        return fields
    fields = line.translate(_SPACES).split()
    return fields if len(fields) >= _FLIGHT_ID else line.translate(_SPACES).replace(",", " ").split()


def is_so6(file: TextFile) -> bool:
    lines = file.text[: 300 * _LINES_SEARCHED].splitlines()[:_LINES_SEARCHED]
    return any(_SEGMENT.match(" ".join(_fields(line))) for line in lines)


def so6_sheet(file: TextFile) -> tuple[Sheet, dict[int, str]]:
    """A row for each flight, numbered as its first line; and why some rows cannot be used."""
    flights, unusable = _flights(file.text)
    rows: dict[int, list[str]] = {number: ["?"] for number in unusable}
    for flight in flights:
        rows[flight.row] = _row(flight)
        if not _is_on_the_ground(flight.first, 0):
            unusable[flight.row] = "its first segment is in the air, so its take-off time is not known"
    return Sheet(file.name, _HEADERS, 0, lambda: iter(sorted(rows.items())), note=file.note), unusable


def _flights(text: str) -> tuple[list[_Flight], dict[int, str]]:
    """The lines of a flight need not be together, nor in order."""
    by_id: dict[tuple[str, ...], list[_Segment]] = {}
    unusable = {}
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"), start=1):
        if not (fields := _fields(line)):
            continue
        with suppress(ValueError):
            if len(fields) >= _FLIGHT_ID and _level(fields, 0) is not None:
                flight_id, sequence, *_ = *fields[_FLIGHT_ID:], "", ""
                place = int(sequence) if sequence.isdecimal() else 0
                segment = _Segment(_seconds(fields, 0), _seconds(fields, 1), place, number, line)
                by_id.setdefault((flight_id, fields[_CALLSIGN], *fields[_ORIGIN:_TYPE]), []).append(segment)
                continue
        unusable[number] = "it is not a segment with SO6's 20 fields"
    return _joined([flight for segments in by_id.values() for flight in _chains(sorted(segments))]), unusable


def _chains(segments: list[_Segment]) -> list[_Flight]:
    """An id comes again where the files of several days were joined, or where a file leaves it at 0."""
    flights: list[_Flight] = []
    for before, segment in zip([None, *segments], segments, strict=False):
        fields, gap = _fields(segment.line), segment.start - before.end if before else None
        if gap is None or gap > (_SHORTEST_STOP_SECONDS if _is_on_the_ground(fields, 0) else _LONGEST_GAP_SECONDS):
            flights.append(_Flight(segment.row, fields, fields, []))
        flight = flights[-1]
        flight.row, flight.last = min(flight.row, segment.row), fields
        flight.names.append(fields[_NAME])
    return flights


def _joined(pieces: list[_Flight]) -> list[_Flight]:
    """A piece that starts when and where another ends is the same flight, whatever its id."""

    def joint(fields: list[str], end: int) -> tuple[object, ...]:
        return fields[_CALLSIGN], *fields[_ORIGIN:_TYPE], _seconds(fields, end), *fields[_POSITION + 2 * end :][:2]

    flights = []
    by_end: dict[tuple[object, ...], _Flight] = {}
    for piece in sorted(pieces, key=lambda piece: _seconds(piece.first, 0)):
        if flight := by_end.pop(joint(piece.first, 0), None):
            flight.row, flight.last = min(flight.row, piece.row), piece.last
            flight.names += piece.names
        else:
            flights.append(piece)
        by_end[joint(piece.last, 1)] = flight or piece
    return flights


@lru_cache(maxsize=64)
def _day_number(text: str) -> int:
    return date.fromisoformat(_with_century(text)).toordinal()


def _with_century(day: str) -> str:
    day = day.zfill(6)
    return day if len(day) > 6 else ("19" if day >= "70" else "20") + day


def _seconds(fields: list[str], end: int) -> int:
    clock = int(fields[_TIME + end])
    return _day_number(fields[_DATE + end]) * 86400 + clock // 10000 * 3600 + clock // 100 % 100 * 60 + clock % 100


def _level(fields: list[str], end: int) -> int | None:
    """It is negative at an airport below the sea, or on a day of high pressure."""
    text = fields[_LEVEL + end]
    return int(text) if text.removeprefix("-").isdecimal() else None


def _ends(name: str) -> list[str]:
    """A segment is named after its two points, as in `WSSS_AAAAA`."""
    start, _, end = name.replace("NO_POINT", "$").partition("_")
    return [start, end]


def _is_at_its_airport(fields: list[str], end: int) -> bool:
    return _ends(fields[_NAME])[end] == fields[_ORIGIN + end]


def _is_on_the_ground(fields: list[str], end: int) -> bool:
    """A file that was cut to an area or a period lacks the ends of some flights."""
    level, is_named = _level(fields, end), _ends(fields[_NAME])[end].isalnum()
    if level is None:
        return _is_at_its_airport(fields, end)
    return level <= (0 if is_named and not _is_at_its_airport(fields, end) else _HIGHEST_AIRPORT_LEVEL)


def _row(flight: _Flight) -> list[str]:
    first, last = flight.first, flight.last
    points = dict.fromkeys(point for name in flight.names for point in _ends(name))
    # A name that starts with a sign, such as $ or %, is that of a point which was worked out, and not of a waypoint.
    route = [point for point in points if point[:1].isalnum() and point not in first[_ORIGIN:_TYPE]]
    times = [_time(first, 0), _time(last, 1) if _is_on_the_ground(last, 1) else ""]
    ends = [first[_CALLSIGN], first[_ORIGIN], first[_DESTINATION], first[_TYPE]]
    return [*ends, *times, " ".join(route), *_airport_position(first, 0), *_airport_position(last, 1)]


def _time(fields: list[str], end: int) -> str:
    """From YYMMDD and HHMMSS, which a spreadsheet may have robbed of their first zeros."""
    day, clock = _with_century(fields[_DATE + end]), fields[_TIME + end].zfill(6)
    return f"{day[:-4]}-{day[-4:-2]}-{day[-2:]} {clock[:2]}:{clock[2:4]}:{clock[4:]}Z"


def _airport_position(fields: list[str], end: int) -> list[str]:
    """In degrees. The file has minutes of arc."""
    try:
        minutes = [float(text.replace(",", ".")) for text in fields[_POSITION + 2 * end :][:2]]
    except ValueError:
        return ["", ""]
    is_there = _is_at_its_airport(fields, end) and _is_on_the_ground(fields, end)
    return [f"{each / 60:.4f}" if is_there else "" for each in minutes]
