import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.rows import spread_over_cells, sum_by_slot
from tests.support.small_masters import dense


def test_each_option_has_the_cost_and_the_rows_that_the_oracle_gives_it(small, master):
    usage, is_closure = dense(master), small.demand.flat.counters.table["is_closure"][small.rows.counters] == 1
    for option, (route, departure) in enumerate(zip(*master.options, strict=True)):
        cost, rows = small.fly(master.sub_flow[option], departure, master.pool.links[route])
        assert master.matrix.costs[option] == pytest.approx(cost)
        assert np.flatnonzero(usage[:, option] * ~is_closure).tolist() == rows


def test_sums_and_loads_are_products_with_the_matrix(small, master):
    flights = small.random.random(len(master.matrix.costs))
    assert master.sums(small.prices) == pytest.approx(small.prices @ dense(master))
    assert master.load(flights) == pytest.approx(dense(master) @ flights, abs=1e-9)


def test_overloads_are_listed_once_with_their_excess(small, master):
    flights = small.random.integers(0, 2, len(master.matrix.costs))
    excess = dense(master) @ flights - master.matrix.limits
    cells, found = master.pool.overloads(master.options, flights)
    assert sorted(zip(cells, found, strict=True)) == [
        (small.rows.cells[row], excess[row]) for row in np.flatnonzero(excess > 0)
    ]


def test_the_integer_program_goes_from_cancelling_everyone_to_the_optimum(small, master):
    start = master.find(master.pool.cancellations)[small.demand.sub_flow]
    choices, bound = solve_master(master, np.arange(len(master.matrix.costs)), start, Monitor(np.inf))
    optimum = small.oracle.optimum(atfm.solve(small.scenario, "as-filed"))
    assert (master.matrix.costs[choices].sum(), bound) == pytest.approx((optimum, optimum), abs=1e-5)
    assert (dense(master)[:, choices].sum(axis=1) <= master.matrix.limits).all()


def test_a_slots_price_is_the_sum_over_its_minutes(small):
    by_slot = sum_by_slot(small.demand, small.rows, small.prices)
    assert by_slot.sum() == small.prices.sum()
    assert sum_by_slot(small.demand, *spread_over_cells(small.demand, by_slot)) == pytest.approx(by_slot)
