"""What a method returns, and what it may be given to start from."""

from dataclasses import dataclass

import numpy as np

from atfm_core.model.plan import Plan


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    status: str = "complete"  # or optimal, gap_reached, time_limit, stopped
    lower_bound: float | None = None
    prices: np.ndarray | None = None  # by cell: what one more place there is worth to the LP


@dataclass(frozen=True, eq=False)
class Start:
    """Work kept from a similar problem. The plan keeps to its corridors and windows, but may break limits."""

    plan: Plan
    prices: np.ndarray
