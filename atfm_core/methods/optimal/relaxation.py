"""Step 1, price: column and row generation, for a lower bound and the prices that guide the search."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.methods.demand import Demand
from atfm_core.methods.optimal.first_order import Master, improve
from atfm_core.methods.optimal.pool import Pool
from atfm_core.methods.optimal.pricing import price
from atfm_core.model.plan import filed_plan

_FIRST_STEPS, _MOST_STEPS = 50, 200  # of the LP method between two pricings


class Relaxation:
    """For any prices π ≥ 0, Σ flights' cheapest priced option − Σ π · room is a bound over all routes."""

    def __init__(self, demand: Demand, threads: ThreadPoolExecutor | None, prices: np.ndarray | None = None) -> None:
        self.demand, self.threads = demand, threads
        self.pool = Pool.of_cancellations(demand).adding_plan(filed_plan(demand.problem))
        self._prices = np.zeros(len(demand.room)) if prices is None else prices.copy()
        self.cells = np.flatnonzero(self._prices)  # those with a row: a cell gets one when it is overloaded
        self._travel = np.maximum(self._prices[self.cells], demand.unit_cost)
        self._margin = demand.unit_cost
        self.flows: np.ndarray = np.zeros(0)  # by option of the pool: the LP's answer so far
        self.bound, self.prices, self.least_values = -np.inf, self._prices.copy(), np.zeros(len(demand.sizes))
        self.history: list[float] = []
        self._doubt = np.inf

    def step(self) -> None:
        """Price once, then move the LP's flows and prices."""
        demand = self.demand
        offers = price(demand.space, demand.leaders, self._prices, self._margin, threads=self.threads)
        bound = float(offers.least_values @ demand.sizes - self._prices[self.cells] @ demand.room[self.cells])
        if bound > self.bound:
            self.bound, self.prices, self.least_values = bound, self._prices.copy(), offers.least_values
        self.pool = pool = self.pool.adding(offers.owners, offers.departures, offers.routes)
        reduced_costs = pool.reduced_costs(self._prices, offers.least_values)
        if not self.history:
            order = np.lexsort((reduced_costs, pool.sub_flow))
            cheapest = order[np.unique(pool.sub_flow[order], return_index=True)[1]]
            self.flows = np.bincount(cheapest, demand.sizes)
        self.history.append(self.bound)
        self.flows = np.pad(self.flows, (0, len(pool) - len(self.flows)))

        overload = self._add_overloaded_rows()
        self._doubt = abs(pool.costs @ self.flows - self.bound) + overload @ self._travel
        if len(self.cells):
            self._move(np.flatnonzero((reduced_costs <= 2 * self._margin) | (self.flows > 0)))

    def is_settled(self, tolerance: float) -> bool:
        """Whether more rounds are unlikely to raise the bound by `tolerance` of itself."""
        enough = tolerance * max(self.bound, self.demand.unit_cost)
        if self._doubt <= enough:
            return True
        recent = [bound for bound in self.history[-12:] if bound > self.history[0]]
        if len(self.history) >= 40 and self.bound - self.history[-20] <= enough:
            return True
        return len(recent) >= 3 and recent[-1] - recent[-3] <= enough and self._doubt <= 30 * enough

    def rounded(self) -> np.ndarray:
        """For each flight, an option that the LP gives much of its sub-flow to. It may overload cells."""
        used = np.flatnonzero(self.flows)
        used = used[np.lexsort((-self.flows[used], self.pool.sub_flow[used]))]
        middles = np.arange(len(self.demand.flights)) + 0.001
        return used[np.searchsorted(np.cumsum(self.flows[used]), middles)]

    def _add_overloaded_rows(self) -> np.ndarray:
        """Returns each row's overload."""
        used = np.flatnonzero(self.flows)
        overload = self.pool.usage[used].T @ self.flows[used] - self.demand.room
        new = np.setdiff1d(np.flatnonzero(overload > 1e-3), self.cells)
        self.cells = np.concatenate([self.cells, new])
        self._travel = np.concatenate([self._travel, np.full(len(new), self.demand.unit_cost)])
        return overload[self.cells].clip(0)

    def _move(self, options: np.ndarray) -> None:
        options = options[np.argsort(self.pool.sub_flow[options], kind="stable")]
        before, steps = (self._prices[self.cells], min(_MOST_STEPS, _FIRST_STEPS * (1 + len(self.history) // 2)))
        master = Master.of(self.pool, options, self.cells)
        self.flows[options], self._prices[self.cells] = improve(
            master, self.flows[options], before, self._travel, steps
        )
        moved = np.abs(self._prices[self.cells] - before)
        self._travel = np.sqrt(self._travel * 2 * np.maximum(moved, moved.mean() + 1e-5 * self.demand.unit_cost))
        self._margin = max(self.demand.unit_cost / 2, 2 * float(np.percentile(moved, 95)))
