"""Eurocontrol's SO6: a line for each segment of each flight's 4D trajectory, with spaces between its fields."""

import io
import re
from dataclasses import dataclass, field

from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import Sheet

_HEADERS = [
    *("flight", "origin", "destination", "aircraft", "take_off", "landing", "route"),
    *("origin_lat", "origin_lon", "destination_lat", "destination_lon"),
]
# Where each field stands. Those of a segment's end follow those of its start: one place later, and a position two.
_NAME, _ORIGIN, _DESTINATION, _TYPE, _TIME, _LEVEL, _CALLSIGN, _DATE, _POSITION = 0, 1, 2, 3, 4, 6, 9, 10, 12
_FLIGHT_ID, _SEQUENCE = 16, 17
_SEGMENT = re.compile(r"\S+_\S+ \w+ \w+ \S+ \d{1,6} \d{1,6} \d+ \d+ \d \S+ \d{5,6} \d{5,6}( \S+){6}")
_SPACES = str.maketrans('\t;|"', "    ")  # as a spreadsheet saves it
_HIGHEST_AIRPORT_LEVEL = 150
_LINES_SEARCHED = 40


@dataclass(slots=True)
class _Flight:
    row: int  # its first line
    first: list[str]  # the fields of its first segment, and of its last
    last: list[str]
    names: dict[int, str] = field(default_factory=dict)  # of its segments, by their number in its sequence


def _fields(line: str) -> list[str]:
    line = line.upper().replace(".0 ", " ").replace(".0\t", " ")  # a program may write whole numbers with a point
    fields = line.split()
    if len(fields) > _SEQUENCE and '"' not in line and ";" not in line:
        return fields
    fields = line.translate(_SPACES).split()
    return fields if len(fields) > _SEQUENCE else line.translate(_SPACES).replace(",", " ").split()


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
    flights, unusable = [], {}
    latest: dict[tuple[str, ...], _Flight] = {}
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"), start=1):
        if not (fields := _fields(line)):
            continue
        if len(fields) <= _SEQUENCE or not (fields[_SEQUENCE].isdecimal() and fields[_LEVEL].isdecimal()):
            unusable[number] = "it is not a segment with SO6's 20 fields"
            continue
        key, place = (fields[_FLIGHT_ID], fields[_CALLSIGN], *fields[_ORIGIN:_TYPE]), int(fields[_SEQUENCE])
        flight = latest.get(key)
        # Where the files of several days were joined, a flight's id comes again.
        if not flight or (place == int(flight.first[_SEQUENCE]) and fields != flight.first):
            flight = latest[key] = _Flight(number, fields, fields)
            flights.append(flight)
        flight.names[place] = fields[_NAME]
        if place > int(flight.last[_SEQUENCE]):
            flight.last = fields
        elif place < int(flight.first[_SEQUENCE]):
            flight.first = fields
    return flights, unusable


def _ends(name: str) -> list[str]:
    """A segment is named after its two points, as in `WSSS_AAAAA`."""
    start, _, end = name.replace("NO_POINT", "$").partition("_")
    return [start, end]


def _is_at_its_airport(fields: list[str], end: int) -> bool:
    return _ends(fields[_NAME])[end] == fields[_ORIGIN + end]


def _is_on_the_ground(fields: list[str], end: int) -> bool:
    """A file that was cut to an area or a period lacks the ends of some flights."""
    level, is_named = fields[_LEVEL + end], _ends(fields[_NAME])[end].isalnum()
    return _is_at_its_airport(fields, end) or (
        level.isdecimal() and int(level) <= (0 if is_named else _HIGHEST_AIRPORT_LEVEL)
    )


def _row(flight: _Flight) -> list[str]:
    first, last = flight.first, flight.last
    points = dict.fromkeys(point for _, name in sorted(flight.names.items()) for point in _ends(name))
    # A name that starts with a sign, such as $ or %, is that of a point which was worked out, and not of a waypoint.
    route = [point for point in points if point[:1].isalnum() and point not in first[_ORIGIN:_TYPE]]
    times = [_time(first, 0), _time(last, 1) if _is_on_the_ground(last, 1) else ""]
    ends = [first[_CALLSIGN], first[_ORIGIN], first[_DESTINATION], first[_TYPE]]
    return [*ends, *times, " ".join(route), *_airport_position(first, 0), *_airport_position(last, 1)]


def _time(fields: list[str], end: int) -> str:
    """From YYMMDD and HHMMSS, which a spreadsheet may have robbed of their first zeros."""
    day, clock = fields[_DATE + end].zfill(6), fields[_TIME + end].zfill(6)
    century = "" if len(day) > 6 else "19" if day >= "70" else "20"
    return f"{century}{day[:-4]}-{day[-4:-2]}-{day[-2:]} {clock[:2]}:{clock[2:4]}:{clock[4:]}Z"


def _airport_position(fields: list[str], end: int) -> list[str]:
    """In degrees. The file has minutes of arc."""
    try:
        minutes = [float(text.replace(",", ".")) for text in fields[_POSITION + 2 * end :][:2]]
    except ValueError:
        return ["", ""]
    return [f"{each / 60:.4f}" if _is_at_its_airport(fields, end) else "" for each in minutes]
