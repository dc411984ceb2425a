import numpy as np
import pytest

from atfm_core.methods.optimal.gibbs import (
    Draws,
    Level,
    RowPrices,
    draw,
    option_values,
    redraw,
    spans_of,
    update_prices,
)
from tests.support.small_masters import dense

LEVEL = Level(
    temperatures=np.ones(1),
    stiffness=2.0,
    price_step=0.1,
    overload_factor=3.0,
    pull_to_lp=0.5,
    slope_growth=1.5,
    resting_after=10,
)


def singles(*values):
    return np.array(values, np.float32)


def test_an_options_value_is_its_cost_plus_the_positive_prices_of_its_rows(small, master):
    matrix, prices = master.matrix, (small.prices - 5).astype(np.float32)
    expected, spans = matrix.costs + prices.clip(0) @ dense(master), spans_of(master)
    sums, values = np.zeros(len(prices) + 1, np.float32), np.empty(len(expected), np.float32)
    for sub_flow in range(len(matrix.sizes)):
        own = expected[master.sub_flow == sub_flow]
        costs, slopes = matrix.costs.astype(np.float32), np.ones_like(prices)
        least = option_values(matrix, spans, sub_flow, costs, prices, slopes, sums, values)
        assert [least, *values[: len(own)]] == pytest.approx([own.min(), *own], abs=0.01)


def test_draws_follow_the_boltzmann_distribution():
    chances = (np.arange(1000) + 0.5) / 1000
    drawn = [draw(singles(12, 10, 100, 14), 10, 2, chance) for chance in chances]
    weights = np.exp([-1, 0, -np.inf, -2])
    assert np.bincount(drawn) / 1000 == pytest.approx(weights / weights.sum(), abs=0.001)


def test_prices_move_as_worked_by_hand():
    rows = RowPrices(
        singles(4, 4, 0.1),
        singles(1, 1, 1),
        lp_prices=singles(2, 4, 0),
        last_places=singles(0.5, 0.5, 1),
        headroom=singles(0, 0, 0),
    )
    slopes, next_price = singles(0, 0, 0), singles(0, 0, 0)
    update_prices(rows, LEVEL, np.array([2, -1, -3]), slopes, next_price)
    assert slopes.tolist() == [3, 2, 2]  # only the overloaded row has steepened
    assert rows.prices == pytest.approx([4 + 0.3 * 3 * 2 - 1, 4 - 0.1 * 2, 0])
    assert next_price == pytest.approx([4.8 + 3 * 2.5, 3.8 - 2 * 0.5, 0 - 2 * 2])


def test_redrawing_keeps_the_cheapest_plan_that_it_met_within_the_limits(small, master):
    matrix, sub_flows, passes = master.matrix, small.demand.sub_flow, 300
    cancelled = master.find(master.pool.cancellations)[sub_flows]
    draws = Draws(cancelled.copy(), cancelled.copy(), np.zeros(len(matrix.costs), np.int32))
    rows = RowPrices(*np.zeros((5, len(matrix.limits)), np.float32))
    rows.slopes[:], rows.last_places[:] = 5, 1
    level = LEVEL._replace(temperatures=np.ones(len(matrix.sizes)), pull_to_lp=0.0, slope_growth=1.1)
    cost = redraw(matrix, spans_of(master), sub_flows, matrix.costs.astype(np.float32), rows, level, passes, 0, draws)
    assert cost == pytest.approx(matrix.costs[draws.best_choices].sum())
    assert cost < matrix.costs[cancelled].sum()
    assert (dense(master)[:, draws.best_choices].sum(axis=1) <= matrix.limits).all()
    assert np.bincount(master.sub_flow, draws.counts).tolist() == (passes * matrix.sizes).tolist()
