"""Rounds of annealing, each ended by the integer program over the trajectories of the best plans so far."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.optimal.annealing import STAGES, Chain, Cooling
from atfm_core.methods.optimal.master import solve_master
from atfm_core.methods.optimal.pool import Pool
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.model.plan import Plan

CHAINS = 2  # the same on every machine, for the sake of repeatability
FIRST_SWEEPS, FEWEST_SWEEPS = 2000, 320
FIRST_REDRAWS, MOST_REDRAWS = 2_500_000, 8_000_000  # flights × sweeps, in one chain
MOST_COMBINED = 1500  # sub-flows on which the plans differ: past that, HiGHS's root alone outlasts a round
ELITE_PLANS = 3
COMBINING_EFFORT = 20


class Search:
    def __init__(self, relaxation: Relaxation, best: Incumbent, threads: ThreadPoolExecutor) -> None:
        self.relaxation, self.best, self.threads = relaxation, best, threads
        self.pools = [relaxation.pool] * CHAINS
        self.elite: list[tuple[Plan, float]] = []

    def run_round(self, number: int) -> None:
        self.best.monitor.report("Searching")
        found = self._anneal(number)
        if not self.best.monitor.interruption:
            self.best.monitor.report("Combining plans")
            self._combine([self.best.plan, *(plan for plan, _ in found + self.elite)])
        self.elite = sorted(self.elite + found, key=lambda plan_and_cost: plan_and_cost[1])[:ELITE_PLANS]

    def _anneal(self, number: int) -> list[tuple[Plan, float]]:
        """The chains keep in step, so that the first to reach the gap is the same in every run."""
        best, demand = self.best, self.best.demand
        redraws = min(min(FIRST_SWEEPS * len(demand.flights), FIRST_REDRAWS) * 2**number, MOST_REDRAWS)
        sweeps = redraws // len(demand.flights)
        cooling, seed = Cooling(max(sweeps, FEWEST_SWEEPS)), demand.problem.settings.seed
        chains = [Chain(self.relaxation, pool, cooling, (seed, number, i)) for i, pool in enumerate(self.pools)]
        for stage in range(STAGES):
            list(self.threads.map(Chain.run_stage, chains, [stage] * CHAINS))
            for chain in chains:
                if chain.best:
                    best.offer(*chain.best)
            best.monitor.report()
            if best.status:
                break
        self.pools = [chain.pool for chain in chains]
        return [chain.best for chain in chains if chain.best]

    def _combine(self, plans: list[Plan]) -> None:
        """The best plan in which each flight does what it does in one of `plans`."""
        best, demand = self.best, self.best.demand
        pool = Pool.of_cancellations(demand)
        for plan in plans:
            pool = pool.adding_plan(plan)
        options = np.unique(np.concatenate([pool.choices(plan) for plan in plans]))
        if (np.bincount(pool.sub_flow[options]) > 1).sum() > MOST_COMBINED:
            return
        choices, _ = solve_master(pool, options, pool.choices(best.plan), best.monitor, effort=COMBINING_EFFORT)
        best.offer(*repaired(demand, pool.plan(choices)))
