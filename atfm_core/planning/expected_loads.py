"""With margins from flights: the recount's own sum of each sector's expected load."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.model.spreads import FURTHEST_MINUTES

_CHANCES_AT_A_TIME = 2_000_000


@dataclass(frozen=True, eq=False)
class ExpectedLoads:
    by_check: np.ndarray  # [sector, slot, check]: the sum of the chances that each flight is inside
    minutes: np.ndarray  # [slot, check]

    @classmethod
    def of(cls, problem: Problem, visits: pd.DataFrame) -> Self:
        """`visits` are those of `Loads`."""
        assert problem.spreads
        table, sectors, slots = problem.spreads.table, problem.resources.rows["sector"], problem.timeline.slots
        minutes = np.arange(table.period // 2, problem.timeline.length_minutes, table.period)
        flight, sector, time, sign = _crossings(visits[visits["resource"].between(sectors.start, sectors.stop - 1)])
        sector, spread = sector - sectors.start, problem.spread_in(flight, sector - sectors.start)

        # The expected load is the flights that are expected to have come in, less those expected to have left.
        # Each crossing of a boundary adds to that count, check by check, as it becomes likelier to have happened.
        width = int((table.latest - table.earliest).max(initial=0)) // table.period + 3
        rises = np.zeros((sectors.stop - sectors.start, len(minutes) + width))
        for first in range(0, len(time), batch := _CHANCES_AT_A_TIME // width):
            part = slice(first, first + batch)
            checks = (time[part] + table.earliest[spread[part]]).clip(0)[:, None] // table.period - 1 + np.arange(width)
            checks += checks[:, :1] < 0
            lags = (checks * table.period + minutes[0] - time[part, None]).clip(-FURTHEST_MINUTES, FURTHEST_MINUTES)
            passed = table.at_most[spread[part, None], lags + FURTHEST_MINUTES]
            steps = np.diff(passed, prepend=table.at_most[spread[part], :1]) * sign[part, None]
            np.add.at(rises, (sector[part, None], checks.clip(max=rises.shape[1] - 1)), steps.astype(float))
        by_check = rises.cumsum(axis=1)[:, : len(minutes)]
        return cls(by_check.reshape(len(by_check), slots, len(minutes) // slots), minutes.reshape(slots, -1))

    @property
    def peak(self) -> np.ndarray:
        """[sector, slot]"""
        return self.by_check.max(axis=2)


def _crossings(stays: pd.DataFrame) -> np.ndarray:
    """The rows are (flight, resource, minute, +1 for in or -1 for out). From link to link within a sector is none."""
    flight, resource, enters, leaves = stays[["flight", "resource", "enters", "leaves"]].to_numpy().T
    goes_on = np.zeros(len(flight) + 1, bool)
    goes_on[1:-1] = (flight[1:] == flight[:-1]) & (resource[1:] == resource[:-1]) & (enters[1:] == leaves[:-1])
    ones = np.ones(len(flight), np.int64)
    ins, outs = np.array([flight, resource, enters, ones]), np.array([flight, resource, leaves, -ones])
    return np.hstack([ins[:, ~goes_on[:-1]], outs[:, ~goes_on[1:]]])
