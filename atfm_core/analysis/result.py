"""A plan with its figures and the scenario that it was made for."""

import math
import os
from dataclasses import dataclass, fields, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from atfm_core import __version__
from atfm_core.analysis.loads import Loads, Peaks
from atfm_core.analysis.plan_tables import cell_table, cell_values, load_table, schedule_table, trajectory_table
from atfm_core.analysis.recount import Recount, flown_legs, recount
from atfm_core.analysis.true_peaks import true_peak_words
from atfm_core.errors import Fault, InputError, SolveError
from atfm_core.io.atomic import write_output
from atfm_core.io.result_files import (
    RESULT_FORMAT_VERSION,
    RESULT_TABLES,
    SUMMARY_FILE,
    StoredResult,
    open_result,
    read_result,
    result_files,
)
from atfm_core.io.sources import Files
from atfm_core.methods.monitor import Monitor, relative_gap
from atfm_core.methods.outcome import Outcome, StageGain
from atfm_core.model.problem import Problem, build_problem
from atfm_core.scenario.scenario import Scenario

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


class _Summary(BaseModel):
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
    seconds: float
    warnings: list[str] = []
    versions: dict[str, str]
    stages: list[StageGain] = Field([], exclude_if=lambda stages: not stages)
    true_peaks: _TruePeaks | None = Field(None, exclude_if=lambda record: record is None)
    tuning: TuningRecord | None = Field(None, exclude_if=lambda record: record is None)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The tables are those of the result's files. Times are UTC."""

    scenario: Scenario
    summary: dict[str, Any]
    schedule: pd.DataFrame
    trajectories: pd.DataFrame
    loads: pd.DataFrame
    prices: pd.DataFrame

    @property
    def method(self) -> str:
        return self.summary["method"]

    @property
    def status(self) -> str:
        return self.summary["status"]

    @property
    def cost(self) -> float:
        return self.summary["cost"]

    @property
    def lower_bound(self) -> float | None:
        return self.summary["lower_bound"]

    @property
    def gap(self) -> float | None:
        return self.summary["gap"]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a folder, or a `.zip`. Only an earlier, unchanged result is ever replaced."""
        return write_output(Path(path), files_of(self))

    @cached_property
    def _problem(self) -> Problem:
        return build_problem(self.scenario)

    @cached_property
    def _loads(self) -> Loads:
        return Loads(self._problem, flown_legs(self._problem, self.trajectories))

    @cached_property
    def _peaks(self) -> Peaks:
        return self._loads.peaks(self.scenario.settings.counting)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"<Result of {self.method} on {self.scenario.settings.title!r}: cost {self.cost:,.0f}{gap}>"


def problem_of(result: Result) -> Problem:
    """The result's model, built once. It is not part of the public interface."""
    return result._problem


def load_of(result: Result) -> np.ndarray:
    """[resource, slot]"""
    return cell_values(problem_of(result), result.loads, "load")


def minute_loads_of(result: Result) -> Loads:
    return result._loads


def peaks_of(result: Result) -> Peaks:
    """The worst of each slot's checked minutes."""
    return result._peaks


def promised_risk(result: Result) -> float:
    """The chance of a sector's overload that the plan was made to: 1 − β, or the risk that it was tuned to."""
    return result.summary["tuning"]["risk"] if "tuning" in result.summary else 1 - result.scenario.settings.beta_sector


def make_result(problem: Problem, method: str, outcome: Outcome, monitor: Monitor) -> Result:
    """The only way from a plan to a Result, and it goes through the recount."""
    schedule, trajectories = schedule_table(problem, outcome.plan), trajectory_table(problem, outcome.plan)
    audit = recount(problem, schedule, trajectories)
    broken = list(audit.errors if method == "as-filed" else audit.problems)
    bound = outcome.lower_bound
    if bound is not None and bound > audit.cost * (1 + 1e-6) + 1e-6:
        broken.append(f"its bound, {bound}, is above its cost, {audit.cost}.")
    if broken:
        raise SolveError(f"The {method} plan failed its recount, which is a bug in atfm: {' '.join(broken[:5])}")
    if bound is not None:
        bound = audit.cost if outcome.status == "optimal" else min(max(bound, 0.0), audit.cost)
    summary = _Summary(
        format_version=RESULT_FORMAT_VERSION,
        method=method,
        status=outcome.status,
        cost=audit.cost,
        lower_bound=bound,
        gap=relative_gap(audit.cost, bound),
        **_headline_figures(schedule),
        stages=list(outcome.stages),
        **_findings(problem, audit, method),
        seconds=round(monitor.seconds, 3),
        versions={"atfm": __version__} | {name: version(name) for name in ("highspy", "pyomo", "numba", "numpy")},
    )
    prices = np.zeros(audit.load.shape) if outcome.prices is None else outcome.prices.round(4)
    loads = load_table(problem, audit.load)
    return Result(
        problem.scenario,
        summary.model_dump(),
        schedule,
        trajectories,
        loads,
        cell_table(problem, prices > 0, price=prices),
    )


