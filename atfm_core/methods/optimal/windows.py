"""Large neighbourhood search (Shaw, 1998): HiGHS plans the flights around one moment again, with the rest fixed."""

import numpy as np

from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.optimal.annealing import Guide
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.master import Master, build_master, master_of


def solve_windows(guide: Guide, best: Incumbent, random: np.random.Generator) -> None:
    """Offer `best` what each window finds, until several in a row have gained little."""
    parameters, pool = guide.parameters, guide.pool.adding_plan(best.plan)
    flown = pool.trajectories(best.plan)
    present = master_of(pool, guide.rows, flown)
    margin = parameters.window_margin * pool.demand.checks_per_slot * guide.typical_price
    ceilings = present.most(present.values(guide.lp_prices)) + margin
    master = build_master(pool, guide.rows, guide.lp_prices, ceilings, flown)
    choices, values = master.find(flown), master.values(guide.lp_prices)
    reduced_costs, failures = values - master.least(values)[master.sub_flow], 0
    for number in range(parameters.most_windows):
        if not best.may_gain or failures == parameters.windows_patience:
            return
        cost_before, distance = best.cost, best.cost - best.bound
        # Near the bound, so few options could still help that the first window can be the whole day.
        options = np.flatnonzero(reduced_costs < parameters.whole_day_margin * distance)
        if number or len(options) - len(master.matrix.sizes) > parameters.whole_day_options:
            is_free = _free_sub_flows(guide, master, choices, reduced_costs, random)
            options = _options_that_fit(master, choices, is_free, values, parameters.window_options)
        found, _ = solve_master(master, options, choices, best.monitor, effort=parameters.highs_effort)
        cost = master.matrix.costs[found].sum()
        if cost < master.matrix.costs[choices].sum():
            plan, repaired_cost = repaired(pool.demand, pool.plan(master.options.take(found)))
            best.offer(plan, repaired_cost)
            if repaired_cost <= cost:  # or else it overloaded a cell that has no row
                choices = found
        failures = 0 if cost_before - best.cost > parameters.window_gain * distance else failures + 1


def _free_sub_flows(
    guide: Guide, master: Master, choices: np.ndarray, reduced_costs: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """By sub-flow: whether it is among those nearest in time to a row, on the row's counter.

    A plan's gap is Σ price × spare places over the rows, plus its reduced costs. The row is drawn by its part in that.
    """
    rows, flights = master.rows, np.bincount(choices, minlength=len(reduced_costs))
    per_unit_of_price = flights * reduced_costs / np.maximum(master.sums(guide.smooth_prices), 1e-9)
    shared_out = master.load(per_unit_of_price) * guide.smooth_prices
    weights = (guide.lp_prices * (master.matrix.limits - master.load(flights)) + shared_out).clip(0) + 1e-9
    is_free = np.zeros(len(master.matrix.sizes), bool)
    if not len(weights):
        return is_free
    centre = random.choice(len(weights), p=weights / weights.sum())
    owners, held = master.usage(choices).nonzero()
    minutes_away = np.abs(rows.minutes[held] - rows.minutes[centre]).astype(float)
    on_counter = rows.counters[held] == rows.counters[centre]
    distances = np.full(len(is_free), np.inf)
    np.minimum.at(distances, master.sub_flow[choices[owners[on_counter]]], minutes_away[on_counter])
    nearest = np.lexsort((random.random(len(distances)), distances))[: guide.parameters.window_sub_flows]
    is_free[nearest] = np.isfinite(distances[nearest])
    return is_free


def _options_that_fit(
    master: Master, choices: np.ndarray, is_free: np.ndarray, values: np.ndarray, most: int
) -> np.ndarray:
    """Each free sub-flow's options of least value, among those that load no row that the fixed flights fill."""
    fixed = np.bincount(choices[~is_free[master.sub_flow[choices]]], minlength=len(values))
    fits = is_free[master.sub_flow] & (master.sums(master.load(fixed) >= master.matrix.limits) == 0)
    return np.flatnonzero(fits & (master.ranks(np.where(fits, values, values.max() + 1)) < most))
