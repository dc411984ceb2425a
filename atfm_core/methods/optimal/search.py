"""One round of the search: anneal new plans, then let HiGHS combine them and solve windows of the result."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.optimal.annealing import Chain, Guide
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.master import master_of
from atfm_core.methods.optimal.routes import Trajectories
from atfm_core.methods.optimal.rows import Rows
from atfm_core.methods.optimal.stages import COMBINING, SEARCHING, WINDOWS, Stages
from atfm_core.methods.optimal.windows import solve_windows
from atfm_core.model.plan import Plan

CHAINS = 2  # the same on every machine, for the sake of repeatability


class Search:
    def __init__(self, guide: Guide, start: Trajectories, stages: Stages, threads: ThreadPoolExecutor) -> None:
        self.guide, self.start, self.stages, self.threads = guide, start, stages, threads
        self.best, self.parameters = stages.best, guide.parameters
        # The first plan's cost is part of the seed, so that going on from a result does not repeat its draws.
        self.random = np.random.default_rng([self.best.demand.problem.settings.seed, int(self.best.cost)])

    def run_round(self) -> None:
        parameters, best = self.parameters, self.best
        passes_in_all = parameters.draws_per_round // len(best.demand.flights)
        passes = min(max(passes_in_all, parameters.fewest_passes), parameters.passes)
        for _ in range(min(max(1, passes_in_all // passes), 4)):
            earlier = best.plan
            with self.stages.running(SEARCHING):
                found = self._anneal(passes)
            if best.is_within(0) or best.monitor.interruption:
                return
            with self.stages.running(COMBINING):
                combine([earlier, *found], self.guide, best)
            if best.status:
                break
        if not best.is_within(0) and not best.monitor.interruption:
            with self.stages.running(WINDOWS):
                solve_windows(self.guide, best, self.random)

    def _anneal(self, passes: int) -> list[Plan]:
        """The chains keep in step, so that plans are offered in the same order in every solve."""
        best = self.best
        chains = [Chain(self.guide, self.start, passes, (int(seed),)) for seed in self.random.integers(2**31, size=CHAINS)]
        for stage in itertools.count():
            running = [chain for chain in chains if not chain.is_finished]
            list(self.threads.map(Chain.run_stage, running, itertools.repeat(stage)))
            for chain in chains:
                if chain.best:
                    best.offer(*chain.best)
            best.monitor.tick()
            if not running or best.is_within(0) or best.monitor.interruption:
                break
        for chain in chains:
            self.guide = self.guide.adding(chain.master.pool, chain.master.rows.cells)
        return [chain.best[0] for chain in chains if chain.best]


def combine(plans: list[Plan], guide: Guide, best: Incumbent) -> None:
    """Offer `best` the best plan in which each flight does what one of its sub-flow does in it or in one of `plans`."""
    demand, pool, plans = best.demand, guide.pool, [best.plan, *plans]
    for plan in plans:
        pool = pool.adding_plan(plan)
    flown = [pool.trajectories(plan) for plan in plans]
    pairs = np.unique(np.hstack(flown), axis=1)
    options, sub_flow = Trajectories(*pairs), pool.sub_flow[pairs[0]]
    if (np.bincount(sub_flow) > 1).sum() > guide.parameters.most_combined:
        return
    master = master_of(pool, Rows.of(demand, pool.overloads(options, demand.sizes[sub_flow])[0]), options)
    everything, effort = np.arange(len(sub_flow)), guide.parameters.highs_effort
    choices, _ = solve_master(master, everything, master.find(flown[0]), best.monitor, effort=effort)
    best.offer(*repaired(demand, pool.plan(master.options.take(choices))))
