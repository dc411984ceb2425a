"""The LP relaxation, by column and row generation: a lower bound, and the prices that guide the search."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from atfm_core.methods.demand import Demand
from atfm_core.methods.optimal.first_order import improve
from atfm_core.methods.optimal.master import Master, build_master
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.pricing import Offers, price
from atfm_core.methods.optimal.routes import NO_TRAJECTORIES, RoutePool, Trajectories
from atfm_core.methods.optimal.rows import Rows, cells_around, spread_over_cells
from atfm_core.methods.outcome import Start
from atfm_core.methods.routing import ROUNDING


class Duals(NamedTuple):
    """For any prices π ≥ 0, bound = Σ flights' least value − Σ π · limit holds over all routes (Lagrangian duality)."""

    bound: float
    rows: Rows
    prices: np.ndarray
    least_values: np.ndarray  # by sub-flow: the least cost plus prices of any trajectory, or of cancelling


class Relaxation:
    """Each `step` prices every sub-flow once, and then moves the LP's flows and prices toward its optimum."""

    def __init__(
        self, demand: Demand, parameters: SolverParameters, threads: ThreadPoolExecutor | None, start: Start | None
    ) -> None:
        self.demand, self.parameters, self.threads = demand, parameters, threads
        self.pool = RoutePool.of_cancellations(demand).adding_named_routes()
        self._rows, self._prices = spread_over_cells(demand, start.prices if start else None)
        self.best = Duals(-np.inf, self._rows, self._prices, np.zeros(len(demand.sizes)))
        self.history: list[float] = []  # the best bound after each step
        self.used, self.flows = NO_TRAJECTORIES, np.zeros(0)  # the LP's answer so far
        self._cost, self._spare = 0.0, np.zeros(len(self._prices))
        self._possible_rise = np.inf  # of the bound
        self._expected_moves = np.maximum(self._prices, demand.cell_wait_cost)  # by row: of its price
        self._margins = np.full(len(demand.sizes), demand.slot_wait_cost)  # how far a sub-flow's values may move
        self._ceilings = np.full(len(demand.sizes), np.inf)

    def step(self) -> None:
        demand, rows, prices = self.demand, self._rows, self._prices
        offers = price(
            demand.flat,
            rows,
            prices,
            demand.leaders,
            self._ceilings + self._margins,
            self._margins,
            threads=self.threads,
            monitor=demand.monitor,
        )
        limits = demand.limits[rows.cells]
        bound = float(offers.least_values @ demand.sizes - prices @ limits)
        bound -= ROUNDING * float(prices @ (limits + 1))  # the two sums may be far greater than their difference
        if bound > self.best.bound:
            self.best = Duals(bound, rows, prices, offers.least_values)
        self.pool = self.pool.adding(offers.owners, offers.links)
        if not self.history:
            self._take_the_cheapest(offers)
        self.history.append(self.best.bound)
        self._renew_rows()
        if len(self._rows.cells):
            self._move(*self._sample_options(offers))

    def is_settled(self, tolerance: float) -> bool:
        """Whether more steps are unlikely to raise the bound by `tolerance` of itself."""
        bound, history = self.best.bound, self.history
        enough = tolerance * max(bound, self.demand.slot_wait_cost)
        if self._possible_rise <= enough or (len(history) >= 40 and bound - history[-20] <= enough):
            return True
        recent = [earlier for earlier in history[-12:] if earlier > history[0]]
        return len(recent) >= 3 and recent[-1] - recent[-3] <= enough and self._possible_rise <= 30 * enough

    def rounded(self) -> Trajectories:
        """For each flight, an option that the LP gives much of its sub-flow to. Together they may overload cells."""
        sub_flow = self.pool.sub_flow[self.used.routes]
        order = np.lexsort((-self.flows, sub_flow))
        first, end = (np.searchsorted(sub_flow[order], self.demand.sub_flow, side) for side in ("left", "right"))
        flights = np.arange(len(self.demand.flights)) + 0.001  # just past a whole number, for the sake of rounding
        return self.used.take(order[np.searchsorted(self.flows[order].cumsum(), flights).clip(first, end - 1)])

    def _take_the_cheapest(self, offers: Offers) -> None:
        ceilings = offers.least_values * (1 + 1e-9) + 1e-6
        master = build_master(self.pool, self._rows, self._prices, ceilings, self.pool.cancellations)
        cheapest = np.flatnonzero(master.ranks(master.values(self._prices)) == 0)
        self.used, self.flows = master.options.take(cheapest), self.demand.sizes.astype(float)
        self._cost = float(master.matrix.costs[cheapest] @ self.flows)

    def _renew_rows(self) -> None:
        """A cell gets a row when it or a neighbour is overloaded, and loses it when it is neither full nor priced."""
        demand, earlier = self.demand, self._rows
        overloaded, excess = self.pool.overloads(self.used, self.flows)
        is_kept = (self._prices > 0) | (self._spare < 0.5) | (len(self.history) < 3)
        new = cells_around(demand, np.setdiff1d(overloaded, earlier.cells), self.parameters.new_row_slots)
        self._rows = rows = Rows.of(demand, np.concatenate([earlier.cells[is_kept], new, overloaded]))
        self._prices = rows.carry(earlier, self._prices, 0)
        self._expected_moves = rows.carry(earlier, self._expected_moves, demand.cell_wait_cost)
        cost_of_overloads = excess @ self._expected_moves[np.searchsorted(rows.cells, overloaded)]
        self._possible_rise = abs(self._cost - self.best.bound) + cost_of_overloads
        self._spare = np.zeros(len(rows.cells))

    def _sample_options(self, offers: Offers) -> tuple[Master, np.ndarray]:
        """The master for this step, and its flows.

        Neighbouring minutes are nearly the same option, so a sample that changes at every step does as well as all.
        """
        master = build_master(self.pool, self._rows, self._prices, offers.least_values + self._margins, self.used)
        flows = np.bincount(master.find(self.used), self.flows, len(master.matrix.costs))
        chances = self.parameters.lp_options / (master.ranks(master.values(self._prices)) + 1)
        is_drawn = np.random.default_rng(len(self.history)).random(len(flows)) < chances
        kept = np.flatnonzero(is_drawn | (flows > 0) | self.pool.is_cancellation(master.options.routes))
        return master.only(kept), flows[kept]

    def _move(self, master: Master, flows: np.ndarray) -> None:
        parameters = self.parameters
        steps = min(parameters.most_lp_steps, parameters.first_lp_steps * (1 + len(self.history) // 2))
        self.demand.monitor.check()
        new_flows, wanted = improve(master, flows, self._prices, self._expected_moves, steps)
        # The options were chosen for prices near these, so a longer stride would mean nothing.
        stride = parameters.longest_stride * self._expected_moves
        moves = (wanted - self._prices).clip(-stride, stride)
        self._prices = self._prices + moves
        is_used = new_flows > 0
        self.used, self.flows = master.options.take(is_used), new_flows[is_used]
        self._cost, self._spare = float(master.matrix.costs @ new_flows), master.matrix.limits - master.load(new_flows)
        self._ceilings = master.least(master.values(self._prices))
        self._expect(master, is_used, np.abs(moves), np.sqrt(master.load((new_flows - flows) ** 2).clip(0)))

    def _expect(self, master: Master, is_used: np.ndarray, price_moves: np.ndarray, flow_moves: np.ndarray) -> None:
        """Guess how far each price has still to go, and so which options each sub-flow may come to want.

        A price that moves while its flows stand still is drifting along a nearly flat ridge, and needs longer steps.
        The geometric mean with the last guess is the smoothing of PDLP's primal weight (Applegate and others, 2021).
        """
        demand = self.demand
        price_moves_at_least = np.maximum(price_moves, price_moves.mean() / 10 + 1e-5 * demand.cell_wait_cost)
        expected = np.sqrt(self._expected_moves * 2 * price_moves_at_least / flow_moves.clip(0.05, 1))
        self._expected_moves = np.minimum(expected, np.maximum(self._prices, 20 * demand.cell_wait_cost))
        value_moves = np.sqrt(master.sums(np.maximum(price_moves, self._expected_moves / 2) ** 2).clip(0))
        self._margins[:] = self.parameters.least_margin * demand.slot_wait_cost
        np.maximum.at(self._margins, master.sub_flow[is_used], value_moves[is_used])
