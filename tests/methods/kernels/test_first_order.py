import numpy as np
import pytest
from scipy.optimize import linprog

from atfm_core.methods.optimal.first_order import contested_rows, improve, project
from tests.support.small_masters import dense, membership


@pytest.mark.parametrize(
    ("values", "total", "nearest"),
    [
        ([3, 1, -2], 1, [1, 0, 0]),
        ([3, 2, -2], 3, [2, 1, 0]),
        ([0, 0], 1, [0.5, 0.5]),
        ([-7], 2, [2]),
        ([-1e25, -3e25, -1e25], 1, [0.5, 0, 0.5]),
    ],
)
def test_projection_onto_the_simplex(values, total, nearest):
    values = np.array(values, float)
    project(values, total)
    assert values.tolist() == pytest.approx(nearest)


def test_a_row_is_contested_where_only_some_options_load_it(small, master):
    users, options = membership(master) @ dense(master).T, membership(master).sum(axis=1, keepdims=True)
    is_contested = (users > 0) & (users < options)
    by_sub_flow, by_row = contested_rows(master.matrix, small.prices)
    assert by_sub_flow == pytest.approx(is_contested @ small.prices)
    assert by_row.tolist() == is_contested.sum(axis=0).tolist()


def test_the_steps_converge_to_the_optimum_that_the_simplex_method_finds(master):
    matrix, usage = master.matrix, dense(master)
    optimum = linprog(matrix.costs, usage, matrix.limits, membership(master), matrix.sizes).fun
    flows, prices = np.zeros(len(matrix.costs)), np.zeros(len(matrix.limits))
    for _ in range(30):
        flows, prices = improve(master, flows, prices, np.full(len(prices), 100.0), 400)
    bound = master.least(master.values(prices)) @ matrix.sizes - prices @ matrix.limits
    assert (matrix.costs @ flows, bound) == pytest.approx((optimum, optimum), rel=0.005, abs=0.1)
    assert (usage @ flows - matrix.limits).max() < 0.01
