"""Closing the gap from below, with the integer program over every trajectory that could matter."""

import numpy as np

from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.optimal.dominance import worth_keeping
from atfm_core.methods.optimal.enumeration import trajectories_below
from atfm_core.methods.optimal.master import solve_master
from atfm_core.methods.optimal.pool import Pool
from atfm_core.methods.optimal.relaxation import Relaxation

_LISTED_PER_OPTION = 40  # most of the trajectories that are listed turn out to be dominated


class Proof:
    """A plan that uses a trajectory of reduced cost r costs at least the LP bound + r.

    So with every trajectory up to a reach in the model, min(its bound, LP bound + reach) holds over all routes.
    The model has rows for watched cells only; it is a relaxation, and a cell that it overloads joins them.
    """

    def __init__(self, relaxation: Relaxation, best: Incumbent) -> None:
        self.relaxation, self.best = relaxation, best
        self.watched = np.zeros(0, np.int64)

    def attempt(self, most_options: int, effort: int) -> None:
        """Raise the bound, and perhaps better the plan, if that takes no more than `most_options` to choose from."""
        relaxation, best, demand = self.relaxation, self.best, self.best.demand
        self.watched = np.union1d(self.watched, np.flatnonzero(relaxation.prices))
        gap = demand.problem.settings.gap
        while not best.status:
            reach = (best.cost - relaxation.bound) * (1 + 1e-9) + 1e-6
            if not (found := self._options(reach, most_options)):
                return
            best.monitor.report("Proving")
            pool, options = found
            ceiling = relaxation.bound + reach

            def watch(cost: float, bound: float, ceiling: float = ceiling) -> bool:
                best.prove(min(bound, ceiling))
                return best.status is not None

            choices, bound = solve_master(
                pool,
                options,
                pool.choices(best.plan),
                best.monitor,
                cells=self.watched,
                gap=gap,
                effort=effort,
                watch=watch,
            )
            best.prove(min(bound, ceiling))
            best.offer(*repaired(demand, pool.plan(choices)))
            overloaded = np.flatnonzero(pool.load(choices) > demand.room)
            if not len(overloaded):
                return
            self.watched = np.union1d(self.watched, overloaded)

    def _options(self, reach: float, most: int) -> tuple[Pool, np.ndarray] | None:
        relaxation, demand = self.relaxation, self.best.demand
        most += len(demand.sizes)
        ceilings = relaxation.least_values + reach
        listed = trajectories_below(demand, relaxation.prices, ceilings, self.watched, most * _LISTED_PER_OPTION)
        if listed is None:
            return None
        pool = Pool.of_cancellations(demand).adding(*listed).adding_plan(self.best.plan)
        close = np.flatnonzero(pool.reduced_costs(relaxation.prices, relaxation.least_values) <= reach)
        options = worth_keeping(pool, close, self.watched)
        return (pool, options) if len(options) <= most else None
