"""Step 2, search: anneal from the LP's answer to a plan, finding new trajectories and rows on the way."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from atfm_core.methods.incumbent import repaired
from atfm_core.methods.optimal.dominance import worth_keeping
from atfm_core.methods.optimal.first_order import Master
from atfm_core.methods.optimal.pool import Pool
from atfm_core.methods.optimal.pricing import OwnPrices, price
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.sweeps import Heat, Rows, sweep
from atfm_core.model.plan import Plan

STAGES = 16


@dataclass(frozen=True)
class Cooling:
    """Pure numbers. Temperatures, slopes and margins are multiples of the problem's typical price."""

    sweeps: int
    hot: float = 0.014
    cold: float = 0.004
    soft: float = 0.06
    stiff: float = 1.5
    drift: float = 0.025
    grudge: float = 32.0  # the log of how much a row's slope grows if it is overloaded throughout
    least_slope: float = 0.25
    slope_per_price: float = 0.6
    margin: float = 0.2

    @classmethod
    def patient(cls, sweeps: int) -> Self:
        """For reworking a plan: prices drift slowly, and dearer routes are looked at too."""
        return cls(sweeps, soft=0.1, stiff=1.0, drift=0.005, margin=1.0)

    def heat(self, stage: int, typical_price: float) -> Heat:
        done = stage / (STAGES - 1)
        return Heat(
            temperature=typical_price * self.hot * (self.cold / self.hot) ** done,
            stiffness=self.soft * (self.stiff / self.soft) ** done**1.6,
            drift=self.drift,
            grudge=1 + self.grudge / self.sweeps,
        )


def typical_price(relaxation: Relaxation) -> float:
    """The geometric mean of the prices that matter. A few chokepoints, priced at a cancellation, hardly move it."""
    unit = relaxation.demand.unit_cost
    prices = relaxation.prices[relaxation.prices > unit / 10]
    return float(np.exp(np.log(prices).mean()) if len(prices) else 0) + unit / 2


class Chain:
    """One run of the annealer. A row's price is max(0, π + ρ · (load − room + ½)) at the load of the others."""

    def __init__(
        self, relaxation: Relaxation, pool: Pool, cooling: Cooling, seed: tuple[int, ...], start: Plan | None = None
    ) -> None:
        pool = pool.adding_plan(start) if start else pool
        self.demand, self.pool, self.cooling = relaxation.demand, pool, cooling
        self.random, self.scale = np.random.default_rng(seed), typical_price(relaxation)
        self.cells = np.flatnonzero(relaxation.prices)
        self.base = relaxation.prices[self.cells]
        self.slope = cooling.slope_per_price * self.base + cooling.least_slope * self.scale
        self.choices = pool.choices(start) if start else relaxation.rounded()
        self.best: tuple[Plan, float] | None = None
        self._cheapest_seen = np.inf

    def run_stage(self, stage: int) -> None:
        heat = self.cooling.heat(stage, self.scale)
        excess = self.pool.load(self.choices) - self.demand.room
        self._add_rows(np.setdiff1d(np.flatnonzero(excess > 0), self.cells))
        if stage % 2 == 0:
            self._find_trajectories(excess, heat)

        options = self._options(heat)
        position = np.zeros(len(self.pool), np.int64)
        position[options] = np.arange(len(options))
        choices, within_rows = position[self.choices], position[self.choices]
        rows = Rows(np.zeros(len(self.cells), np.int64), self.base, self.slope, np.zeros(len(self.cells)))
        master, seed = Master.of(self.pool, options, self.cells), int(self.random.integers(2**31))
        cost = sweep(
            master, rows, self.demand.sub_flow, choices, heat, self.cooling.sweeps // STAGES, seed, within_rows
        )
        self.choices = options[choices]

        if cost < self._cheapest_seen:
            self._cheapest_seen = self._consider(options[within_rows])
        elif stage == STAGES - 1 or (self.best is None and stage == STAGES // 2):
            self._consider(self.choices)

    def _consider(self, choices: np.ndarray) -> float:
        """Repair what overloads cells with or without a row, and keep the plan if it is this chain's best."""
        found = repaired(self.demand, self.pool.plan(choices))
        if self.best is None or found[1] < self.best[1]:
            self.best = found
        return self.best[1]

    def _add_rows(self, cells: np.ndarray) -> None:
        self.cells = np.concatenate([self.cells, cells])
        self.base = np.pad(self.base, (0, len(cells)))
        self.slope = np.pad(self.slope, (0, len(cells)), constant_values=self.cooling.least_slope * self.scale)

    def _by_cell(self, values: np.ndarray, elsewhere: float = 0.0) -> np.ndarray:
        spread = np.full(len(self.demand.room), elsewhere)
        spread[self.cells] = values
        return spread

    def _find_trajectories(self, excess: np.ndarray, heat: Heat) -> None:
        """Price every flight over its whole corridor, at the load of the others."""
        demand, own = self.demand, self.pool.usage[self.choices]
        slope = heat.stiffness * self._by_cell(self.slope, self.cooling.least_slope * self.scale)
        prices = self._by_cell(self.base) + slope * (excess + 0.5)
        own_prices = (prices[own.indices] - slope[own.indices]).clip(0)
        own_cells = OwnPrices(own.indptr.astype(np.int32), own.indices.astype(np.int32), own_prices)
        offers = price(demand.space, demand.flights, prices.clip(0), self.cooling.margin * self.scale, own_cells)
        self.pool = self.pool.adding(demand.sub_flow[offers.owners], offers.departures, offers.routes)

    def _options(self, heat: Heat) -> np.ndarray:
        """The options that a flight might draw at this heat, by sub-flow and the cheapest first."""
        pool, sub_flows = self.pool, len(self.demand.sizes)
        values = pool.costs + pool.usage @ self._by_cell(self.base)
        least, pushed = np.full(sub_flows, np.inf), np.zeros(sub_flows)
        np.minimum.at(least, pool.sub_flow, values)
        np.maximum.at(
            pushed, self.demand.sub_flow, pool.usage[self.choices] @ self._by_cell(self.slope * heat.stiffness)
        )
        close = np.flatnonzero(values <= (least + pushed + 3 * heat.temperature)[pool.sub_flow])
        options = np.union1d(worth_keeping(pool, close, self.cells), self.choices)
        return options[np.lexsort((pool.costs[options], pool.sub_flow[options]))]
