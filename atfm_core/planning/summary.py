"""A result's summary: the fields of summary.json, and the warnings that go with a plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from atfm_core.common.messages import Advice, Moment, SettingName, joined
from atfm_core.common.plan_warnings import (
    ClosedByMargin,
    FixedFlightsOverload,
    LimitsBroken,
    PinCancelled,
    SpareAircraftAssumed,
)
from atfm_core.common.wording import counted, first_few
from atfm_core.methods import is_own_plan
from atfm_core.methods.outcome import StageGain
from atfm_core.model.problem import Problem
from atfm_core.planning.idle_input import idle_input_warnings
from atfm_core.planning.loads import Loads
from atfm_core.planning.margins import margin_of
from atfm_core.planning.mass_cancellation import mass_cancellation_warnings
from atfm_core.planning.recount import Recount, closure_entries
from atfm_core.planning.true_peaks import true_peak_table, true_peak_words
from atfm_core.scenario.settings import Settings

RESULT_FORMAT_VERSION = 3
_MOST_NAMED = 8  # in one warning
STATUS_WORDS = {
    "optimal": "proven optimal",
    "gap_reached": "within the gap asked for",
    "stalled": "ended when its search stalled",
    "time_limit": "ended at the time limit",
    "stopped": "stopped early",
    "complete": "complete",
}
SHORT_OF_THE_GAP = ("stalled", "time_limit", "stopped")  # more search may find a better plan


class TuningRecord(BaseModel):
    """`tuning` in the summary of a tuned plan. The replayed risk is the worst sector slot's, on fresh draws."""

    risk: float
    reached: bool
    replayed_risk: float
    replayed_risk_low: float
    replayed_risk_high: float
    draws: int
    seed: int
    rounds: int


class _TruePeaks(BaseModel):
    """`true_peaks` in the summary of a plan that was counted by slot: how far it passes its limits in between."""

    resources_over: int
    minutes_over: int
    most_over: int


