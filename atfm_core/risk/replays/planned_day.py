"""A plan, ready to be replayed.

Its timeline is longer at both ends, for flights that leave early or late. It has only the resources that the flights
use, numbered afresh, so the work follows the traffic and not the size of the network.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from atfm_core.model.counter_tables import observing_counters
from atfm_core.model.counters import Counters
from atfm_core.model.problem import Problem
from atfm_core.model.resources import build_resources
from atfm_core.model.timeline import Timeline
from atfm_core.planning.plan_tables import slot_values
from atfm_core.planning.result import Result, minute_loads_of, problem_of
from atfm_core.risk.replays.draws import keys_at, keys_of
from atfm_core.risk.replays.tally import Tally

_MINUTES_BEFORE, _MINUTES_AFTER = 60, 120


class SectorCapacities(NamedTuple):
    """[sector, slot]: each is drawn from a normal distribution, with its key. A closed sector stays closed."""

    mean: np.ndarray
    sigma: np.ndarray
    keys: np.ndarray


@dataclass(frozen=True, eq=False)
class PlannedDay:
    result: Result
    seed: int
    problem: Problem
    numbers: np.ndarray  # by resource: its number in the result's own problem
    planned_slots: slice  # the result's own, on this timeline
    counters: Counters  # the resource of those that are left out is -1
    legs: pd.DataFrame
    has_sectors_only: bool

    @classmethod
    def of(
        cls, result: Result, seed: int, sectors: Collection[str] | None = None, minutes_after: int = _MINUTES_AFTER
    ) -> Self:
        """With `sectors`, the day has those alone, which is many times quicker to replay."""
        problem, loads = problem_of(result), minute_loads_of(result)
        slot, resources = problem.timeline.slot_minutes, problem.resources
        before, after = -(-_MINUTES_BEFORE // slot), -(-minutes_after // slot)
        start = problem.timeline.start - pd.Timedelta(minutes=before * slot)
        wider = replace(problem, timeline=Timeline(start, slot, before + problem.timeline.slots + after))

        is_used = np.bincount(loads.visits["resource"], minlength=len(resources.names)) > 0
        if sectors is not None:
            is_used &= (resources.kinds == "sector") & pd.Index(resources.names).isin(sectors)
        only = {kind: is_used[rows] for kind, rows in resources.rows.items()}
        counters = observing_counters(wider)
        counters.table["resource"] = np.where(is_used, is_used.cumsum() - 1, -1)[counters.table["resource"]]
        legs = loads.legs
        return cls(
            result=result,
            seed=seed,
            problem=replace(wider, resources=build_resources(result.scenario, problem.network, wider.timeline, only)),
            numbers=np.flatnonzero(is_used),
            planned_slots=slice(before, before + problem.timeline.slots),
            counters=counters,
            legs=legs.assign(enters=legs["enters"] + before * slot, leaves=legs["leaves"] + before * slot),
            has_sectors_only=sectors is not None,
        )

    @classmethod
    def of_sectors(cls, result: Result, seed: int, minutes_after: int = _MINUTES_AFTER) -> Self:
        return cls.of(result, seed, result.scenario.sectors["sector"], minutes_after)

    @property
    def sectors(self) -> slice:
        return self.problem.resources.rows["sector"]

    @cached_property
    def planned(self) -> np.ndarray:
        """[resource, slot]"""
        loads = self.result.loads
        return slot_values(self.problem, loads[loads["kind"] == "sector"] if self.has_sectors_only else loads, "load")

    def new_tally(self) -> Tally:
        resources = self.problem.resources
        mean, sigma = resources.load_error.mean[self.sectors], resources.load_error.sigma[self.sectors]
        if self.has_sectors_only:  # which is for their risks, and needs no percentiles
            return Tally.empty(resources.capacity.shape, len(mean), 0)
        spread = mean.max(initial=0) + 4 * sigma.max(initial=0)
        most_load = int(3 * self.planned[self.sectors].max(initial=0) + min(spread, 200)) + 20
        return Tally.empty(resources.capacity.shape, len(mean), most_load)

    @cached_property
    def sector_capacities(self) -> SectorCapacities:
        resources = self.problem.resources
        stated, error = resources.capacity[self.sectors], resources.sector_capacity_error
        keys = keys_of(self.seed, "capacity", resources.names[self.sectors])
        return SectorCapacities(
            mean=np.where(stated == 0, 0, stated + error.mean),
            sigma=np.where(stated == 0, 0, error.sigma),
            keys=keys_at(keys[:, None], self.problem.timeline.slot_starts),
        )
