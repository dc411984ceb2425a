"""IATA's Standard Schedules Information Manual, chapter 7: fixed-width records of 200 characters."""

import re
from contextlib import suppress
from datetime import timedelta

from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import Sheet
from atfm_core.files.times import parse_date

_RECORD_LENGTH = 200
_LEG = re.compile(r"^3.{13}\d\d[A-Z]{3}\d\d\d\d[A-Z]{3}\d\d[ 1-7]{7}", re.MULTILINE | re.IGNORECASE)
_HEADERS = [
    *("airline", "flight", "valid_from", "valid_to", "weekdays", "every_weeks"),
    *("origin", "departure", "destination", "arrival", "aircraft", "codeshare"),
]
_OPEN_ENDED = "00XXX00"
_SURFACE_SERVICES, _OPERATED_BY_ANOTHER = ("U", "V"), ("L", "Z")
_OPERATING_LEG = "050"  # the data element that names the flight which really flies a leg


def is_ssim(file: TextFile) -> bool:
    start = file.text[: 100 * _RECORD_LENGTH]
    return start.lstrip().startswith("1AIRLINE STANDARD SCHEDULE") or bool(_LEG.search(start))


def _at(record: str, first: int, last: int) -> str:
    """Positions count from 1, as in the manual."""
    return record[first - 1 : last].strip()


def ssim_sheet(file: TextFile) -> tuple[Sheet, dict[int, str]]:
    """The flight leg records (type 3) as a table, numbered as their lines; and why some rows cannot be used."""
    text, lines = file.text, file.text.splitlines()
    if len(lines) == 1:  # some files are one unbroken run of records
        lines = [text[start : start + _RECORD_LENGTH] for start in range(0, len(text), _RECORD_LENGTH)]
    legs: list[tuple[int, list[str]]] = []
    unusable, in_utc, leg, first_leg = {}, False, "", ""
    for number, line in enumerate(lines, start=1):
        if line.startswith("2"):  # the carrier record sets the time mode of the legs after it
            in_utc = line[1:2].upper() == "U"
        elif line.startswith("3"):
            leg = line
            if _at(leg, 2, 11) != _at(first_leg, 2, 11) or _at(leg, 12, 13) <= _at(first_leg, 12, 13):
                first_leg = leg
            legs.append((number, _leg(leg, first_leg, in_utc)))
            if _at(leg, 14, 14) in _SURFACE_SERVICES:
                unusable[number] = "it goes by road, rail or sea"
        elif line.startswith("4") and _at(line, 31, 33) == _OPERATING_LEG and _at(line, 2, 13) == _at(leg, 2, 13) != "":
            legs[-1][1][-1] = _at(line, 40, 42) + _at(line, 43, 46).lstrip("0") + _at(line, 47, 47)
    return Sheet(file.name, _HEADERS, 0, lambda: iter(legs), note=file.note), unusable


def _leg(record: str, first_leg: str, in_utc: bool) -> list[str]:
    def at(first: int, last: int) -> str:
        return _at(record, first, last)

    def time(aircraft: str, passengers: str, offset: str) -> str:
        clock = aircraft or passengers
        return clock and f"{clock} {'Z' if in_utc else offset or '(no offset from UTC)'}"

    later = _days_later(record, first_leg)
    return [
        at(3, 5),
        at(6, 9).lstrip("0") + at(2, 2),
        *(_moved(at(first, first + 6).upper().replace(_OPEN_ENDED, ""), later) for first in (15, 22)),
        re.sub("[1-7]", lambda day: str((int(day[0]) - 1 + later) % 7 + 1), at(29, 35)),
        at(36, 36),
        at(37, 39),
        time(at(44, 47), at(40, 43), at(48, 52)),
        at(55, 57),
        time(at(58, 61), at(62, 65), at(66, 70)),
        at(73, 75),
        "yes" if at(149, 149) in _OPERATED_BY_ANOTHER else "",
    ]


def _days_later(record: str, first_leg: str) -> int:
    """The date variation: how long after the flight's first leg this one departs. `A` is the day before.

    A leg's period and weekdays are its own, but some files repeat those of the first leg. Only then do they move, and
    only from the first leg that the file has.
    """
    if any(_at(record, *place) != _at(first_leg, *place) for place in ((15, 21), (29, 35))):
        return 0
    return _date_variation(record) - _date_variation(first_leg)


def _date_variation(record: str) -> int:
    mark = _at(record, 193, 193).upper()
    return -1 if mark == "A" else int(mark) if mark.isdecimal() else 0


def _moved(day: str, later: int) -> str:
    with suppress(ValueError):  # a bad date is reported when its row is read
        return str(parse_date(day) + timedelta(days=later)) if later else day
    return day
