"""A plan, ready to be replayed: its timeline is longer at both ends, for flights that leave early or late."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.model.resources import build_resources
from atfm_core.model.timeline import Timeline
from atfm_core.planning.plan_tables import slot_values
from atfm_core.planning.recount import flown_legs
from atfm_core.planning.result import Result, problem_of
from atfm_core.risk.replays.draws import keys_at, keys_of, normal
from atfm_core.risk.replays.tally import Tally

_MINUTES_BEFORE, _MINUTES_AFTER = 60, 120


@dataclass(frozen=True, eq=False)
class PlannedDay:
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
        return cls(wider, flown_legs(wider, result.trajectories), slot_values(wider, result.loads, "load"), seed)

    @property
    def sectors(self) -> slice:
        return self.problem.resources.rows["sector"]

    def new_tally(self) -> Tally:
        resources = self.problem.resources
        heaviest = self.planned[self.sectors].max(initial=0)
        mean, sigma = resources.load_error.mean[self.sectors], resources.load_error.sigma[self.sectors]
        spread = mean.max(initial=0) + 4 * sigma.max(initial=0)
        most_load = int(3 * heaviest + min(spread, 200)) + 20  # a greater one is tallied as this
        return Tally.empty(self.planned.shape, len(mean), most_load)

    @cached_property
    def _capacity_keys(self) -> np.ndarray:
        keys = keys_of(self.seed, "capacity", self.problem.resources.names[self.sectors])
        return keys_at(keys[:, None], self.problem.timeline.slot_starts)

    def sector_capacities(self, draws: range) -> np.ndarray:
        """[draw, sector, slot]. A closed sector stays closed."""
        resources = self.problem.resources
        stated, error = resources.capacity[self.sectors], resources.sector_capacity_error
        return np.where(stated == 0, 0, stated + error.mean + error.sigma * normal(self._capacity_keys, draws))
