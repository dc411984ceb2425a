"""What the flights' errors do to the loads: replayed less planned, for the day as filed."""

import numpy as np
import pandas as pd

from atfm_core.calibration.fit import Fit
from atfm_core.calibration.pooling import evidence
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import run_draws
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.solve import solve

DRAWS = 1000
_TRACE = 0.05  # of an aircraft, on average: a slot with less has no traffic to be wrong about


class ReplayedLoads:
    def __init__(self, scenario: Scenario) -> None:
        self.day = PlannedDay.of(solve(scenario, "as-filed"), scenario.settings.seed)
        self.tally = run_draws(FlightsReplay(self.day), range(DRAWS))
        self.has_traffic = (self.day.planned > 0) | (self.tally.load > _TRACE * DRAWS)

    def evidence(self, kind: str) -> pd.DataFrame:
        """A sample is a slot in which the resource has a planned load."""
        resources, timeline = self.day.problem.resources, self.day.problem.timeline
        busy = np.nonzero(self.has_traffic & (resources.kinds == kind)[:, None])
        planned, mean = self.day.planned[busy], self.tally.load[busy] / DRAWS
        square = self.tally.load_squared[busy] / DRAWS - 2 * planned * mean + planned**2
        names, times = resources.names[busy[0]], timeline.slot_starts[busy[1]]
        return evidence(names, times, mean - planned, "replayed", square=square, samples=(planned > 0).astype(int))

    def sector_fits(self) -> list[Fit]:
        sectors, fits = self.day.sectors, []
        names, planned = self.day.problem.resources.names[sectors], self.day.planned[sectors]
        for name, loads, counts, busy in zip(
            names, planned, self.tally.sector_loads.transpose(1, 2, 0), self.has_traffic[sectors], strict=True
        ):
            counts = np.column_stack([DRAWS - counts[:, 1:].sum(axis=1), counts[:, 1:]])
            errors = np.arange(counts.shape[1]) - loads[busy, None]
            if busy.any():
                subject = f"Load error of sector {name}, in {DRAWS:,} replays"
                fits.append(Fit.of(subject, "aircraft", errors.ravel(), 1, counts[busy].ravel()))
        return fits
