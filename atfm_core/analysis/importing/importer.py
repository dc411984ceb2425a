"""From a schedule to a scenario."""

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from atfm_core.analysis.importing.airspace import FARTHEST_CONNECTION_NM, build_airspace
from atfm_core.analysis.importing.capacities import with_capacities_from_demand
from atfm_core.analysis.importing.fleet import assign_types
from atfm_core.errors import InputError
from atfm_core.io.airspace.airways import read_airways
from atfm_core.io.airspace.sectors import read_sectors
from atfm_core.io.scenario_files import LEFT_OUT, blank_scenario, save_scenario
from atfm_core.io.schedules.airports import Airport, AirportBook
from atfm_core.io.schedules.rows import Rows
from atfm_core.io.schedules.schedule_file import ScheduleFile, open_schedule
from atfm_core.io.schedules.timetable import ENDS, Reading, given_day, read_timetable
from atfm_core.io.sources import Source, read_source
from atfm_core.model.problem import build_problem
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.schema import FLIGHTS
from atfm_core.scenario.times import DateOrder, RepeatedHour
from atfm_core.scenario.validation import directed_links, reachable_airports

PathLike = str | os.PathLike[str]
_FLIGHTS_A_SECOND = 250  # of the time limit, so that a large day is not cut short
_FASTER_THAN_ANY_AIRLINER = 1.35  # times its cruise, with a jet stream behind it


@dataclass(frozen=True, eq=False)
class Imported:
    """`scenario.notes` say what was assumed and generated. `left_out` has each unused row of the file, and why."""

    scenario: Scenario
    left_out: pd.DataFrame
    layout: str

    def save(self, path: PathLike) -> Path:
        return save_scenario(self.scenario, Path(path), {LEFT_OUT: self.left_out})


@dataclass(frozen=True)
class Surroundings:
    """Where the flights fly: on a scenario's network, or else among airways and sectors that may each be missing."""

    network: Scenario | None = None
    airways: Sequence[Source] = ()
    sectors: Source | None = None
    default_aircraft: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.network and (self.airways or self.sectors):
            raise InputError("give either a network, or airways and sectors, but not both.")


def import_schedule(
    path: PathLike,
    *,
    network: Scenario | None = None,
    airways: PathLike | Iterable[PathLike] = (),
    sectors: PathLike | None = None,
    date: datetime.date | str | None = None,
    timezone: str | None = None,
    date_order: DateOrder | None = None,
    repeated_hour: RepeatedHour | None = None,
    columns: Mapping[str, str] | None = None,
    default_aircraft: str | None = None,
    encoding: str | None = None,
) -> Imported:
    """Make a scenario of a real schedule. With no `network` and no `airways`, a lattice is generated.

    `date` picks the flights that the file dates on that day. `timezone` is a zone's name, or `local` for each
    airport's own. `columns` gives headers that are not recognised, as in `{"origin": "Von"}`.
    """
    reading = Reading(given_day(date, date_order), timezone, date_order, repeated_hour, columns or {})
    paths = [Path(each).expanduser() for each in ([airways] if isinstance(airways, str | os.PathLike) else airways)]
    paths += [beside for each in paths for beside in _positions_beside(each) if beside not in paths]
    outlines = read_source(Path(sectors).expanduser()) if sectors else None
    around = Surroundings(network, [read_source(each) for each in paths], outlines, default_aircraft, encoding)
    return import_file(open_schedule(read_source(Path(path).expanduser()), encoding), reading, around)


def _positions_beside(path: Path) -> list[Path]:
    """X-Plane's newer airway files need two more, which lie beside them."""
    others = (path.with_name(path.name.replace("awy", kind)) for kind in ("fix", "nav"))
    return [other for other in others if other.is_file()] if path.name.endswith("awy.dat") else []


