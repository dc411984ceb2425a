"""From a schedule to a scenario."""

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from atfm_core.files.decoding import decode
from atfm_core.files.skipping import PassedOver
from atfm_core.files.sources import PathLike, Source, read_source
from atfm_core.files.time_zones import RepeatedHour
from atfm_core.files.times import DateOrder
from atfm_core.importing.airspace.building import AirspaceChoices, build_airspace
from atfm_core.importing.airspace.capacities import USUAL_SHARE_OF_PEAK
from atfm_core.importing.airspace.fitting import FittedAirspace, fitted_to_traffic
from atfm_core.importing.airspace.xplane import needs_positions
from atfm_core.importing.report import (
    connection_notes,
    hidden_sector_warnings,
    many_days_warnings,
    reading_notes,
    title_of,
    unused_airport_warnings,
)
from atfm_core.importing.routes import filed_routes
from atfm_core.importing.schedule.airport_files import read_airports
from atfm_core.importing.schedule.airports import AirportBook, resolve_airports, unknown_airport_advice
from atfm_core.importing.schedule.choices import ReadingChoices, given_day
from atfm_core.importing.schedule.days import pick_day
from atfm_core.importing.schedule.fleet import assign_types
from atfm_core.importing.schedule.flights import (
    leave_out_codeshares,
    leave_out_round_trips,
    leave_out_surface_legs,
    name_flights,
    resolve_priorities,
    resolve_tails,
    resolve_taxi_times,
)
from atfm_core.importing.schedule.layouts import SCHEDULE_FIELDS
from atfm_core.importing.schedule.plausibility import implausibilities
from atfm_core.importing.schedule.recognition import ScheduleFile, open_schedule
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.times import resolve_times
from atfm_core.importing.schedule.world import Airport
from atfm_core.model.problem import build_problem
from atfm_core.scenario.reading import blank_scenario
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.schema import FLIGHTS
from atfm_core.scenario.settings import Settings
from atfm_core.scenario.writing import LEFT_OUT, save_scenario

_FLIGHTS_A_SECOND = 80  # of the time limit, so that the several solves of a large day are not cut short
_WHEN_GENERATED = {
    "margins": "flights",
    # A reroute costs as much as ten minutes at the gate, and a minute's fuel what it does beside those in euros.
    "reroute_cost": 200,
    "airborne_cost": 30,
    # A link stands for about ten flight levels, so it has a tenth of the spacing that one level needs.
    "separation_nm": 1,
    "separation_minutes": 0.2,
}


@dataclass(frozen=True, eq=False)
class Imported:
    """`scenario.notes` say what was assumed and generated. `left_out` has each unused row of the file, and why.

    `warnings` are those of the notes that the user may have to act on.
    """

    scenario: Scenario
    left_out: pd.DataFrame
    layout: str
    warnings: tuple[str, ...] = ()

    def save(self, path: PathLike) -> Path:
        return save_scenario(self.scenario, Path(path), {LEFT_OUT: self.left_out})


def import_schedule(
    path: PathLike,
    *,
    network: Scenario | None = None,
    airways: PathLike | Iterable[PathLike] = (),
    sectors: PathLike | None = None,
    airports: PathLike | None = None,
    date: datetime.date | str | None = None,
    timezone: str | None = None,
    date_order: DateOrder | None = None,
    repeated_hour: RepeatedHour | None = None,
    columns: Mapping[str, str] | None = None,
    default_aircraft: str | None = None,
    encoding: str | None = None,
    share_of_peak: float | None = None,
    level: float | str | None = None,
    airport: str | None = None,
    ignore_offsets: bool = False,
    durations: str | None = None,
    cities: Mapping[str, str] | None = None,
) -> Imported:
    """Make a scenario of a real schedule. What the airspace lacks is generated, and is labelled so.

    Args:
        path: The schedule: a table, JSON, SSIM or SO6, or a zip or gzip of one. docs/import.md lists the layouts.
        network: A scenario whose airspace and settings the flights are to use. Its own flights are replaced.
        airways: In place of `network`, one or more files of airways: tables, GeoJSON or X-Plane's awy.dat.
        sectors: In place of `network`, a file of sector outlines: GeoJSON, a table of corners or Eurocontrol's .are.
        airports: A table of code, lat and lon, and optionally timezone and name, for airports that are not known.
        date: The day to take from a long file, as the file dates its departures.
        timezone: The zone of times that state no offset: a name such as `Asia/Tokyo`, or `local` for each airport's.
        date_order: `dmy` or `mdy`, for dates such as 03/04/2026 that nothing in the file settles.
        repeated_hour: `first` or `second`, for a local time that happens twice as the clocks go back.
        columns: The header of each field that is not recognised, as in `{"origin": "Von"}`.
        default_aircraft: The type of a flight whose own is missing or unknown. By default, A320.
        encoding: The code page of files that are not Unicode. By default it is guessed.
        share_of_peak: How tight the generated capacities and rates are: 0.9 gives each place 90% of its filed peak.
        level: Of stacked `sectors`, those that hold this level are kept: `"FL330"`, the default, or 330, or 33000 feet.
        airport: The code of the airport whose board it is, for a file that names only the far end of each flight.
        ignore_offsets: Overrule stated offsets, such as a false `Z`. Times are then local, or in `timezone`.
        durations: `minutes`, `hhmm`, `h.mm`, `hours` or `seconds`, for bare numbers that the distances do not settle.
        cities: The airport that each name means, as in `{"London": "LHR"}`.

    Returns:
        An object with the `scenario`, whose `notes` say what was assumed; the rows that were `left_out`, each with its
        reason; the name of the `layout` that was recognised; the `warnings` among the notes; and `save(path)`.

    Raises:
        InputError: A file cannot be read, a choice is needed, or no row is a flight that can be flown.
    """
    reading = ReadingChoices(
        given_day(date, date_order),
        timezone,
        date_order,
        repeated_hour,
        columns or {},
        airport,
        ignore_offsets,
        durations,
        cities or {},
    )
    paths = [Path(each).expanduser() for each in ([airways] if isinstance(airways, str | os.PathLike) else airways)]
    sources = {each: read_source(each) for each in paths}
    beside = [other for each in paths for other in _positions_beside(each, sources[each], encoding)]
    sources |= {each: read_source(each) for each in beside if each not in sources}
    outlines = read_source(sectors) if sectors else None
    around = AirspaceChoices(network, [*sources.values()], outlines, default_aircraft, encoding, share_of_peak, level)
    own_airports = read_source(airports) if airports else None
    return import_file(open_schedule(read_source(path), encoding), reading, around, own_airports)


