"""What a plan means to airlines, in their units: minutes, fuel, CO₂, euros, and slots that have changed."""

from typing import Any

import numpy as np
import pandas as pd

from atfm_core.model.flights import allocation_by_flight
from atfm_core.model.money import CO2_PER_KG_OF_FUEL, DELAY_EXPONENT, DELAY_MINUTES_PRICED, SOURCE, rates_by_type
from atfm_core.model.problem import Problem
from atfm_core.model.timeline import MINUTE
from atfm_core.scenario.aircraft_types import RATES
from atfm_core.scenario.scenario import Scenario

ESTIMATE_VERSION = 3


def with_impacts(problem: Problem, schedule: pd.DataFrame, *, as_in_version_2: bool = False) -> pd.DataFrame:
    """`schedule` with each flight's `extra_fuel_kg` over its filed route, and `estimated_cost_eur`.

    The estimate is what the airline bears, so it leaves out priorities and the prices that only steer the plan.
    It is that of the flown day, were there no errors. Version 2 priced the squares of both delays.
    """
    rates = rates_by_type(problem.scenario).reindex(schedule["aircraft"].array)
    rate = {name: column.to_numpy() for name, column in rates.items()}
    numbers = pd.Index(problem.scenario.flights["flight"]).get_indexer(schedule["flight"])
    filed_minutes = np.append(problem.flights.filed_minutes, np.nan)[numbers]
    extra_minutes = np.nan_to_num(
        (schedule["arrival"].to_numpy() - schedule["departure"].to_numpy()) / MINUTE - filed_minutes
    )
    late = (schedule["departure_delay_minutes"].to_numpy() + extra_minutes).clip(0)
    flown = rate["delay_30_minutes_eur"] * (late / DELAY_MINUTES_PRICED) ** DELAY_EXPONENT
    flown += rate["eur_per_minute_flown"] * extra_minutes.clip(0)
    if as_in_version_2:
        squares = sum(schedule[f"{end}_delay_minutes"].to_numpy() ** 2 for end in ("departure", "arrival"))
        flown = rate["eur_per_squared_minute"] * squares + rate["eur_per_minute_flown"] * extra_minutes
    return schedule.assign(
        extra_fuel_kg=(rate["fuel_kg_per_minute"] * extra_minutes).round(1),
        estimated_cost_eur=np.where(schedule["status"] == "flown", flown, rate["cancellation_eur"]).round(2),
    )


def impact_figures(scenario: Scenario, schedule: pd.DataFrame) -> dict[str, Any]:
    """For the summary, from a schedule `with_impacts`. Delay is that on the ground, as flow managers report it."""
    delays, fuel = schedule["departure_delay_minutes"].dropna().clip(lower=0), float(schedule["extra_fuel_kg"].sum())
    figures = {
        "total_delay_minutes": int(delays.sum()),
        "greatest_delay_minutes": int(delays.to_numpy().max(initial=0)),
        "extra_fuel_kg": round(fuel),
        "extra_co2_kg": round(fuel * CO2_PER_KG_OF_FUEL),
        "estimated_cost_eur": round(float(schedule["estimated_cost_eur"].sum())),
    }
    if len(allocations := scenario.allocations):
        figures |= {
            "frozen": int(allocations["frozen"].sum()),
            "moved": int(is_moved(scenario, schedule).sum()),
        }
    return figures


def is_moved(scenario: Scenario, schedule: pd.DataFrame) -> np.ndarray:
    """By row of `schedule`: whether the flight does anything but what it was given."""
    given = scenario.allocations.set_index("flight").reindex(schedule["flight"]).set_axis(schedule.index)
    is_retimed = (given["departure"] != schedule["departure"]) & (
        given["departure"].notna() | (schedule["status"] == "flown")
    )
    is_rerouted = (given["route"] != "") & (given["route"] != schedule["route"])
    return (given["route"].notna() & (is_retimed | is_rerouted)).to_numpy()


def without_change_prices(scenario: Scenario, schedule: pd.DataFrame) -> pd.DataFrame:
    """`schedule` with costs that compare between plans: what a re-plan pays for change depends on the plan before."""
    if scenario.allocations.empty:
        return schedule
    given = allocation_by_flight(scenario).assign(priority=scenario.flights["priority"])
    given = given.set_index("flight").reindex(schedule["flight"]).set_axis(schedule.index)
    half_step = scenario.settings.time_step_minutes / 2
    is_retimed = ((schedule["departure"] - given["departure"]) / MINUTE).abs() > half_step
    is_rerouted = given["has_route"] & np.where(
        given["route"] == "", schedule["rerouted"], given["route"] != schedule["route"]
    )
    changes = (is_retimed.astype(int) + is_rerouted.astype(int)) * (schedule["status"] == "flown")
    return schedule.assign(cost=schedule["cost"] - scenario.settings.change_cost * given["priority"] * changes)


def impact_words(summary: dict[str, Any]) -> str:
    fuel, co2 = (summary[name] / 1000 for name in ("extra_fuel_kg", "extra_co2_kg"))
    euros = float(f"{summary['estimated_cost_eur']:.3g}")
    return (
        f"Ground delay {summary['total_delay_minutes']:,} min in all, at most {summary['greatest_delay_minutes']:,}; "
        f"extra fuel {fuel:,.1f} t, with {co2:,.1f} t of CO₂; about €{euros:,.0f} (indicative)"
    )


def cost_unit(scenario: Scenario) -> str:
    return "€" if scenario.settings.costs == "euros" else "min²"


def cost_meaning(scenario: Scenario) -> str:
    delay = (
        "delay and fuel in euros, with delay priced by its square"
        if scenario.settings.costs == "euros"
        else "squared minutes of delay"
    )
    changes = ", changed slots" if len(scenario.allocations) else ""
    return f"The cost is what the plan keeps low: {delay}, plus the prices of rerouting{changes} and cancellations."


def estimate_note(scenario: Scenario) -> str:
    has_own = scenario.aircraft[RATES.columns].notna().any(axis=None)
    rates = f"the scenario's own rates, and where it has none from {SOURCE}" if has_own else SOURCE
    return f"Indicative only. From {rates}, with fuel at €{scenario.settings.fuel_eur_per_kg:g} a kg."
