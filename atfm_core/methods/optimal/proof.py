"""Closing the gap from below, with the integer program over every trajectory that could matter."""

import numpy as np

from atfm_core.methods.incumbent import repaired
from atfm_core.methods.optimal.enumeration import routes_below
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.master import Master, build_master
from atfm_core.methods.optimal.relaxation import Duals
from atfm_core.methods.optimal.routes import RoutePool
from atfm_core.methods.optimal.rows import Rows
from atfm_core.methods.optimal.stages import PROVING, Stages

_LISTED_PER_OPTION = 40  # most of the trajectories that are listed turn out to be dominated


class Proof:
    """A plan that uses a trajectory of reduced cost r costs at least the LP bound + r.

    So with every trajectory up to some r in the model, min(its bound, LP bound + r) holds over all routes.
    The model has rows for some cells only. That makes it a relaxation, and a cell that it overloads gets a row.
    """

    def __init__(self, duals: Duals, stages: Stages) -> None:
        self.duals, self.stages, self.best = duals, stages, stages.best
        self.rows = Rows.of(self.best.demand, duals.rows.cells[duals.prices > 0])

    def attempt(self, most_options: int, effort: int) -> None:
        """Raise the bound, and perhaps better the plan, if that takes no more than `most_options` to choose from."""
        while not self.best.status:
            reduced_cost = (self.best.cost - self.duals.bound) * (1 + 1e-9) + 1e-6
            if not (master := self._master(reduced_cost, most_options)):
                return
            with self.stages.running(PROVING):
                overloaded = self._solve(master, self.duals.bound + reduced_cost, effort)
            if np.isin(overloaded, self.rows.cells).all():
                return
            self.rows = Rows.of(self.best.demand, np.concatenate([self.rows.cells, overloaded]))

    def _master(self, reduced_cost: float, most_options: int) -> Master | None:
        demand, plan = self.best.demand, self.best.plan
        prices, ceilings = (
            self.rows.carry(self.duals.rows, self.duals.prices, 0),
            self.duals.least_values + reduced_cost,
        )
        most_options += len(demand.sizes)
        if (listed := routes_below(demand, self.rows, prices, ceilings, most_options * _LISTED_PER_OPTION)) is None:
            return None
        pool = RoutePool.of_cancellations(demand).adding(*listed).adding_plan(plan)
        pool = (
            pool.adding_named_routes()
        )  # the list may have one that loads the same rows in their place, and costs more
        master = build_master(pool, self.rows, prices, ceilings, pool.trajectories(plan))
        return master if len(master.matrix.costs) <= most_options else None

    def _solve(self, master: Master, ceiling: float, effort: int) -> np.ndarray:
        """No plan with an option that the master lacks costs less than `ceiling`. Returns the cells overloaded."""
        best, pool = self.best, master.pool

        def watch(cost: float, bound: float) -> bool:
            best.prove(min(bound, ceiling))
            return best.status is not None

        everything, start = np.arange(len(master.matrix.costs)), master.find(pool.trajectories(best.plan))
        gap = best.demand.problem.settings.gap
        choices, bound = solve_master(master, everything, start, best.monitor, gap=gap, effort=effort, watch=watch)
        flown = master.options.take(choices)
        best.prove(min(bound, ceiling))
        best.offer(*repaired(best.demand, pool.plan(flown)))
        return pool.overloads(flown, np.ones(len(choices)))[0]
