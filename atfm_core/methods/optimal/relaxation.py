"""Step 1, price: column and row generation, for a lower bound and the prices that guide the search."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.methods.demand import Demand
from atfm_core.methods.optimal.dominance import worth_keeping
from atfm_core.methods.optimal.first_order import Master, improve
from atfm_core.methods.optimal.pool import Pool
from atfm_core.methods.optimal.pricing import price
from atfm_core.model.plan import filed_plan

_FIRST_STEPS, _MOST_STEPS = 50, 150  # of the LP method between two pricings
_LONGEST_STRIDE = 20  # times the travel that was expected
_LEAST_MARGIN = 0.15  # of the unit cost


class Relaxation:
    """For any prices π ≥ 0, Σ flights' cheapest priced option − Σ π · room is a bound over all routes."""

    def __init__(self, demand: Demand, threads: ThreadPoolExecutor | None, prices: np.ndarray | None = None) -> None:
        self.demand, self.threads = demand, threads
        self.pool = Pool.of_cancellations(demand).adding_plan(filed_plan(demand.problem))
        self._filed = np.arange(len(demand.sizes), len(self.pool))
        self._prices = np.zeros(len(demand.room)) if prices is None else prices.copy()
        self.cells = np.flatnonzero(self._prices)  # those with a row
        self._travel = np.maximum(self._prices[self.cells], demand.unit_cost)
        self._margin = np.full(len(demand.sizes), demand.unit_cost)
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

        overload = self._renew_rows()
        self._doubt = abs(pool.costs @ self.flows - self.bound) + overload @ self._travel
        if len(self.cells):
            self._move(np.flatnonzero(reduced_costs <= 2 * self._margin[pool.sub_flow]))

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

    def _renew_rows(self) -> np.ndarray:
        """A cell gets a row when it is overloaded, and loses it when it has room and no price. Returns overloads."""
        used = np.flatnonzero(self.flows)
        overload = self.pool.usage[used].T @ self.flows[used] - self.demand.room
        kept = (self._prices[self.cells] > 0) | (overload[self.cells] > -0.5) | (len(self.history) < 3)
        new = np.setdiff1d(np.flatnonzero(overload > 1e-3), self.cells)
        self.cells = np.concatenate([self.cells[kept], new])
        self._travel = np.concatenate([self._travel[kept], np.full(len(new), self.demand.unit_cost)])
        return overload[self.cells].clip(0)

    def _move(self, close: np.ndarray) -> None:
        """Steps of the LP method over the options that are `close` to their sub-flow's best, or in use."""
        pool = self.pool
        options = np.union1d(worth_keeping(pool, close, self.cells), np.flatnonzero(self.flows))
        options = options[np.argsort(pool.sub_flow[options], kind="stable")]
        master, flows, prices = Master.of(pool, options, self.cells), self.flows[options], self._prices[self.cells]
        steps = min(_MOST_STEPS, _FIRST_STEPS * (1 + len(self.history) // 2))
        self.flows[options], wanted = improve(master, flows, prices, self._travel, steps)
        # The options were chosen for prices near these, so a longer stride would mean nothing.
        moved = (wanted - prices).clip(-_LONGEST_STRIDE * self._travel, _LONGEST_STRIDE * self._travel)
        self._prices[self.cells] += moved
        self._expect(np.abs(moved), np.sqrt(master.usage.T @ (self.flows[options] - flows) ** 2))

    def _expect(self, prices_moved: np.ndarray, flows_moved: np.ndarray) -> None:
        """How far each price has still to go, and so which options each sub-flow may come to want.

        A price that moves while its flows stand still is drifting along a nearly flat ridge, and needs longer steps.
        """
        demand, pool = self.demand, self.pool
        least = prices_moved.mean() / 10 + 1e-5 * demand.unit_cost
        self._travel = np.sqrt(self._travel * 2 * np.maximum(prices_moved, least) / flows_moved.clip(0.05, 1))
        squares = np.zeros(len(self._prices))
        squares[self.cells] = np.maximum(prices_moved, self._travel / 2) ** 2
        watched = np.union1d(np.flatnonzero(self.flows), self._filed)
        self._margin[:] = _LEAST_MARGIN * demand.unit_cost
        np.maximum.at(self._margin, pool.sub_flow[watched], np.sqrt(pool.usage[watched] @ squares))
