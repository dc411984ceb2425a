"""Annealing from the LP's answer to a plan, with new routes and rows found on the way."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from atfm_core.methods.incumbent import repaired
from atfm_core.methods.optimal.gibbs import STEEPEST, Draws, Level, RowPrices, redraw, spans_of
from atfm_core.methods.optimal.master import Master, build_master, master_of
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.pricing import OwnPrices, price
from atfm_core.methods.optimal.relaxation import Duals
from atfm_core.methods.optimal.routes import RoutePool, Trajectories
from atfm_core.methods.optimal.rows import Rows, cells_around, smoothed
from atfm_core.model.plan import Plan

_DEAREST = 1e30  # in typical prices: a cost beyond any price, to which single precision can still add
_SAFE_SCALES = 1e-9, 1e6  # typical prices at which single precision holds the square of any slope, in units of cost
_MOST_STIFFNESS = 1e6


@dataclass(frozen=True, eq=False)
class Guide:
    """What a search knows: the LP's prices, and the routes and rows that have mattered so far."""

    parameters: SolverParameters
    duals: Duals
    pool: RoutePool
    rows: Rows

    @classmethod
    def of(cls, parameters: SolverParameters, duals: Duals, pool: RoutePool) -> Self:
        priced = duals.rows.cells[duals.prices > 0]
        return cls(
            parameters,
            duals,
            pool,
            Rows.of(pool.demand, cells_around(pool.demand, priced, parameters.search_row_slots)),
        )

    def adding(self, pool: RoutePool, cells: np.ndarray) -> Self:
        rows = Rows.of(pool.demand, np.concatenate([self.rows.cells, cells]))
        return replace(self, pool=self.pool.adding(pool.sub_flow, pool.links), rows=rows)

    def adding_plan(self, plan: Plan) -> Self:
        return replace(self, pool=self.pool.adding_plan(plan))

    @cached_property
    def lp_prices(self) -> np.ndarray:
        return self.rows.carry(self.duals.rows, self.duals.prices, 0)

    @cached_property
    def smooth_prices(self) -> np.ndarray:
        demand = self.pool.demand
        by_check = self.lp_prices / demand.checks_per_cell(self.rows.counters)
        return smoothed(demand, self.rows, by_check, self.parameters.smoothing_slots)

    @cached_property
    def typical_price(self) -> float:
        """The geometric mean of the prices that matter. A few chokepoints, priced at a cancellation, hardly move it."""
        unit = self.pool.demand.cell_wait_cost
        prices = self.smooth_prices[self.smooth_prices > unit / 10]
        return float(np.exp(np.log(prices).mean()) if len(prices) else 0) + unit / 2

    def first_row_prices(self) -> RowPrices:
        """What a run starts from, in typical prices."""
        parameters, demand, scale = self.parameters, self.pool.demand, self.typical_price
        slopes = parameters.slope_floor + parameters.slope_per_price * self.smooth_prices / scale
        cancellation = np.median(demand.flat.flights["cancellation_cost"][demand.flights]) / demand.checks_per_slot
        last_places = np.interp(self.smooth_prices, (0, cancellation), parameters.last_place)
        return self.row_prices(self.rows, self.lp_prices / scale, slopes, last_places)

    def row_prices(self, rows: Rows, prices: Any, slopes: Any, last_places: Any) -> RowPrices:
        """Each is by row or one for all. An expected load has no last place, but aims a little under its limit."""
        is_expected = self.pool.demand.is_expected(rows.counters)
        columns = np.broadcast_arrays(
            prices,
            slopes * self.slope_factors(rows),
            prices,
            np.where(is_expected, 0, last_places),
            np.where(is_expected, self.parameters.headroom, 0),
        )
        return RowPrices(*(column.clip(max=STEEPEST).astype(np.float32) for column in columns))

    def slope_factors(self, rows: Rows) -> np.ndarray:
        demand = self.pool.demand
        of_expected = demand.checks_per_cell(rows.counters) * self.parameters.expected_slope
        return np.where(demand.is_expected(rows.counters), of_expected, 1)


