"""Reading a schedule as far as its flights, with no airspace."""

from pathlib import Path

import pandas as pd

from atfm_core.files.sources import Source
from atfm_core.importing.importer import resolve_flights
from atfm_core.importing.schedule.airports import AirportBook
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.recognition import open_schedule

IMPORTS = Path(__file__).parents[1] / "data" / "imports"


def read(content, day=None, book=None, **choices):
    """`content` is text, bytes or a path."""
    data = content.read_bytes() if isinstance(content, Path) else content
    source = Source("test.csv", data.encode() if isinstance(data, str) else data)
    reading = ReadingChoices(day and pd.Timestamp(day).date(), **choices)
    return resolve_flights(open_schedule(source), reading, book or AirportBook())[0]


def times(rows):
    texts = (rows.resolved[name].dt.strftime("%m-%d %H:%M").fillna("") for name in ("departure", "arrival"))
    return list(zip(*texts, strict=True))


def reasons(rows):
    return {row: line.reason for line in rows.left_out.itertuples() for row in range(line.row, line.last_row + 1)}


def names(rows):
    return rows.resolved["flight"].tolist()