class Summary(BaseModel):
    """What summary.json must hold."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)

    format_version: int
    method: str
    status: str
    cost: float
    lower_bound: float | None
    gap: float | None
    flights: int
    cancelled: int
    delayed: int
    rerouted: int
    mean_departure_delay_minutes: float
    mean_arrival_delay_minutes: float
    total_delay_minutes: int | None = None  # an earlier atfm gave none of these
    greatest_delay_minutes: int | None = None
    extra_fuel_kg: int | None = None
    extra_co2_kg: int | None = None
    estimated_cost_eur: int | None = None
    estimate_note: str = ""
    estimate_version: int = 2  # the format version whose formula gave the estimate
    frozen: int | None = Field(None, exclude_if=lambda count: count is None)
    moved: int | None = Field(None, exclude_if=lambda count: count is None)
    seconds: float
    warnings: list[str] = []
    versions: dict[str, str]
    stages: list[StageGain] = Field([], exclude_if=lambda stages: not stages)
    true_peaks: _TruePeaks | None = Field(None, exclude_if=lambda record: record is None)
    broken_limits: int | None = Field(None, exclude_if=lambda count: count is None)
    margin_rounds: int | None = Field(None, exclude_if=lambda rounds: rounds is None)
    tuning: TuningRecord | None = Field(None, exclude_if=lambda record: record is None)


def headline_figures(schedule: pd.DataFrame) -> dict[str, Any]:
    flown = schedule[schedule["status"] == "flown"]
    delays = ("departure_delay_minutes", "arrival_delay_minutes")
    return {
        "flights": len(schedule),
        "cancelled": len(schedule) - len(flown),
        "delayed": int((flown["departure_delay_minutes"] > 0).sum()),
        "rerouted": int(flown["rerouted"].sum()),
        **{f"mean_{delay}": float(flown[delay].mean()) if len(flown) else 0.0 for delay in delays},
    }


def lacks_true_peaks(summary: dict[str, Any], settings: Settings) -> bool:
    """Only a plan that was made to keep its limits slot by slot can pass them unnoticed."""
    return settings.counting == "slot" and summary["method"] != "as-filed" and "true_peaks" not in summary


def with_true_peaks(summary: dict[str, Any], loads: Loads) -> dict[str, Any]:
    """`summary` with the figures of the true peaks, and a warning if they pass a limit."""
    if not lacks_true_peaks(summary, loads.problem.settings):
        return summary
    peaks = true_peak_table(loads)
    figures = {
        "resources_over": len(peaks),
        "minutes_over": int(peaks["minutes_over"].sum()),
        "most_over": int(peaks["over_by"].to_numpy().max(initial=0)),
    }
    warnings = [true_peak_words(loads, peaks)] if len(peaks) else []
    return summary | {"warnings": summary["warnings"] + warnings, "true_peaks": figures}


def plan_warnings(found: Recount, method: str) -> list[str]:
    loads = found.loads
    return [
        *([_limits_broken(found.overloads)] if found.overloads and is_own_plan(method) else []),
        *_margin_warnings(loads.problem),
        *([_fixed_flights_warning(found)] if found.exempt_overloads else []),
        *_cancellation_warnings(loads),
        *mass_cancellation_warnings(found),
        *idle_input_warnings(loads.problem),
    ]


def _limits_broken(overloads: tuple[str, ...]) -> str:
    words = "This plan breaks the scenario's limits {often}. The first: {first}{zone}."
    first = joined(overloads[:1]).as_a_clause()
    zone = Advice(" (UTC)") if any(isinstance(part, Moment) for part in first.parts) else ""
    return LimitsBroken(words, often=counted(len(overloads), "time"), first=first, zone=zone, count=len(overloads))


def _margin_warnings(problem: Problem) -> Iterator[str]:
    resources = problem.resources
    is_shut = ((margin_of(problem.settings).limits(problem) == 0) & (resources.capacity >= 1)).any(axis=1)
    for kind, rows in resources.rows.items():
        if names := resources.names[rows][is_shut[rows]].tolist():
            yield ClosedByMargin(
                "The safety margin alone brings the limit to 0 for {resource_kind} {named}. "
                "Lower {beta} or the σ to open it.",
                resource_kind=kind,
                named=first_few(names, _MOST_NAMED),
                beta=SettingName(f"beta_{kind}"),
                names=names,
            )


def _fixed_flights_warning(found: Recount) -> str:
    problem, count = found.loads.problem, len(found.exempt_overloads)
    overloads = [joined([line]).as_a_clause() for line in found.exempt_overloads]
    if not problem.flights.frozen.any():
        return FixedFlightsOverload(
            "Exempt flights alone overload {where}.", where=joined(overloads, "; ", _MOST_NAMED), count=count
        )
    names = problem.scenario.flights["flight"].iloc[np.unique(closure_entries(found.loads.fixed)["flight"])].tolist()
    closed = f" These fly into closed airspace, and need a controller's help: {first_few(names, _MOST_NAMED)}."
    return FixedFlightsOverload(
        "Frozen flights keep their plan, though that breaks a limit {often}, as with {first}{zone}.{closed}",
        often=counted(count, "time"),
        first=overloads[0],
        zone=Advice(" (UTC)"),
        closed=closed if names else "",
        count=count,
    )


def _cancellation_warnings(loads: Loads) -> Iterator[str]:
    problem, names = loads.problem, loads.problem.scenario.flights["flight"]
    flies = np.bincount(loads.legs["flight"], minlength=len(names)) > 0
    first, second = problem.connections.first, problem.connections.second
    if stranded := names.iloc[second[flies[second] & ~flies[first]]].tolist():
        yield SpareAircraftAssumed(
            "A spare aircraft is assumed for {named}, whose inbound flight is cancelled.",
            named=first_few(stranded, _MOST_NAMED),
            flights=stranded,
        )
    allocations = problem.scenario.allocations
    has_a_pin = allocations["pinned_departure"].notna() | (allocations["pinned_route"] != "")
    is_pinned = names.isin(allocations["flight"][has_a_pin]) & ~problem.flights.fixed
    if dropped := names[is_pinned & ~flies].tolist():
        yield PinCancelled(
            "Cancelled, as no room was found for what was pinned: {named}.",
            named=first_few(dropped, _MOST_NAMED),
            flights=dropped,
        )
