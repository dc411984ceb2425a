"""What an import tells its user: how the file was read, and what looks like a wrong choice."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from atfm_core.common.messages import Message
from atfm_core.common.wording import counted, first_few, quoted
from atfm_core.importing.airspace.building import AirspaceChoices
from atfm_core.importing.airspace.connections import ends_of, midpoints_of
from atfm_core.importing.airspace.sectors import sectors_at
from atfm_core.importing.schedule.airports import AirportBook
from atfm_core.importing.schedule.days import PICK_A_DAY
from atfm_core.importing.schedule.layouts import LOCAL, SO6, SSIM
from atfm_core.importing.schedule.recognition import ScheduleFile
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.times import zone_of
from atfm_core.importing.schedule.world import Airport
from atfm_core.model.problem import Problem
from atfm_core.scenario.outlines import Outlines

_DAYS_TOGETHER = 2  # a day in local time is two in UTC
_MOST_NAMED = 8


def title_of(rows: ScheduleRows, choices: AirspaceChoices) -> str:
    """The file's name, its days, and what was generated."""
    first, last = (f"{day:%Y-%m-%d}" for day in rows.resolved["flies_on"].agg(["min", "max"]))
    title = f"{Path(rows.file).name.partition('.')[0]}: {first if first == last else f'{first} to {last}'}"
    if choices.network or (choices.airways and choices.sectors):
        return title
    generated = "sectors" if choices.airways else "airways" if choices.sectors else "network"
    return f"{title}, generated {generated}"


def reading_notes(file: ScheduleFile, rows: ScheduleRows) -> list[str]:
    """How the file was read, where it does not say so itself, and what of it was not."""
    notes, zone = [file.sheet.note] if file.sheet.note else [], zone_of(rows, "departure")
    if file.layout not in (SSIM, SO6) or rows.choices.ignore_offsets:
        words = "local to each airport" if zone == LOCAL else zone
        evidence = quoted(rows.headers["block_minutes"]) if rows.has("block_minutes") else "the distances"
        why = f", as only that fits {evidence}" if rows.zone_shown else ""
        which = "Whatever offset they state, times" if rows.choices.ignore_offsets else "Times that state no offset"
        notes.append(f"{which} were read as {words}{why}.")
    return notes + rows.notes + unused_column_notes(file, rows, rows.choices.columns)


def unused_column_notes(file: ScheduleFile, rows: ScheduleRows, corrections: Mapping[str, str]) -> list[str]:
    """The headers that had no effect. Those that the user left out are no news."""
    if file.layout in (SSIM, SO6):
        return []
    used = {header for name, header in rows.headers.items() if name not in rows.unused}
    used |= {header for name, header in file.mapping().items() if corrections.get(name) == ""}
    unused = [quoted(header) for header in file.headers if header not in used]
    return [f"These columns were not used: {', '.join(unused)}."] if unused else []


def unused_airport_warnings(given: Sequence[Airport], book: AirportBook, used: Iterable[str]) -> list[str]:
    if not given or any(map(book.given_for, used)):
        return []
    codes = first_few([airport.airport for airport in given], _MOST_NAMED)
    return [f"The table of airports had no effect: no flight uses {codes}."]


def hidden_sector_warnings(tables: Mapping[str, pd.DataFrame], outlines: Outlines) -> list[str]:
    """Of the sectors whose outlines were given: those whose links all went to others, and so limit nothing."""
    links, linked, hidden = tables["links"], set(tables["links"]["sector"]), []
    lat, lon = midpoints_of(ends_of(links, tables["airports"], tables["waypoints"])).T
    for name, outline in outlines.items():
        if name not in linked and len(holders := links["sector"][sectors_at({name: outline}, lat, lon) != ""]):
            hidden.append(f"{name} (under {holders.mode()[0]})")
    if not hidden:
        return []
    return [
        f"{counted(len(hidden), 'sector')} got no link, and will limit nothing: {first_few(hidden, _MOST_NAMED)}. "
        "A link belongs only to the smallest outline that holds it, and the model has no flight levels."
    ]


def many_days_warnings(rows: ScheduleRows) -> list[str]:
    if (days := rows.resolved["flies_on"].nunique()) <= _DAYS_TOGETHER:
        return []
    return [Message("The flights cover {days} days. Pick one{how} for a quicker solve.", days=days, how=PICK_A_DAY)]


def connection_notes(problem: Problem) -> list[str]:
    if not len(problem.connections):
        return []
    return [f"By their tail numbers, the flights make {counted(len(problem.connections), 'connection')}."]