def _positions_beside(path: Path, source: Source, encoding: str | None) -> list[Path]:
    """X-Plane's newer airway files need two more, which lie beside them."""
    if not path.name.endswith("awy.dat") or not needs_positions(decode(source, encoding).text):
        return []
    others = (path.with_name(path.name.replace("awy", kind)) for kind in ("fix", "nav"))
    return [other for other in others if other.is_file()]


def import_file(
    file: ScheduleFile, reading: ReadingChoices, around: AirspaceChoices, own_airports: Source | None = None
) -> Imported:
    """The steps that follow the recognition of the file. Each leaves out the rows that it cannot use."""
    base = around.network or blank_scenario()
    given, about_airports = read_airports(own_airports, around.encoding) if own_airports else ([], [])
    book = AirportBook(base.airports, given)
    rows, airports = resolve_flights(file, reading, book)
    advice = unknown_airport_advice(rows)
    rows.refuse_if_empty("is a flight that can be used", about_airports + advice)

    airspace = build_airspace(rows, airports, around)
    rows.refuse_if_empty("can be flown on this network")
    types, aircraft, about_types = assign_types(rows.text("aircraft"), base.aircraft, around.default_aircraft)
    flights = rows.resolved.assign(aircraft=types).filter([column.name for column in FLIGHTS.columns])
    new_tables = {**airspace.tables, "aircraft": aircraft, "flights": flights, "allocations": base.allocations[:0]}
    flights["route"], about_routes = filed_routes(rows.text("route"), base.tables | new_tables)
    settings = _settings_for(base.settings, rows, around)

    # The one check of the tables. Loads as filed need no spreads, and the problem also holds it to the size limits.
    as_filed = replace(base, settings=settings.changed({"margins": "fixed"})).with_tables(**new_tables)
    problem = build_problem(as_filed)
    if around.network:
        fitted = FittedAirspace({}, base.outlines, [])
    else:
        fitted = fitted_to_traffic(problem, airspace, around.share_of_peak or USUAL_SHARE_OF_PEAK)
    tables = as_filed.tables | fitted.tables

    notes = reading_notes(file, rows)
    notes += [*about_airports, *about_types, *airspace.notes, *about_routes, *connection_notes(problem)]
    notes += fitted.notes
    doubts = rows.warnings + advice + unused_airport_warnings(given, book, airports)
    doubts += hidden_sector_warnings(tables, fitted.outlines) if around.sectors else []
    doubts += implausibilities(rows) + many_days_warnings(rows)
    warnings = (*(note for note in notes if isinstance(note, PassedOver)), *doubts)
    scenario = Scenario(settings, **tables, outlines=fitted.outlines, notes=(*notes, *doubts))
    return Imported(scenario, rows.left_out, file.layout.name, warnings)


def _settings_for(usual: Settings, rows: ScheduleRows, around: AirspaceChoices) -> Settings:
    seconds = max(usual.time_limit_seconds, len(rows) // _FLIGHTS_A_SECOND)
    generated = {} if around.network else _WHEN_GENERATED
    return usual.changed({"title": title_of(rows, around), "time_limit_seconds": seconds, **generated})


def resolve_flights(
    file: ScheduleFile, reading: ReadingChoices, book: AirportBook
) -> tuple[ScheduleRows, dict[str, Airport]]:
    """The flights of one day, or of a few, and their airports."""
    rows = ScheduleRows(file, SCHEDULE_FIELDS, reading)
    pick_day(rows, reading.day)
    leave_out_surface_legs(rows)
    airports = resolve_airports(rows, book, must_be_known=True)
    leave_out_round_trips(rows)
    resolve_times(rows, reading.repeated_hour)
    resolve_priorities(rows)
    name_flights(rows)
    resolve_tails(rows)
    leave_out_codeshares(rows)
    resolve_taxi_times(rows)
    return rows, airports
