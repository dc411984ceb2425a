"""A plan on a timeline with room at both ends for flights that leave early or late."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from atfm_core.analysis.plan_tables import cell_values
from atfm_core.analysis.recount import flown_legs
from atfm_core.analysis.replay.draws import keys_at, keys_of, normal
from atfm_core.analysis.replay.tally import Tally
from atfm_core.analysis.result import Result, problem_of
from atfm_core.model.problem import Problem
from atfm_core.model.resources import build_resources
from atfm_core.model.timeline import Timeline

_MINUTES_BEFORE, _MINUTES_AFTER = 60, 120


@dataclass(frozen=True, eq=False)
class Stage:
    problem: Problem
    legs: pd.DataFrame
    planned: np.ndarray  # [resource, slot]
    seed: int

    @classmethod
    def of(cls, result: Result, seed: int) -> Self:
        problem = problem_of(result)
        slot = problem.timeline.slot_minutes
        before, after = -(-_MINUTES_BEFORE // slot), -(-_MINUTES_AFTER // slot)
        start = problem.timeline.start - pd.Timedelta(minutes=before * slot)
        timeline = Timeline(start, slot, before + problem.timeline.slots + after)
        flights = replace(
            problem.flights,
            scheduled=problem.flights.scheduled + before * slot,
            due=problem.flights.due + before * slot,
        )
        resources = build_resources(result.scenario, problem.network, timeline, check_size=False)
        wider = replace(problem, timeline=timeline, flights=flights, resources=resources)
        return cls(wider, flown_legs(wider, result.trajectories), cell_values(wider, result.loads, "load"), seed)

    @property
    def sectors(self) -> slice:
        return self.problem.resources.rows["sector"]

    def new_tally(self) -> Tally:
        resources = self.problem.resources
        heaviest = self.planned[self.sectors].max(initial=0)
        spread = 4 * resources.load_error.sigma[self.sectors].max(initial=0) + resources.load_error.mean[
            self.sectors
        ].max(initial=0)
        return Tally.empty(
            self.planned.shape, len(self.planned[self.sectors]), int(3 * heaviest + min(spread, 200)) + 20
        )

    @cached_property
    def _capacity_keys(self) -> np.ndarray:
        keys = keys_of(self.seed, "capacity", self.problem.resources.names[self.sectors])
        return keys_at(keys[:, None], self.problem.timeline.slot_starts)

    def sector_capacities(self, draws: range) -> np.ndarray:
        """[draw, sector, slot]. A closed sector stays closed."""
        resources = self.problem.resources
        stated, error = resources.capacity[self.sectors], resources.sector_capacity_error
        return np.where(stated == 0, 0, stated + error.mean + error.sigma * normal(self._capacity_keys, draws))
