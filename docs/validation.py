"""Hold the fitted errors against days that they were not fitted on, and rewrite the table in risk.md."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

import atfm_core as atfm
from atfm_core.calibration.calibration import fit_history
from atfm_core.calibration.history import read_history
from atfm_core.calibration.observations import Observer
from atfm_core.files.sources import read_source
from atfm_core.importing.airspace.building import AirspaceChoices
from atfm_core.importing.importer import import_file
from atfm_core.importing.schedule.airports import AirportBook
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.recognition import open_schedule
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import run_draws
from docs.generated import markdown_table, rewrite
from tests.support.nycflights import NYC_FLIGHTS

FITTED = (date(2013, 4, 1), date(2013, 4, 28))
HELD_OUT = {"29 April to 26 May": date(2013, 4, 29), "1 to 28 July": date(2013, 7, 1)}
DAYS, PLANNED_EVERY, DRAWS = 28, 3, 500
MODELS = {
    "Normal": {"error_distribution": "normal", "departure_error_correlation": 0},
    "Normal, shared": {"error_distribution": "normal"},
    "Empirical": {"departure_error_correlation": 0},
    "Empirical, shared": {},
}
BINS = [0, 0.01, 0.05, 0.2, 1]


def risks(result: atfm.Result, actual: pd.DataFrame, models: dict[str, dict]) -> pd.DataFrame:
    """For each sector slot that the plan loads: each model's risk, and whether the day's real errors overload it."""
    day = PlannedDay.of_sectors(result, 0)
    replay, tally, loaded = FlightsReplay(day), day.new_tally(), day.planned > 0
    flown = actual.iloc[replay.errors.flights]
    speeds = replay.errors.speeds_with(flown["speed_error"].fillna(0).to_numpy()[None])
    replay.fly(flown["departure_error"].to_numpy()[None].copy(), speeds, 0, tally)
    columns = {"Observed": tally.overloads[loaded]}
    for name, settings in models.items():
        day = PlannedDay.of_sectors(replace(result, scenario=result.scenario.with_settings(**settings)), 0)
        columns[name] = run_draws(FlightsReplay(day), range(DRAWS)).overloads[loaded] / DRAWS
    return pd.DataFrame(columns)


def as_flown(scenario: atfm.Scenario, actual: pd.DataFrame) -> tuple[atfm.Scenario, pd.DataFrame]:
    """The day and its flights' real errors. Cancelled flights have none to replay, so they drop out of both."""
    numbers = scenario.flights["flight"].str.split().str[0]  # without the number of the leg
    keys = ["number", "origin", "destination", "departure"]
    both = scenario.flights.assign(number=numbers).merge(actual.rename(columns={"flight": "number"}), on=keys)
    return scenario.with_tables(flights=both[scenario.flights.columns]), both


def as_filed(scenario: atfm.Scenario, errors: pd.DataFrame) -> pd.DataFrame:
    return risks(atfm.solve(scenario, "as-filed"), errors, MODELS)


def as_planned(scenario: atfm.Scenario, errors: pd.DataFrame) -> pd.DataFrame:
    planned = atfm.solve(scenario.with_settings(margins="flights", time_limit_seconds=300))
    figures = {name: planned.summary[name] for name in ("mean_departure_delay_minutes", "rerouted")}
    return risks(planned, errors, {"Predicted": {}}).assign(**figures)


def after_planning(slots: pd.DataFrame, filed: pd.DataFrame) -> str:
    tight, days = slots[slots["Predicted"] > 0.03], slots.groupby("day").first()
    low, high = interval(tight)
    return (
        f"On {len(days)} of those days, a plan to a risk of 10% rerouted {days['rerouted'].mean():.0f} flights a day, "
        f"with a mean ground delay of {days['mean_departure_delay_minutes'].mean():.1f} min. It took the overloaded "
        f"slots from {filed.loc[days.index, 'Observed'].sum()} to {slots['Observed'].sum()}. In its {len(tight):,} "
        f"slots with a risk above 3%, {tight['Predicted'].mean():.1%} was predicted and "
        f"{tight['Observed'].mean():.1%} observed ({low:.1%} to {high:.1%})."
    )


def interval(slots: pd.DataFrame) -> np.ndarray:
    """Of the observed rate, at 95%, by resampling days."""
    daily = slots.groupby("day")["Observed"].agg(["sum", "size"]).to_numpy()
    resampled = daily[np.random.default_rng(0).integers(len(daily), size=(2000, len(daily)))].sum(axis=1)
    return np.quantile(resampled[:, 0] / resampled[:, 1], [0.025, 0.975])


def table(slots: pd.DataFrame) -> str:
    (low, high), rows = interval(slots), []
    for name in MODELS:
        by_risk = slots.groupby(pd.cut(slots[name], BINS, include_lowest=True), observed=False)[
            [name, "Observed"]
        ].mean()
        cells = ["none" if np.isnan(said) else f"{said:.1%} → {seen:.1%}" for said, seen in by_risk.to_numpy()]
        rows.append(
            [name, f"{slots[name].mean():.2%}", f"{((slots[name] - slots['Observed']) ** 2).mean():.4f}", *cells]
        )
    headers = ["Fit", "Predicted", "Brier score", "Under 1%", "1 to 5%", "5 to 20%", "Over 20%"]
    observed = (
        f"{slots['Observed'].mean():.2%} of {len(slots):,} sector slots were overloaded ({low:.2%} to {high:.2%})."
    )
    return f"{observed}\n\n{markdown_table(headers, rows)}"


def main() -> None:
    source = read_source(NYC_FLIGHTS)
    schedule, records = open_schedule(source), open_schedule(source)
    network = import_file(schedule, ReadingChoices(date(2013, 4, 10)), AirspaceChoices(share_of_peak=0.7)).scenario
    no_rates = network.airports.assign(departures_per_hour=np.nan, arrivals_per_hour=np.nan)  # to test sectors alone
    network = network.with_tables(airports=no_rates).with_settings(margins="fixed", sector_capacity_sigma=0)
    history = read_history(records, ReadingChoices(), AirportBook(), FITTED)
    fitted = fit_history(history, "empirical", Observer(network, None, None), None, None).scenario
    settings, parts = fitted.settings, []
    for title, first in HELD_OUT.items():
        days = pd.date_range(first, periods=DAYS).date
        actual = read_history(records, ReadingChoices(), AirportBook(), (days[0], days[-1])).flights
        scenarios = (import_file(schedule, ReadingChoices(day), AirspaceChoices(fitted)).scenario for day in days)
        flown = dict(zip(days, (as_flown(scenario, actual) for scenario in scenarios), strict=True))
        filed = pd.concat({day: as_filed(*flown[day]) for day in days}, names=["day", None])
        planned = pd.concat({day: as_planned(*flown[day]) for day in days[::PLANNED_EVERY]}, names=["day", None])
        parts.append(f"**{title}**, with a mean delay of {actual['departure_error'].mean():.1f} min. {table(filed)}")
        parts.append(after_planning(planned, filed))
    fit = (
        f"The fit, on {len(history.flights):,} flights: delay {settings.departure_error_mean_minutes:.1f} ± "
        f"{settings.departure_error_sigma_minutes:.1f} min with a median of "
        f"{history.flights['departure_error'].median():g}, speed ± {settings.speed_error_sigma:.1%}, "
        f"correlation {settings.departure_error_correlation:.2f}."
    )
    rewrite(Path(__file__).with_name("risk.md"), validation="\n\n".join([fit, *parts]))


if __name__ == "__main__":
    main()
