"""Replay by the model's own errors: a normal error on each load and on each sector's capacity."""

import numpy as np

from atfm_core.analysis.replay.draws import keys_at, keys_of, normal
from atfm_core.analysis.replay.stage import Stage
from atfm_core.analysis.replay.tally import Tally


class CountsReplay:
    """It has no flights to pair, so a waypoint slot over its capacity stands for a merging conflict."""

    def __init__(self, stage: Stage) -> None:
        resources = stage.problem.resources
        self.stage, self.cells = stage, np.nonzero(stage.planned)
        keys = keys_of(stage.seed, "load", map(resources.describe, range(len(resources.names))))
        self.keys = keys_at(keys[self.cells[0]], stage.problem.timeline.slot_starts[self.cells[1]])
        self.is_sector, self.is_waypoint = (resources.kinds[self.cells[0]] == kind for kind in ("sector", "waypoint"))
        self.numbers_per_draw = len(self.keys) + stage.planned[stage.sectors].size

    def run(self, draws: range, tally: Tally) -> None:
        stage, cells, resources = self.stage, self.cells, self.stage.problem.resources
        error = resources.load_error
        load = stage.planned[cells] + error.mean[cells] + error.sigma[cells] * normal(self.keys, draws)
        capacity = np.tile(resources.capacity[cells], (len(draws), 1))
        sector, slot = cells[0][self.is_sector] - stage.sectors.start, cells[1][self.is_sector]
        capacity[:, self.is_sector] = stage.sector_capacities(draws)[:, sector, slot]
        over = load > capacity + 1e-9

        tally.load[cells] += load.sum(axis=0)
        tally.load_squared[cells] += (load**2).sum(axis=0)
        tally.overloads[cells] += over.sum(axis=0)
        whole = load[:, self.is_sector].round().clip(0, tally.sector_loads.shape[2] - 1).astype(int)
        np.add.at(tally.sector_loads, (sector, slot, whole), 1)
        tally.add_totals(over[:, self.is_sector].sum(axis=1), over[:, self.is_waypoint].sum(axis=1))
