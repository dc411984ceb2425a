"""What a replay says about each sector slot of a plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from atfm_core.methods.monitor import Monitor
from atfm_core.planning.result import Result, minute_loads_of, problem_of
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import quick_draws, run_in_halves

_FIRST_DRAW = 2**40  # far beyond those of any replay that judges the plan


@dataclass(frozen=True, eq=False)
class SlotRisks:
    """Each array is [sector, slot]."""

    risk: np.ndarray
    expected: np.ndarray  # the greatest expected load at the slot's checks
    peak_mean: np.ndarray  # of the greatest load at any of its minutes
    peak_variance: np.ndarray
    is_movable: np.ndarray  # false where the load is that of exempt flights alone

    @classmethod
    def of(cls, result: Result, draws: int, monitor: Monitor | None = None) -> Self:
        """Raises OverdueError if the monitor ends the replay. A quick one always runs to its end."""
        monitor = monitor if draws > quick_draws(len(result.schedule)) else None
        if monitor:
            monitor.check()
        problem, loads = problem_of(result), minute_loads_of(result)
        day = PlannedDay.of_sectors(result, problem.settings.seed)
        tally = run_in_halves(FlightsReplay(day), range(_FIRST_DRAW, _FIRST_DRAW + draws), monitor)
        expected, slots = loads.expected.peak, day.planned_slots

        def mean_of(totals: np.ndarray) -> np.ndarray:
            means = np.zeros(expected.shape)
            means[day.numbers - problem.resources.rows["sector"].start] = totals[:, slots] / draws
            return means

        # Before and after the plan's own slots there are no limits, so its first and last answer for those times.
        chances = tally.overload_chances
        chances[:, slots.start] = chances[:, : slots.start + 1].max(axis=1)
        chances[:, slots.stop - 1] = chances[:, slots.stop - 1 :].max(axis=1)
        mean = mean_of(tally.load)
        variance = (mean_of(tally.load_squared) - mean**2).clip(0)
        exempt = loads.fixed.expected.peak
        return cls(mean_of(chances), expected, mean, variance, (exempt == 0) | (expected > exempt + 0.01))

    @property
    def worst(self) -> float:
        return float(self.risk.max(initial=0))

    @property
    def worst_movable(self) -> float:
        return float(self.risk[self.is_movable].max(initial=0))
