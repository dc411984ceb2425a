"""What every kind of margin must answer. The defaults are those of a limit on the planned load."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.model.resources import NormalError, chance_limit, sector_error
from atfm_core.planning.loads import Loads, Peaks


class ShownLoad(NamedTuple):
    """The words for the load that a limit is held against."""

    column: str  # in a chart's data
    unit: str
    brief_unit: str  # of its peak, for a narrow title
    aside: str  # after the name of a plan in a legend
    explanation: str  # in Markdown


class Room(NamedTuple):
    """Of one resource, in the tightest slot of a period."""

    capacity: float
    limit: float | None  # None where it follows from the flights, and no solve has measured them yet
    is_rough: bool = False


PLANNED_LOAD = ShownLoad(
    "planned_load",
    "Aircraft",
    "peak aircraft",
    "",
    "The **limit** is the **capacity** less the margin that your confidence asks for.",
)


class Margin:
    title: str  # to open a sentence
    provenance = ""  # in the line that says what a plan was made to, if it is worth a mention
    is_set_by_replay = False  # then its limits are known only after a solve, and its promise is about the replay
    unused_errors: tuple[str, ...] = ()  # the kinds of uncertainty.csv, with their settings, that it has no use for
    why_unused = ""

    def shown_load(self, kind: str) -> ShownLoad:
        """At a resource of this kind."""
        return PLANNED_LOAD

    def limits(self, problem: Problem) -> np.ndarray:
        """[resource, slot]: what `peaks` is held against."""
        return problem.resources.limit

    def peaks(self, loads: Loads) -> Peaks:
        """The worst of each slot's checked minutes."""
        return loads.peaks(loads.problem.settings.counting)

    def load_by_slot(self, loads: Loads, planned: np.ndarray) -> np.ndarray:
        """[resource, slot]: the load to show, given the `planned` one."""
        return planned

    def through_the_day(self, loads: Loads, resource: int, planned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A resource's load to show, given the `planned` one, and its limit. Each shares the timeline evenly."""
        return planned, loads.problem.resources.limit[resource]

    def room(self, problem: Problem, resource: int, slots: slice, capacity: np.ndarray) -> Room:
        """What a resource would have in those slots, if that were its capacity."""
        resources, kind = problem.resources, problem.resources.kinds[resource]
        error = NormalError(resources.load_error.mean[resource, slots], resources.load_error.sigma[resource, slots])
        if kind == "sector":
            own, cells = resources.sector_capacity_error, (resource - resources.rows["sector"].start, slots)
            error = sector_error(error, NormalError(own.mean[cells], own.sigma[cells]))
        limit = chance_limit(capacity, error.mean, error.sigma, getattr(problem.settings, f"beta_{kind}", 0.5))
        return Room(float(capacity[limit.argmin()]), float(limit.min()))

    def risk_that_counts(self, risk: float, low: float) -> float:
        """Of a replayed risk and the low end of its interval: the one to hold against the promise."""
        return risk

    # A margin may set limits of its own, beside those on the planned load. A result stores them.

    def own_limits(self, problem: Problem) -> pd.DataFrame:
        """A row for each sector and each run of slots with one limit."""
        return limit_table(problem, np.zeros((0, problem.timeline.slots)))

    def with_own_limits(self, problem: Problem, table: pd.DataFrame) -> Problem:
        """The reverse of `own_limits`."""
        return problem

    def own_limit_errors(self, problem: Problem, table: pd.DataFrame) -> Iterator[str]:
        """What is wrong with a stored table of them."""
        return iter(())

    def own_overloads(self, loads: Loads) -> Iterator[str]:
        """For the recount: a line for each slot that passes them."""
        return iter(())

    def own_obstacles(self, loads: Loads, filed: Loads, flown: Loads) -> list[pd.DataFrame]:
        """Where they have no room for one flight as `filed`. It is part of `loads` as `flown`."""
        return []


def limit_table(problem: Problem, limits: np.ndarray) -> pd.DataFrame:
    """From [sector, slot]."""
    timeline, names = problem.timeline, problem.resources.names[problem.resources.rows["sector"]]
    sectors, firsts = np.nonzero(np.diff(limits, prepend=-1))
    ends = np.roll(firsts, -1)
    return pd.DataFrame(
        {
            "sector": pd.array(names[sectors], "str"),
            "start": timeline.times(firsts * timeline.slot_minutes),
            "end": timeline.times(np.where(ends > 0, ends, timeline.slots) * timeline.slot_minutes),
            "limit": limits[sectors, firsts],
        }
    )
