"""IATA's Standard Schedules Information Manual, chapter 7: fixed-width records of 200 characters."""

import re

from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import NumberedRows, Sheet

_RECORD_LENGTH = 200
_LEG = re.compile(r"^3.{13}\d\d[A-Z]{3}\d\d\d\d[A-Z]{3}\d\d[ 1-7]{7}", re.MULTILINE | re.IGNORECASE)
_HEADERS = [
    *("airline", "flight", "valid_from", "valid_to", "weekdays", "every_weeks"),
    *("origin", "departure", "destination", "arrival", "aircraft"),
]
_OPEN_ENDED = "00XXX00"


def is_ssim(file: TextFile) -> bool:
    start = file.text[: 100 * _RECORD_LENGTH]
    return start.lstrip().startswith("1AIRLINE STANDARD SCHEDULE") or bool(_LEG.search(start))


def ssim_sheet(file: TextFile) -> Sheet:
    """The flight leg records (type 3) as a table. A row's number is that of its line."""
    text, lines = file.text, file.text.splitlines()
    if len(lines) == 1:  # some files are one unbroken run of records
        lines = [text[start : start + _RECORD_LENGTH] for start in range(0, len(text), _RECORD_LENGTH)]

    def rows() -> NumberedRows:
        in_utc = False
        for number, line in enumerate(lines, start=1):
            if line.startswith("2"):  # the carrier record sets the time mode of the legs after it
                in_utc = line[1:2].upper() == "U"
            elif line.startswith("3"):
                yield number, _leg(line.ljust(_RECORD_LENGTH), in_utc)

    return Sheet(file.name, _HEADERS, 0, rows, note=file.note)


def _leg(record: str, in_utc: bool) -> list[str]:
    def at(first: int, last: int) -> str:  # positions count from 1, as in the manual
        return record[first - 1 : last].strip()

    def time(aircraft: str, passengers: str, offset: str) -> str:
        clock = aircraft or passengers
        return clock and f"{clock} {'Z' if in_utc else offset or '(no offset from UTC)'}"

    return [
        at(3, 5),
        at(6, 9).lstrip("0") + at(2, 2),
        *(at(first, first + 6).upper().replace(_OPEN_ENDED, "") for first in (15, 22)),
        at(29, 35),
        at(36, 36),
        at(37, 39),
        time(at(44, 47), at(40, 43), at(48, 52)),
        at(55, 57),
        time(at(58, 61), at(62, 65), at(66, 70)),
        at(73, 75),
    ]
