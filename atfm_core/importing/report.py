"""What an import tells its user: how the file was read, and what looks like a wrong choice."""

from pathlib import Path

import numpy as np

from atfm_core.common.wording import counted
from atfm_core.importing.airspace.building import AirspaceChoices
from atfm_core.importing.schedule.layouts import LOCAL, SSIM
from atfm_core.importing.schedule.recognition import ScheduleFile
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.times import zone_of
from atfm_core.model.problem import Problem

_FASTER_THAN_ANY_AIRLINER = 1.35  # times its cruise, with a jet stream behind it
_SHARE_OF_ODD_TIMES = 0.05  # of the flights: more than this points to the time zone
_DAYS_TOGETHER = 2  # a day in local time is two in UTC


def title_of(rows: ScheduleRows, choices: AirspaceChoices) -> str:
    """The file's name, its days, and what was generated."""
    first, last = (f"{day:%Y-%m-%d}" for day in rows.resolved["flies_on"].agg(["min", "max"]))
    title = f"{Path(rows.file).name.partition('.')[0]}: {first if first == last else f'{first} to {last}'}"
    if choices.network or (choices.airways and choices.sectors):
        return title
    generated = "sectors" if choices.airways else "airways" if choices.sectors else "network"
    return f"{title}, generated {generated}"


def reading_notes(file: ScheduleFile, rows: ScheduleRows, timezone: str | None) -> list[str]:
    """How the file was read, where it does not say so itself."""
    notes, zone = [file.sheet.note] if file.sheet.note else [], zone_of(rows, "departure", timezone)
    if file.layout is not SSIM:
        notes.append(f"Times that state no offset were read as {'local to each airport' if zone == LOCAL else zone}.")
    return notes


def likely_mistakes(problem: Problem, rows: ScheduleRows) -> list[str]:
    flights, notes = problem.scenario.flights, []
    fastest = np.array([corridor.fastest_minutes for corridor in problem.corridors])[problem.flights.flow]
    allowed = (flights["arrival"] - flights["departure"]).dt.total_seconds() / 60
    odd = int(((allowed * _FASTER_THAN_ANY_AIRLINER + 20 < fastest) | (allowed > 2 * fastest + 360)).sum())
    if odd > _SHARE_OF_ODD_TIMES * len(flights):
        notes.append(f"{odd:,} flights' times are hours off their flying time. Is the time zone right?")
    if (days := rows.resolved["flies_on"].nunique()) > _DAYS_TOGETHER:
        notes.append(f"The flights cover {days} days. Pick one (--date) for a quicker solve.")
    return notes


def connection_notes(problem: Problem) -> list[str]:
    if not len(problem.connections):
        return []
    return [f"By their tail numbers, the flights make {counted(len(problem.connections), 'connection')}."]
