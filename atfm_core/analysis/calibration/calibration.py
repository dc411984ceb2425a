"""From records of past days to a scenario with their uncertainty."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from atfm_core.analysis.calibration.fit import Fit
from atfm_core.analysis.calibration.flights import fit_flights
from atfm_core.analysis.calibration.loads import ReplayedLoads
from atfm_core.analysis.calibration.observations import LEAST_OBSERVED, Observer
from atfm_core.analysis.calibration.pooling import uncertainty_rows
from atfm_core.errors import InputError, quoted
from atfm_core.io.scenario_files import LEFT_OUT, save_scenario
from atfm_core.io.schedules.airports import AirportBook
from atfm_core.io.schedules.history import History, read_history
from atfm_core.io.schedules.schedule_file import open_schedule
from atfm_core.io.schedules.timetable import Reading, given_day
from atfm_core.io.sources import Source, read_source
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.times import DateOrder

PathLike = str | os.PathLike[str]
_LEAST_LOADED_SLOTS = 6


@dataclass(frozen=True, eq=False)
class Calibration:
    """`scenario.notes` say what was counted and pooled. `left_out` has each unused row of the history, and why."""

    scenario: Scenario
    left_out: pd.DataFrame
    histograms: list[Fit]

    @property
    def fits(self) -> pd.DataFrame:
        names = ("subject", "unit", "samples", "mean", "sigma", "basis")
        return pd.DataFrame([[getattr(fit, name) for name in names] for fit in self.histograms], columns=names)

    def save(self, path: PathLike) -> Path:
        """The scenario, with the rows that were left out and a page that shows each fit."""
        from atfm_core.charts.fits import fits_html

        return save_scenario(self.scenario, Path(path), {LEFT_OUT: self.left_out}, {"fits.html": fits_html(self)})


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
) -> Calibration:
    """Fit departure and speed errors to scheduled and actual times, and derive each resource's μ and σ from them.

    `crossings` has times at waypoints, and `capacities` past sector capacities. Both distributions are kept;
    `distribution` is the one that the μ and σ, and later replays, follow.
    """
    reading = Reading(None, timezone, date_order, None, columns or {})
    period = given_day(first_day, date_order), given_day(last_day, date_order)
    seen = [read_source(Path(path).expanduser()) if path else None for path in (crossings, capacities)]
    file = open_schedule(read_source(Path(history).expanduser()), encoding)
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

    problem, parts = loads.stage.problem, []
    for kind, sums in evidence.items():
        names = problem.resources.names[problem.resources.rows[kind.split("_")[0]]].tolist()
        least = sums["source"].map({"replayed": _LEAST_LOADED_SLOTS, "observed": LEAST_OBSERVED})
        rows = uncertainty_rows(kind, names, sums.assign(least=least), problem.timeline)
        parts.append(rows if len(rows) else scenario.uncertainty[scenario.uncertainty["kind"] == kind])
        notes += [_pooling_note(kind, rows)] if names else []
    parts.append(scenario.uncertainty[~scenario.uncertainty["kind"].isin(evidence)])
    scenario = scenario.with_tables(uncertainty=pd.concat([part for part in parts if len(part)] or parts[-1:]))
    return Calibration(replace(scenario, notes=tuple(notes)), history.left_out, fits)


def _pooling_note(kind: str, rows: pd.DataFrame) -> str:
    subject = f"μ and σ of {kind.replace('_', ' ')}"
    if rows.empty:
        return f"{subject}: too little to go by, so the scenario's own stay."
    pooled, timed = rows["basis"].str.startswith("pooled"), rows["start"].notna()
    by_time = rows["name"][timed].nunique()
    whole_day = (~pooled & ~timed).sum() - by_time
    return f"{subject}: {by_time:,} by time of day, {whole_day:,} for the whole day and {pooled.sum():,} pooled."
