"""The search: anneal new plans, let HiGHS combine each with the best so far, and at last solve windows of that."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.optimal.annealing import Chain, Guide
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.master import master_of
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.routes import Trajectories
from atfm_core.methods.optimal.rows import Rows
from atfm_core.methods.optimal.stages import COMBINING, SEARCHING, WINDOWS, Stages
from atfm_core.methods.optimal.windows import solve_windows
from atfm_core.model.plan import Plan

CHAINS = 2  # the same on every machine, for the sake of repeatability


class Search:
    def __init__(self, relaxation: Relaxation, stages: Stages, threads: ThreadPoolExecutor) -> None:
        self.relaxation, self.stages, self.threads = relaxation, stages, threads
        self.best, self.parameters = stages.best, relaxation.parameters
        # The first plan's cost is part of the seed, so that going on from a result does not repeat its draws.
        self.random = np.random.default_rng([self.best.demand.problem.settings.seed, int(self.best.cost)])
        parameters, flights = self.parameters, max(len(self.best.demand.flights), 1)
        self.passes = min(max(parameters.draws_per_run // flights, parameters.fewest_passes), parameters.passes)
        runs = parameters.draws_per_round // (flights * self.passes)
        self.runs_per_round = max(1, min(runs, parameters.most_runs_per_round, flights // parameters.flights_per_run))
        self._guide: Guide | None = None

    @property
    def guide(self) -> Guide:
        """The LP's latest prices, with the routes and rows of every run so far."""
        earlier, duals = self._guide, self.relaxation.best
        if earlier and earlier.duals is duals:
            return earlier
        guide = Guide.of(self.parameters, duals, self.relaxation.pool)
        self._guide = guide.adding(earlier.pool, earlier.rows.cells) if earlier else guide.adding_plan(self.best.plan)
        return self._guide

    def run_briefly(self) -> None:
        """A first run, for a good plan early. The routes that it finds help the longer runs."""
        if self.best.may_gain:
            with self.stages.running(SEARCHING):
                self._anneal(self.parameters.brief_passes, self.parameters.brief_levels)

    def run_round(self) -> None:
        """One run; or on a small day, several."""
        for _ in range(self.runs_per_round):
            self._run()
            if self.best.status:
                return

    def finish(self) -> None:
        if self.best.may_gain:
            with self.stages.running(WINDOWS):
                solve_windows(self.guide, self.best, self.random)

    def _run(self) -> None:
        best, earlier = self.best, (self.best.plan, self.best.cost)
        with self.stages.running(SEARCHING):
            found = self._anneal(self.passes, self.parameters.levels)
            best.fall_back()
        dearest = best.cost + self.parameters.combining_margin * (best.cost - best.bound)
        others = [plan for plan, cost in (*found, earlier) if plan is not best.plan and cost <= dearest]
        if others and self.best.may_gain:
            with self.stages.running(COMBINING):
                for plan in others:
                    combine(plan, self.guide, best)

    def _anneal(self, passes: int, levels: int) -> list[tuple[Plan, float]]:
        """The chains keep in step, so that plans are offered in the same order in every solve."""
        best, seeds = self.best, self.random.integers(2**31, size=CHAINS).tolist()
        start = self.relaxation.rounded()
        chains = [Chain(self.guide, start, passes, levels, seed) for seed in seeds]
        for level in itertools.count():
            running = [chain for chain in chains if not chain.is_finished]
            best.monitor.map(self.threads, partial(Chain.run_level, number=level), running)
            for chain in chains:
                if chain.best:
                    best.offer(*chain.best)
            best.monitor.tick()
            if not running or not self.best.may_gain:
                break
        for chain in chains:
            self._guide = self.guide.adding(chain.master.pool, chain.master.rows.cells)
        return [chain.best for chain in chains if chain.best]


def combine(plan: Plan, guide: Guide, best: Incumbent) -> None:
    """Offer `best` the best plan in which each flight does what one of its sub-flow does in it or in `plan`.

    Two plans at a time take HiGHS hundredths of a second, and three at a time whole seconds, for little more gain.
    """
    demand, pool = best.demand, guide.pool.adding_plan(best.plan).adding_plan(plan)
    flown = pool.trajectories(best.plan)
    options = Trajectories(*np.unique(np.hstack([flown, pool.trajectories(plan)]), axis=1).copy())
    sub_flow = pool.sub_flow[options.routes]
    if (np.bincount(sub_flow) > 1).sum() > guide.parameters.most_combined:
        return
    master = master_of(pool, Rows.of(demand, pool.overloads(options, demand.sizes[sub_flow])[0]), options)
    everything, effort = np.arange(len(sub_flow)), guide.parameters.highs_effort
    choices, _ = solve_master(master, everything, master.find(flown), best.monitor, effort=effort, presolve=False)
    if master.matrix.costs[choices].sum() < best.cost:
        best.offer(*repaired(demand, pool.plan(master.options.take(choices))))