def _headline_figures(schedule: pd.DataFrame) -> dict[str, Any]:
    flown = schedule[schedule["status"] == "flown"]
    delays = ("departure_delay_minutes", "arrival_delay_minutes")
    return {
        "flights": len(schedule),
        "cancelled": len(schedule) - len(flown),
        "delayed": int((flown["departure_delay_minutes"] > 0).sum()),
        "rerouted": int(flown["rerouted"].sum()),
        **{f"mean_{delay}": float(flown[delay].mean()) if len(flown) else 0.0 for delay in delays},
    }


def _findings(problem: Problem, audit: Recount, method: str, warnings: list[str] | None = None) -> dict[str, Any]:
    """The summary's warnings, unless they are given; and for a plan that is counted by slot, its true peaks."""
    warnings = _warnings(problem, audit) if warnings is None else warnings
    if problem.settings.counting == "minute" or method == "as-filed":
        return {"warnings": warnings}
    peaks = audit.true_peaks
    figures = {
        "resources_over": len(peaks),
        "minutes_over": int(peaks["minutes_over"].sum()),
        "most_over": int(peaks["over_by"].to_numpy().max(initial=0)),
    }
    if len(peaks):
        warnings = [*warnings, true_peak_words(audit.loads, peaks)]
    return {"warnings": warnings, "true_peaks": figures}


def _warnings(problem: Problem, audit: Recount) -> list[str]:
    def first_few(items: list[str], separator: str) -> str:
        more = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
        return separator.join(items[:_MOST_NAMED]) + more

    resources, warnings = problem.resources, []
    shut_by_margin = ((resources.limit == 0) & (resources.capacity >= 1)).any(axis=1)
    for kind, rows in resources.rows.items():
        if names := resources.names[rows][shut_by_margin[rows]].tolist():
            warnings.append(
                f"The safety margin alone brings the limit to 0 for {kind} {first_few(names, ', ')}. "
                f"Lower beta_{kind} or the σ to open it."
            )
    if overloads := [line.removesuffix(".") for line in audit.exempt_overloads]:
        warnings.append(f"Exempt flights alone overload {first_few(overloads, '; ')}.")
    return warnings


def restated(result: Result, scenario: Scenario) -> Result:
    """The same plan as a result of `scenario`, which has the same limits. It is recounted there."""
    problem = build_problem(scenario)
    audit = recount(problem, result.schedule, result.trajectories)
    if audit.errors or (audit.overloads and result.method != "as-filed"):
        raise SolveError(f"A reused plan failed its recount, which is a bug in atfm: {audit.problems[0]}")
    summary = result.summary | {"seconds": 0.0} | _findings(problem, audit, result.method)
    return replace(result, scenario=scenario, summary=summary, loads=load_table(problem, audit.load))


def check(result: Result) -> Recount:
    """Recount a result from its tables, and hold its summary and loads against what is found."""
    problem = build_problem(result.scenario)
    audit = recount(problem, result.schedule, result.trajectories)
    found = _headline_figures(result.schedule) | {
        "cost": audit.cost,
        "gap": relative_gap(audit.cost, result.lower_bound),
    }
    errors = [
        f"the summary gives {name} as {result.summary[name]}, but the recount finds {value}."
        for name, value in found.items()
        if not math.isclose(result.summary[name] or 0, value or 0, rel_tol=1e-9, abs_tol=1e-6)
    ]
    if (result.lower_bound or 0) > audit.cost * (1 + 1e-9):
        errors.append("the summary's lower_bound is above the plan's cost.")
    loads = load_table(problem, audit.load)
    for column in ("load", "limit", "capacity"):
        stated, true = (cell_values(problem, table, column) for table in (result.loads, loads))
        if wrong := int((~np.isclose(stated, true, equal_nan=True)).sum()):
            errors.append(f"the loads table has the wrong {column} in {wrong:,} slots.")
    return replace(audit, errors=audit.errors + tuple(errors))


def files_of(result: Result) -> dict[str, bytes]:
    tables = {table.name: getattr(result, table.name) for table in RESULT_TABLES}
    return result_files(StoredResult(result.scenario, result.summary, tables))


def result_from_files(files: Files, name: str) -> Result:
    stored = read_result(files, name)
    try:
        summary = _Summary.model_validate(stored.summary | {"format_version": RESULT_FORMAT_VERSION}).model_dump()
    except ValidationError as error:
        raise InputError(Fault(f"{e['loc'][0]}: {e['msg']}.", SUMMARY_FILE) for e in error.errors()) from None
    stored.tables["loads"] = stored.tables["loads"].astype({"load": np.int64})
    return Result(stored.scenario, summary, **stored.tables)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a folder or zip that `Result.save` or `atfm solve` wrote."""
    return result_from_files(open_result(Path(path).expanduser()), str(path))


def sound(result: Result, name: str) -> Result:
    """`result`, if its files agree with one another and with the model; `as-filed` alone may break limits."""
    audit = check(result)
    if broken := audit.errors if result.method == "as-filed" else audit.problems:
        raise InputError(Fault(f"this plan fails its recount: {broken[0]} `atfm check` lists all that is wrong.", name))
    if result.scenario.settings.counting == "slot" and "true_peaks" not in result.summary:  # version 1 had none
        findings = _findings(problem_of(result), audit, result.method, result.summary["warnings"])
        return replace(result, summary=result.summary | findings)
    return result


def load_sound_result(path: Path) -> Result:
    return sound(load_result(path), str(path))
