"""Where a plan, or the day as filed, passes its limits, and for how long."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.planning.result import Result, minute_loads_of, peaks_of, problem_of
from atfm_core.reporting.demand import Demand, demand_on
from atfm_core.reporting.measure_series import series_of

PLACE_KINDS = ("sector", "airport", "waypoint", "link")
_PLACE_KIND_OF = {"entry": "sector", "departure": "airport", "arrival": "airport"}


@dataclass(frozen=True, eq=False)
class Trouble:
    problem: Problem
    broken: dict[int, Demand]  # by the number of the resource or the measure

    @classmethod
    def of(cls, result: Result) -> Self:
        problem, loads = problem_of(result), minute_loads_of(result)
        suspects = [*np.flatnonzero(peaks_of(result).excess.any(axis=1)).tolist(), *measure_numbers(problem)]
        demands = {number: demand_on(loads, number) for number in suspects}
        return cls(problem, {number: demand for number, demand in demands.items() if demand.is_over.any()})

    @property
    def minutes_by_place(self) -> dict[str, list[int]]:
        """By kind of place: the minutes for which each is over any of its limits, as it may have several."""
        is_over: dict[tuple[str, tuple[int, ...]], np.ndarray] = {}
        for number, demand in self.broken.items():
            place = place_of(self.problem, number)
            is_over[place] = demand.is_over | is_over.get(place, False)
        minutes = defaultdict(list)
        for (kind, _), when in is_over.items():
            minutes[kind].append(int(when.sum()))
        return {kind: minutes[kind] for kind in PLACE_KINDS if kind in minutes}


def measure_numbers(problem: Problem) -> range:
    return range(problem.first_measure, problem.first_measure + len(problem.measures))


def place_of(problem: Problem, number: int) -> tuple[str, tuple[int, ...]]:
    """The kind of place that a resource or a measure limits, and its number among the network's sectors or points."""
    if number >= problem.first_measure:
        measure = problem.measures[number - problem.first_measure]
        return _PLACE_KIND_OF.get(measure.kind, measure.kind), tuple(measure.places.tolist())
    kind = problem.resources.kinds[number]
    first_point = problem.network.waypoints if kind in _PLACE_KIND_OF else 0
    return _PLACE_KIND_OF.get(kind, kind), (number - problem.resources.rows[kind].start + first_point,)


def ranked_limits(filed: Trouble, planned: Trouble, pressure: pd.DataFrame) -> pd.DataFrame:
    """A row for each resource of `pressure` and each series of measures, by its (first) number.

    The most pressed as filed come first.
    """
    problem = filed.problem
    firsts = {number: series_of(problem, number)[0] for number in measure_numbers(problem)}
    numbers = pd.Index([*dict.fromkeys(firsts.values()), *pressure.index])

    def column(values: dict[int, float]) -> pd.Series:
        by_series = pd.Series(values, dtype=float).rename(firsts).groupby(level=0).sum()
        return by_series.reindex(numbers, fill_value=0)

    table = pd.DataFrame(
        {
            "kind": pd.Series([place_of(problem, number)[0] for number in numbers], numbers, "str"),
            "surplus_flights": column({number: each.surplus_flights for number, each in filed.broken.items()}),
            "minutes_over_as_filed": column({number: each.is_over.sum() for number, each in filed.broken.items()}),
            "minutes_over_as_planned": column({number: each.is_over.sum() for number, each in planned.broken.items()}),
            "has_limit": pressure["limit"].notna().reindex(numbers, fill_value=True),
        }
    )
    # An airport with only an hourly rate is listed once, under that rate.
    rated = [
        problem.resources.find(measure.kind, problem.network.points[measure.places[0]])
        for measure in problem.measures[len(problem.scenario.measures) :]
        if measure.kind != "entry"
    ]
    table = table[table["has_limit"] | ~table.index.isin(rated)]
    return table.sort_values(["surplus_flights", "minutes_over_as_filed", "has_limit"], ascending=False, kind="stable")
