"""What the flights' errors do to the loads: replayed less planned, for the day as filed."""

import numpy as np
import pandas as pd

from atfm_core.analysis.calibration.fit import Fit
from atfm_core.analysis.calibration.pooling import evidence
from atfm_core.analysis.replay.by_flights import FlightsReplay
from atfm_core.analysis.replay.replay import run_draws
from atfm_core.analysis.replay.stage import Stage
from atfm_core.analysis.solve import solve
from atfm_core.scenario.scenario import Scenario

DRAWS = 1000
_TRACE = 0.05  # of an aircraft, on average: a slot with less has no traffic to be wrong about


class ReplayedLoads:
    def __init__(self, scenario: Scenario) -> None:
        self.stage = Stage.of(solve(scenario, "as-filed"), scenario.settings.seed)
        self.tally = run_draws(FlightsReplay(self.stage), range(DRAWS))
        self.has_traffic = (self.stage.planned > 0) | (self.tally.load > _TRACE * DRAWS)

    def evidence(self, kind: str) -> pd.DataFrame:
        """A sample is a slot in which the resource has a planned load."""
        resources, timeline = self.stage.problem.resources, self.stage.problem.timeline
        cells = np.nonzero(self.has_traffic & (resources.kinds == kind)[:, None])
        planned, mean = self.stage.planned[cells], self.tally.load[cells] / DRAWS
        square = self.tally.load_squared[cells] / DRAWS - 2 * planned * mean + planned**2
        names, times = resources.names[cells[0]], timeline.slot_starts[cells[1]]
        return evidence(names, times, mean - planned, "replayed", square=square, samples=(planned > 0).astype(int))

    def sector_fits(self) -> list[Fit]:
        sectors, fits = self.stage.sectors, []
        names, planned = self.stage.problem.resources.names[sectors], self.stage.planned[sectors]
        for name, loads, counts, busy in zip(
            names, planned, self.tally.sector_loads, self.has_traffic[sectors], strict=True
        ):
            errors = np.arange(counts.shape[1]) - loads[busy, None]
            if busy.any():
                subject = f"Load error of sector {name}, in {DRAWS:,} replays"
                fits.append(Fit.of(subject, "aircraft", errors.ravel(), 1, counts[busy].ravel()))
        return fits