class Chain:
    """One run of the annealer, a level at a time. Its prices and slopes are in typical prices."""

    def __init__(self, guide: Guide, start: Trajectories, passes: int, levels: int, seed: int) -> None:
        self.parameters, self.demand, self.scale = guide.parameters, guide.pool.demand, guide.typical_price
        self.passes, self.levels, self.random = passes, levels, np.random.default_rng(seed)
        self.guide, self.row_prices = guide, guide.first_row_prices()
        self.master = master_of(guide.pool, guide.rows, start)
        self.choices = self.master.find(start)
        self.discounts = np.zeros(len(self.master.matrix.costs))
        self.best: tuple[Plan, float] | None = None
        self.is_finished, self._lacks_rows = False, False

    def run_level(self, number: int) -> None:
        """Past the schedule's last level, slopes go on rising until a pass ends with no cell overloaded."""
        parameters = self.parameters
        progress, extra_levels = min(1, number / (self.levels - 1)), max(0, number + 1 - self.levels)
        scheduled_stiffness = _between(parameters.stiffness, progress**parameters.stiffness_delay)
        with np.errstate(over="ignore"):
            growth = float(np.float64(parameters.extra_stiffness) ** extra_levels)
        stiffness = min(scheduled_stiffness * growth, _MOST_STIFFNESS)
        if number % parameters.levels_between_pricings == 0 or (extra_levels and self._lacks_rows):
            self._renew_master(stiffness)

        matrix, level, passes = self.master.matrix, self._level(progress, stiffness), self.passes // self.levels
        draws = Draws(self.choices, self.choices.copy(), np.zeros(len(self.discounts), np.int32))
        costs = (matrix.costs / self.scale - self.discounts).clip(-_DEAREST, _DEAREST).astype(np.float32)
        seed = int(self.random.integers(2**31))
        self.demand.monitor.check()
        cost = redraw(matrix, self._spans, self.demand.sub_flow, costs, self.row_prices, level, passes, seed, draws)
        self._reinforce(draws.counts, passes, scheduled_stiffness)

        is_last = extra_levels == parameters.most_extra_levels
        if cost < (self.best[1] if self.best else np.inf):
            self._consider(draws.best_choices)
        elif is_last:
            self._consider(self.choices)
        keeps_its_rows = cost < np.inf
        self._lacks_rows = keeps_its_rows and not (self.best and self.best[1] <= cost * (1 + 1e-9))
        self.is_finished = is_last or (progress == 1 and keeps_its_rows and not self._lacks_rows)

    def _level(self, progress: float, stiffness: float) -> Level:
        parameters = self.parameters
        temperature = self.demand.checks_per_slot * _between(parameters.temperature, progress)
        return Level(
            temperatures=temperature * self._local_slopes**parameters.local_heat,
            stiffness=stiffness,
            price_step=_between(parameters.price_step, progress),
            overload_factor=_between(parameters.overload_factor, progress),
            pull_to_lp=_between(parameters.pull_to_lp, progress),
            slope_growth=1 + parameters.slope_growth / self.passes,
            resting_after=parameters.resting_after,
        )

    def _reinforce(self, counts: np.ndarray, passes: int, stiffness: float) -> None:
        """Favouring what a flight keeps drawing freezes the plan a little at a time, the surest flights first."""
        parameters, drawn = self.parameters, np.flatnonzero(counts)
        shares = counts[drawn] / (passes * self.demand.sizes[self.master.sub_flow[drawn]])
        greatest = self.demand.checks_per_slot * parameters.reinforcement * stiffness
        self.discounts *= 1 - parameters.reinforcement_rate
        self.discounts[drawn] += parameters.reinforcement_rate * greatest * shares**parameters.reinforcement_power

    def _consider(self, choices: np.ndarray) -> None:
        """Repair any overload, in cells with a row or without, and keep the plan if it is this chain's best."""
        found = repaired(self.demand, self.master.pool.plan(self.master.options.take(choices)))
        if self.best is None or found[1] < self.best[1]:
            self.best = found

    def _renew_master(self, stiffness: float) -> None:
        """Give rows to overloaded cells, price each flight at the load of the others, and list its options afresh."""
        demand, parameters, flown = self.demand, self.parameters, self.master.options.take(self.choices)
        rows = self._rows_for(flown)
        precision: Any = np.float32 if _SAFE_SCALES[0] < self.scale < _SAFE_SCALES[1] else np.float64
        prices, slopes = (each.astype(precision) * self.scale for each in self.row_prices[:2])
        present = master_of(self.master.pool, rows, flown)
        choices = present.find(flown)
        excess = present.load(np.bincount(choices)) - present.matrix.limits
        next_prices = prices + stiffness * slopes * (excess + self.row_prices.last_places)
        own_place = np.where(demand.is_expected(rows.counters), 0, stiffness * slopes)
        own_prices = (next_prices - own_place).clip(0)  # in a row that the flight already loads
        own_values = present.values(own_prices)

        # The steeper the slopes that a sub-flow meets, the further it may be pushed from its present option.
        alike = slopes / self.guide.slope_factors(rows).astype(np.float32)
        own_slopes = present.sums(alike**2.0) / np.maximum(present.sums(alike), 1e-9 * self.scale)
        self._local_slopes = np.maximum(present.most(own_slopes) / self.scale, parameters.slope_floor)
        steepness = self._local_slopes**parameters.margin_power * stiffness**parameters.margin_growth
        margins = parameters.option_margin * demand.checks_per_slot * self.scale * steepness

        (owners, own_rows), route_margins = present.entries(choices), margins[demand.sub_flow] * parameters.route_margin
        own, ceilings = (owners, OwnPrices(own_rows, own_prices[own_rows])), own_values[choices] + route_margins
        offers = price(
            demand.flat,
            rows,
            next_prices.clip(0),
            demand.flights,
            ceilings,
            route_margins,
            own=own,
            monitor=demand.monitor,
        )
        pool = present.pool.adding(demand.sub_flow[offers.owners], offers.links)
        ceilings = np.maximum(present.most(present.values(prices)) + margins, present.most(own_values))
        self._use(build_master(pool, rows, prices, ceilings, flown), flown)

    def _rows_for(self, flown: Trajectories) -> Rows:
        earlier, parameters = self.master.rows, self.parameters
        overloaded = np.setdiff1d(self.master.pool.overloads(flown, np.ones(len(flown.routes)))[0], earlier.cells)
        if not len(overloaded):
            return earlier
        new = cells_around(self.demand, overloaded, parameters.new_row_slots)
        rows = Rows.of(self.demand, np.concatenate([earlier.cells, new]))
        unpriced = self.guide.row_prices(rows, 0, parameters.slope_floor, parameters.last_place[0])
        carried = zip(self.row_prices, unpriced, strict=True)
        self.row_prices = RowPrices(*(rows.carry(earlier, *each).astype(np.float32) for each in carried))
        return rows

    def _use(self, master: Master, flown: Trajectories) -> None:
        self.discounts = master.carry(self.master, self.discounts)
        self.master, self.choices, self._spans = master, master.find(flown), spans_of(master)


def _between(first_and_last: tuple[float, float], progress: float) -> float:
    first, last = first_and_last
    return first * (last / first) ** progress
