"""What a replay says about each sector slot: its risk, and how many aircraft it is from a given risk."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from atfm_core.planning.result import Result, problem_of
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.replay import run_draws

_LEAST_OVERLOADS = 10  # to go by their count; below that, by the load's mean and deviation
_LEAST_DEVIATION = 0.3


@dataclass(frozen=True, eq=False)
class Risks:
    """Arrays are [sector, slot] on the replay's timeline, in which the plan's own slots are `planned_slots`."""

    day: PlannedDay
    planned_slots: slice
    draws: int
    overloads: np.ndarray
    deviation: np.ndarray  # of load less capacity
    score: np.ndarray  # how many deviations the load is below capacity
    spread: dict[int, float]  # the share of a slot's load that turns up this many slots later

    @classmethod
    def of(cls, result: Result, seed: int, draws: int) -> Self:
        day, timeline = PlannedDay.of(result, seed), problem_of(result).timeline
        replay, sectors, resources = FlightsReplay(day), day.sectors, day.problem.resources
        tally, error = run_draws(replay, range(draws)), resources.sector_capacity_error
        mean, overloads = tally.load[sectors] / draws, tally.overloads[sectors]
        variance = (tally.load_squared[sectors] / draws - mean**2).clip(0) + error.sigma**2
        deviation = np.sqrt(variance).clip(_LEAST_DEVIATION)
        counted = -ndtri(overloads.clip(1, draws - 1) / draws)
        expected = (resources.capacity[sectors] + error.mean - mean) / deviation
        score = np.where(overloads >= _LEAST_OVERLOADS, counted, np.maximum(expected, -ndtri(_LEAST_OVERLOADS / draws)))
        lags, counts = np.unique((replay.errors.delays(range(50)) / timeline.slot_minutes).round(), return_counts=True)
        spread = {
            int(lag): share for lag, share in zip(lags, counts / max(counts.sum(), 1), strict=True) if share > 0.01
        }
        first = int(day.problem.timeline.minutes(timeline.start)) // timeline.slot_minutes
        return cls(day, slice(first, first + timeline.slots), draws, overloads, deviation, score, spread or {0: 1.0})

    @property
    def worst(self) -> float:
        return int(self.overloads.max(initial=0)) / self.draws

    def widened(self, values: np.ndarray, outside: float = 0) -> np.ndarray:
        """[sector, slot] of the plan, on the replay's timeline."""
        wide = np.full(self.overloads.shape, float(outside))
        wide[:, self.planned_slots] = values
        return wide

    def slack(self, risk: float) -> np.ndarray:
        """The aircraft that each slot could gain, on average, before its risk is `risk`."""
        return (self.score + ndtri(risk)) * self.deviation
