"""The account of a solve: what each stage took and gained."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from atfm_core.methods.incumbent import Incumbent
from atfm_core.methods.outcome import StageGain

PRICING, SEARCHING, COMBINING, WINDOWS, PROVING = (
    "Pricing",
    "Searching",
    "Combining plans",
    "Solving windows",
    "Proving",
)
BY_HIGHS = (COMBINING, WINDOWS, PROVING)

log = logging.getLogger(__name__)


class Stages:
    def __init__(self, best: Incumbent) -> None:
        self.best = best
        self.gains: dict[str, StageGain] = {}

    @contextmanager
    def running(self, stage: str) -> Iterator[None]:
        best, gain = self.best, self.gains.setdefault(stage, StageGain(stage))
        best.monitor.report(stage)
        began, cost, bound = best.monitor.seconds, best.least_cost, min(best.bound, best.cost)
        try:
            yield
        finally:
            gain.runs += 1
            gain.seconds = round(gain.seconds + best.monitor.seconds - began, 3)
            gain.cost_saved += cost - best.least_cost
            gain.bound_raised += min(best.bound, best.cost) - bound
        log.debug("%s ended at %.2f s: cost %.0f, bound %.0f", stage, best.monitor.seconds, best.cost, best.bound)
