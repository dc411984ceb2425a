"""A plan with its figures and the scenario that it was made for."""

import os
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.common.notebooks import summary_html
from atfm_core.common.plan_warnings import PlanWarning
from atfm_core.files.atomic import write_output
from atfm_core.model.problem import Problem, build_problem
from atfm_core.planning.loads import Loads, Peaks
from atfm_core.planning.margins import margin_of
from atfm_core.planning.plan_tables import slot_values
from atfm_core.planning.recount import flown_legs, loads_of_legs
from atfm_core.planning.result_files import RESULT_TABLES, StoredResult, result_files
from atfm_core.planning.stored_warnings import recognised
from atfm_core.planning.summary import STATUS_WORDS
from atfm_core.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A plan, with its figures and the scenario that it was made for. Times are UTC.

    docs/formats.md lists the columns of each table.

    Attributes:
        scenario: What was solved, with the settings that were used.
        summary: The figures of summary.json, such as the flights delayed and the seconds taken, and any warnings.
        schedule: A row for each flight: its departure, arrival, route and cost, or that it is cancelled.
        trajectories: The time at which each flown flight passes each point of its route.
        loads: The load, limit and capacity of each resource, in each slot that has any load.
        prices: What one more place in a slot would save, where the method found that it would save anything.
        limits: With margins from flights, the limit on each sector's expected load, period by period.

    Examples:
        >>> result = atfm.solve(atfm.load("grid"), "fcfs")
        >>> len(result.slots), "ctot_utc" in result.slots
        (72, True)
        >>> type(result.plot.demand()).__name__
        'Figure'
    """

    scenario: Scenario
    summary: dict[str, Any]
    schedule: pd.DataFrame
    trajectories: pd.DataFrame
    loads: pd.DataFrame
    prices: pd.DataFrame
    limits: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["sector", "start", "end", "limit"]))

    @property
    def method(self) -> str:
        """The name of the method that made the plan."""
        return self.summary["method"]

    @property
    def status(self) -> str:
        """Why the method ended: optimal, gap_reached, stalled, time_limit, stopped or complete."""
        return self.summary["status"]

    @property
    def cost(self) -> float:
        """The cost of all delays and cancellations."""
        return self.summary["cost"]

    @property
    def lower_bound(self) -> float | None:
        """No plan costs less than this. None if the method proves no bound."""
        return self.summary["lower_bound"]

    @property
    def gap(self) -> float | None:
        """(cost − lower bound) / cost: the most by which a better plan could be cheaper, as a share."""
        return self.summary["gap"]

    @property
    def warnings(self) -> list[PlanWarning]:
        """What the user of this plan should know. Each is a sentence, with a `kind` and `fields`."""
        return recognised(self.summary["warnings"], [])

    # Charts and slots are the work of the layers above this one, so they are fetched by name, on first use.

    @cached_property
    def plot(self) -> Any:
        """Plotly figures: `map()`, `demand(name)`, `most_pressed()`, `risk(sector)`, `delays()` and `fairness()`."""
        return resolve_name("atfm_core.charts.plots:Plots")(self)

    @cached_property
    def slots(self) -> pd.DataFrame:
        """A row for each flight: its calculated take-off time (CTOT), with its window, its delay and the cause."""
        return resolve_name("atfm_core.operations.slots.slot_list:slot_list")(self)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the result and its scenario, for `load_result` to read back.

        Args:
            path: A folder, or a name that ends in `.zip`. Only an earlier, unchanged result is ever replaced.

        Returns:
            The path that was written.

        Raises:
            InputError: The place holds something else, or cannot be written.
        """
        return write_output(Path(path), files_of(self))

    @cached_property
    def _problem(self) -> Problem:
        return problem_within(self.scenario, self.limits)

    @cached_property
    def _loads(self) -> Loads:
        return loads_of_legs(self._problem, flown_legs(self._problem, self.trajectories))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"<Result of {self.method} on {self.scenario.settings.title!r}: cost {self.cost:,.0f}{gap}>"

    def _repr_html_(self) -> str:
        figures = {
            "Method": f"{self.method}: {STATUS_WORDS.get(self.status, self.status)}",
            "Cost": f"{self.cost:,.0f}",
            "Proven gap": "none" if self.gap is None else f"{self.gap:.2%}",
            "Flights": "{flights:,}".format(**self.summary),
            "Delayed": "{delayed:,}, by {total_delay_minutes:,} min in all".format(**self.summary),
            "Rerouted": "{rerouted:,}".format(**self.summary),
            "Cancelled": "{cancelled:,}".format(**self.summary),
        }
        return summary_html(f"A plan for {self.scenario.settings.title}", figures, self.warnings)


def problem_within(scenario: Scenario, limits: pd.DataFrame) -> Problem:
    """The scenario's model, with the `limits` of a result."""
    return margin_of(scenario.settings).with_own_limits(build_problem(scenario), limits)


def problem_of(result: Result) -> Problem:
    """The result's model, built once. It is not part of the public interface."""
    return result._problem


def made_from(problem: Problem, result: Result) -> Result:
    """`result`, which is then spared building its model again. `check` still builds its own."""
    vars(result)["_problem"] = margin_of(problem.settings).with_own_limits(problem, result.limits)
    return result


def load_of(result: Result) -> np.ndarray:
    """[resource, slot]"""
    return slot_values(problem_of(result), result.loads, "load")


def minute_loads_of(result: Result) -> Loads:
    return result._loads


def peaks_of(result: Result) -> Peaks:
    """The worst of each slot's checked minutes, in the load that its limit is on."""
    return margin_of(result.scenario.settings).peaks(result._loads)


def limits_of(result: Result) -> np.ndarray:
    """[resource, slot]: what `peaks_of` is held against."""
    return margin_of(result.scenario.settings).limits(result._problem)


def promised_risk(result: Result) -> float:
    """The chance of a sector's overload that the plan was made to: 1 − β, or the risk that it was tuned to."""
    return result.summary["tuning"]["risk"] if "tuning" in result.summary else 1 - result.scenario.settings.beta_sector


def files_of(result: Result) -> dict[str, bytes]:
    tables = {table.name: getattr(result, table.name) for table in RESULT_TABLES}
    return result_files(StoredResult(result.scenario, result.summary, tables))