def import_file(file: ScheduleFile, reading: Reading, around: Surroundings) -> Imported:
    timetable = read_timetable(file, reading, AirportBook(around.network.airports if around.network else None))
    rows, notes, base = timetable.rows, timetable.notes, around.network or blank_scenario()
    rows.refuse_if_empty("is a flight that can be used")
    tables, outlines, stated_capacities = base.tables, base.outlines, {}
    if not around.network:
        segments, read = read_airways(around.airways, around.encoding) if around.airways else (None, [])
        sectors = read_sectors(around.sectors, around.encoding) if around.sectors else None
        used = sorted({*rows.table["origin"], *rows.table["destination"]})
        airports = pd.DataFrame([timetable.airports[name] for name in used], columns=list(Airport._fields))
        airspace = build_airspace(airports, rows.table[list(ENDS)].drop_duplicates(), segments, sectors)
        tables, outlines = tables | airspace.tables | {"airports": airports}, airspace.outlines
        notes += [*read, *(sectors.notes if sectors else ()), *airspace.notes]
        stated_capacities = sectors.capacities if sectors else {}
    _leave_out_unroutable(rows, tables["airports"], tables["links"])
    rows.refuse_if_empty("can be flown on this network")

    types, tables["aircraft"], about_types = assign_types(rows.text("aircraft"), base.aircraft, around.default_aircraft)
    flights = rows.table.assign(aircraft=types)
    tables["flights"] = flights[[column.name for column in FLIGHTS.columns if column.name in flights]]
    changed = {name: table for name, table in tables.items() if table is not base.tables[name]}
    scenario = base.with_tables(**changed).with_settings(title=_title(file, rows, around))
    seconds = max(scenario.settings.time_limit_seconds, len(flights) // _FLIGHTS_A_SECOND)
    scenario = scenario.with_settings(time_limit_seconds=seconds)
    if not around.network:
        scenario = with_capacities_from_demand(scenario, stated_capacities)
    notes += about_types + _doubts(scenario, rows)
    return Imported(replace(scenario, outlines=outlines, notes=tuple(notes)), rows.left_out, file.layout.name)


def _leave_out_unroutable(rows: Rows, airports: pd.DataFrame, links: pd.DataFrame) -> None:
    names, linked = set(airports["airport"]), {*links["from"], *links["to"]}
    for end in ENDS:
        airport = rows.table[end]
        rows.leave_out(~airport.isin(names), airport + " is not in the network")
        rows.leave_out(~airport.isin(linked), airport + f" has no airway within {FARTHEST_CONNECTION_NM} NM")
    origins, destinations = (rows.table[end] for end in ENDS)
    reachable = reachable_airports(directed_links(links), names, set(origins))
    has_route = [destination in reachable[origin] for origin, destination in zip(origins, destinations, strict=True)]
    rows.leave_out(~pd.Series(has_route, origins.index, bool), "no route leads from " + origins + " to " + destinations)


def _title(file: ScheduleFile, rows: Rows, around: Surroundings) -> str:
    first, last = (f"{day:%Y-%m-%d}" for day in rows.table["flies_on"].agg(["min", "max"]))
    generated = "sectors" if around.airways else "airways" if around.sectors else "network"
    label = "" if around.network or (around.airways and around.sectors) else f", generated {generated}"
    return f"{Path(file.name).name.partition('.')[0]}: {first}{f' to {last}' * (last != first)}{label}"


def _doubts(scenario: Scenario, rows: Rows) -> list[str]:
    """What looks like a wrong choice. Building the problem also holds it to the size limits."""
    problem, flights = build_problem(scenario), scenario.flights
    fastest = pd.Series([corridor.fastest_minutes for corridor in problem.corridors]).to_numpy()[problem.flights.flow]
    allowed = (flights["arrival"] - flights["departure"]).dt.total_seconds() / 60
    odd = int(((allowed * _FASTER_THAN_ANY_AIRLINER + 20 < fastest) | (allowed > 2 * fastest + 360)).sum())
    notes = [f"{odd:,} flights' times are hours off their flying time. Is the time zone right?"] * (
        20 * odd > len(flights)
    )
    if (days := rows.table["flies_on"].nunique()) > 2:
        notes.append(f"The flights cover {days} days. Pick one (--date) for a quicker solve.")
    return notes
