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
FEWEST_SWEEPS, FIRST_SWEEPS, MOST_SWEEPS = 320, 2000, 6000  # of one run: past the most, more runs pay better
FIRST_REDRAWS, MOST_REDRAWS = 2_500_000, 8_000_000  # flights × sweeps, of one chain in one round
ELITE_PLANS = 2
MOST_COMBINED = 1500  # sub-flows on which the plans differ: past that, HiGHS's root alone outlasts a round
COMBINING_EFFORT = 20


class Search:
    def __init__(self, relaxation: Relaxation, best: Incumbent, threads: ThreadPoolExecutor) -> None:
        self.relaxation, self.best, self.threads = relaxation, best, threads
        self.pool, self.runs = relaxation.pool, 0
        self.elite: list[tuple[Plan, float]] = []

    def run_round(self, number: int) -> None:
        """Each round may take twice the effort of the last."""
        self.best.monitor.report("Searching")
        flights, effort = len(self.best.demand.flights), 2 ** min(number, 8)
        redraws = min(min(FIRST_SWEEPS * flights, FIRST_REDRAWS) * effort**2, FIRST_REDRAWS * effort, MOST_REDRAWS)
        sweeps = max(FEWEST_SWEEPS, min(redraws // flights, FIRST_SWEEPS * effort, MOST_SWEEPS))
        found = []
        for _ in range(max(1, redraws // flights // sweeps)):
            found += self._anneal(sweeps)
            if self.best.status:
                break
        found = sorted(found, key=_cost)[:CHAINS]
        if not self.best.monitor.interruption:
            self.best.monitor.report("Combining plans")
            self._combine([self.best.plan, *(plan for plan, _ in found + self.elite)])
        self.elite = sorted(self.elite + found, key=_cost)[:ELITE_PLANS]

    def _anneal(self, sweeps: int) -> list[tuple[Plan, float]]:
        """The chains keep in step, so that the first to reach the gap is the same in every run."""
        best, seed = self.best, self.best.demand.problem.settings.seed
        fresh = CHAINS - 1 if self.runs else CHAINS  # after the first run, one chain reworks the best plan
        chains = [Chain(self.relaxation, self.pool, Cooling(sweeps), (seed, self.runs, i)) for i in range(fresh)]
        if self.runs:
            chains.append(Chain(self.relaxation, self.pool, Cooling.patient(sweeps), (seed, self.runs), best.plan))
        self.runs += 1
        for stage in range(STAGES):
            list(self.threads.map(Chain.run_stage, chains, [stage] * CHAINS))
            for chain in chains:
                if chain.best:
                    best.offer(*chain.best)
            best.monitor.report()
            if best.status:
                break
        else:  # routes that one run found help the next more than longer cooling does
            for chain in chains:
                self.pool = self.pool.adding(chain.pool.sub_flow, chain.pool.departures, chain.pool.routes)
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


def _cost(plan_and_cost: tuple[Plan, float]) -> float:
    return plan_and_cost[1]
