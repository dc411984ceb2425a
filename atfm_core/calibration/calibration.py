"""From records of past days to a scenario with their uncertainty."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from atfm_core.calibration.fit import Fit
from atfm_core.calibration.flights import fit_flights
from atfm_core.calibration.history import History, read_history
from atfm_core.calibration.loads import ReplayedLoads
from atfm_core.calibration.observations import LEAST_OBSERVED, Observer
from atfm_core.calibration.pooling import uncertainty_rows
from atfm_core.calibration.report import fits_html, fits_table
from atfm_core.common.errors import InputError
from atfm_core.common.wording import quoted
from atfm_core.files.sources import PathLike, Source, read_source
from atfm_core.files.times import DateOrder
from atfm_core.importing.schedule.airports import AirportBook
from atfm_core.importing.schedule.choices import ReadingChoices, given_day
from atfm_core.importing.schedule.recognition import open_schedule
from atfm_core.planning.result import problem_of
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.writing import LEFT_OUT, save_scenario

_LEAST_LOADED_SLOTS = 6


@dataclass(frozen=True, eq=False)
class Calibration:
    """`scenario.notes` say what was counted and pooled. `left_out` has each unused row of the history, and why."""

    scenario: Scenario
    left_out: pd.DataFrame
    histograms: list[Fit]

    @property
    def fits(self) -> pd.DataFrame:
        return fits_table(self.histograms)

    def save(self, path: PathLike) -> Path:
        """Write the scenario, with the rows that were left out and a page that shows each fit."""
        page = fits_html(self.scenario, self.histograms, self.left_out)
        return save_scenario(self.scenario, Path(path), {LEFT_OUT: self.left_out}, {"fits.html": page})


def calibrate(
    scenario: Scenario,
    history: PathLike,
    *,
    crossings: PathLike | None = None,
    capacities: PathLike | None = None,
    distribution: str = "empirical",
    first_day: datetime.date | str | None = None,
    last_day: datetime.date | str | None = None,
    timezone: str | None = None,
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    airport: str | None = None,
    ignore_offsets: bool = False,
    durations: str | None = None,
    cities: Mapping[str, str] | None = None,
) -> Calibration:
    """Fit departure and speed errors to past flights, and derive each resource's μ and σ from them.

    Args:
        scenario: The day whose uncertainty is wanted. The history need not share its airports.
        history: A schedule with actual times or delays. docs/risk.md lists its columns.
        crossings: A table of scheduled and actual times at waypoints, which then set those waypoints' μ and σ.
        capacities: A table of the capacities that sectors really had.
        distribution: `empirical` or `normal`. Both fits are kept; the μ and σ, and later replays, follow this one.
        first_day: The first day of the history to fit on. By default, its first.
        last_day: The last day to fit on. By default, its last.
        timezone: The zone of times that state no offset: a name such as `Asia/Tokyo`, or `local` for each airport's.
        date_order: `dmy` or `mdy`, for dates such as 03/04/2026 that nothing in the file settles.
        columns: The header of each field that is not recognised, as in `{"actual_departure": "Off"}`.
        encoding: The code page of files that are not Unicode. By default it is guessed.
        airport: The code of the airport whose board it is, for a file that names only the far end of each flight.
        ignore_offsets: Overrule stated offsets, such as a false `Z`. Times are then local, or in `timezone`.
        durations: `minutes`, `hhmm`, `h.mm`, `hours` or `seconds`, for bare numbers that the distances do not settle.
        cities: The airport that each name means, as in `{"London": "LHR"}`.

    Returns:
        An object with the fitted `scenario`, the table of `fits`, the rows that were `left_out`, and `save(path)`.

    Raises:
        InputError: A file cannot be read, or no row has both a scheduled and an actual departure.
    """
    reading = ReadingChoices(
        None, timezone, date_order, None, columns or {}, airport, ignore_offsets, durations, cities or {}
    )
    period = given_day(first_day, date_order), given_day(last_day, date_order)
    seen = [read_source(path) if path else None for path in (crossings, capacities)]
    file = open_schedule(read_source(history), encoding)
    records = read_history(file, reading, AirportBook(scenario.airports), period)
    return fit_history(records, distribution, Observer(scenario, date_order, encoding), *seen)


def fit_history(
    history: History, distribution: str, observer: Observer, crossings: Source | None, capacities: Source | None
) -> Calibration:
    scenario = observer.scenario
    if distribution not in ("normal", "empirical"):
        raise InputError(f"the distribution must be normal or empirical, not {quoted(distribution)}.")
    if scenario.flights.empty:
        raise InputError("the scenario has no flights, so there are no loads to derive errors for.")
    found = fit_flights(history.flights, scenario.settings)
    if found.curves:
        scenario = scenario.with_tables(quantiles=pd.concat(found.curves))
        scenario = scenario.with_settings(**found.settings, error_distribution=distribution)
    fits, notes = found.fits, [*history.notes, *found.notes]

    loads = ReplayedLoads(scenario)
    fits += loads.sector_fits()
    evidence = {"link": loads.evidence("link"), "waypoint": loads.evidence("waypoint")}
    evidence["sector_volume"] = loads.evidence("sector")
    if crossings:
        seen = observer.crossings(crossings)
        thick = seen.evidence[seen.evidence.groupby("name")["samples"].transform("sum") >= LEAST_OBSERVED]
        evidence["waypoint"] = pd.concat(
            [evidence["waypoint"][~evidence["waypoint"]["name"].isin(thick["name"])], thick]
        )
        fits, notes = fits + seen.fits, notes + seen.notes
    if capacities:
        seen = observer.capacities(capacities)
        evidence["sector_capacity"], fits, notes = seen.evidence, fits + seen.fits, notes + seen.notes

    resources, parts = problem_of(loads.day.result).resources, []
    for kind, sums in evidence.items():
        names = resources.names[resources.rows[kind.split("_")[0]]].tolist()
        least = sums["source"].map({"replayed": _LEAST_LOADED_SLOTS, "observed": LEAST_OBSERVED})
        rows = uncertainty_rows(kind, names, sums.assign(least=least), loads.day.problem.timeline)
        parts.append(rows if len(rows) else scenario.uncertainty[scenario.uncertainty["kind"] == kind])
        notes += [_pooling_note(kind, rows, sums["source"])] if names else []
    parts.append(scenario.uncertainty[~scenario.uncertainty["kind"].isin(evidence)])
    scenario = scenario.with_tables(uncertainty=pd.concat([part for part in parts if len(part)] or parts[-1:]))
    return Calibration(replace(scenario, notes=tuple(notes)), history.left_out, fits)


def _pooling_note(kind: str, rows: pd.DataFrame, sources: pd.Series) -> str:
    """A row that rests on evidence of its own has one of `sources` as its basis."""
    subject = f"μ and σ of {kind.replace('_', ' ')}"
    if rows.empty:
        return f"{subject}: too little to go by, so the scenario's own stay."
    pooled, timed = ~rows["basis"].isin(sources), rows["start"].notna()
    by_time = rows["name"][timed].nunique()
    whole_day = (~pooled & ~timed).sum() - by_time
    return f"{subject}: {by_time:,} by time of day, {whole_day:,} for the whole day and {pooled.sum():,} pooled."
