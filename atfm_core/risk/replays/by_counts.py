"""Replay by the model's own errors: a normal error on each load and on each sector's capacity."""

import numpy as np

from atfm_core.risk.replays.draws import keys_at, keys_of, normal
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.tally import Tally, pairs_beyond


class CountsReplay:
    """It has no flights to pair, so a waypoint slot over its capacity stands for a merging conflict."""

    def __init__(self, day: PlannedDay) -> None:
        resources = day.problem.resources
        self.day, self.loaded = day, np.nonzero(day.planned)
        keys = keys_of(day.seed, "load", map(resources.describe, range(len(resources.names))))
        self.keys = keys_at(keys[self.loaded[0]], day.problem.timeline.slot_starts[self.loaded[1]])
        self.is_sector, self.is_waypoint = (resources.kinds[self.loaded[0]] == kind for kind in ("sector", "waypoint"))
        self.numbers_per_draw = 2 * len(self.keys)

    def run(self, draws: range, tally: Tally) -> None:
        day, loaded, resources = self.day, self.loaded, self.day.problem.resources
        error = resources.load_error
        load = day.planned[loaded] + error.mean[loaded] + error.sigma[loaded] * normal(self.keys, draws)
        capacity = np.tile(resources.capacity[loaded], (len(draws), 1))
        sector, slot = loaded[0][self.is_sector] - day.sectors.start, loaded[1][self.is_sector]
        mean, sigma, keys = (values[sector, slot] for values in day.sector_capacities)
        capacity[:, self.is_sector] = mean + sigma * normal(keys, draws)
        over = load > capacity + 1e-9

        tally.load[loaded] += load.sum(axis=0)
        tally.load_squared[loaded] += (load**2).sum(axis=0)
        tally.overloads[loaded] += over.sum(axis=0)
        whole = load[:, self.is_sector].round().clip(0, len(tally.sector_loads) - 1).astype(int)
        np.add.at(tally.sector_loads, (whole, sector, slot), 1)
        pairs = np.where(over, pairs_beyond(np.ceil(load), capacity + 1e-9), 0)[:, self.is_waypoint]
        tally.add_totals(over[:, self.is_sector].sum(axis=1), over[:, self.is_waypoint].sum(axis=1), pairs.sum(axis=1))
