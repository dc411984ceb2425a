"""The risk of a plan's worst sector slot, measured fairly.

Among thousands of slots, the one that is overloaded most often in a replay has been unlucky as well as busy. So one set
of draws finds the slot, and a fresh set measures it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm_core.methods.monitor import Monitor
from atfm_core.planning.result import Result
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import Noise, run_in_halves
from atfm_core.risk.replays.tally import Tally, share_interval


@dataclass(frozen=True)
class WorstSlot:
    """`low` and `high` are the risk's 95% interval. If no sector was ever overloaded, none is named."""

    sector: str | None
    start: pd.Timestamp | None
    risk: float
    low: float
    high: float
    draws: int


def usual_draws(result: Result) -> int:
    """A thousand, or fewer on a day of more than 20,000 flights."""
    return int(np.clip(20_000_000 // max(len(result.schedule), 1) // 100 * 100, 100, 1000))


def worst_slot(result: Result, draws: int, monitor: Monitor | None = None) -> WorstSlot:
    """As `replay` finds it, without the other figures. Raises OverdueError if the monitor ends the replay."""
    noise = FlightsReplay(PlannedDay.of_sectors(result, result.scenario.settings.seed))
    return measured_again(noise, run_in_halves(noise, range(draws), monitor), draws)


def measured_again(noise: Noise, tally: Tally, draws: int) -> WorstSlot:
    """`tally` has the first `draws`, and the next as many are the fresh ones."""
    day, name, start, overloads = noise.day, None, None, 0
    counts = tally.overload_chances if isinstance(noise, FlightsReplay) else tally.overloads[day.sectors]
    if counts.any():
        sector, slot = np.unravel_index(counts.argmax(), counts.shape)
        name, start = day.problem.resources.names[day.sectors][sector], day.problem.timeline.slot_starts[slot]
        alone = type(noise)(PlannedDay.of(day.result, day.seed, [name]))
        overloads = run_in_halves(alone, range(draws, 2 * draws)).overloads[0, slot]
    risk, low, high = map(float, share_interval(np.array(overloads), draws))
    return WorstSlot(name, None if start is None else pd.Timestamp(start), risk, low, high, draws)
