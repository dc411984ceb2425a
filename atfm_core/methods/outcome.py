"""What a method returns, and what it may be given to start from."""

from dataclasses import dataclass

import numpy as np

from atfm_core.model.plan import Plan


@dataclass
class StageGain:
    """What one stage of a solve did, over all its runs."""

    stage: str
    runs: int = 0
    seconds: float = 0.0
    cost_saved: float = 0.0
    bound_raised: float = 0.0


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    status: str = "complete"  # or optimal, gap_reached, stalled, time_limit, stopped
    lower_bound: float | None = None
    prices: np.ndarray | None = None  # [resource and then measure, slot]: what one more place is worth to the LP
    stages: tuple[StageGain, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Start:
    """Work kept from a similar problem. The plan keeps to its corridors and windows, but may break limits."""

    plan: Plan
    prices: np.ndarray  # as in an `Outcome`
    lower_bound: float | None = None  # only if it is the very same problem, or that with lower limits
    stalled_at: float | None = None  # the gap at which the search of another problem stalled
