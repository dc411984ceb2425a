"""No kernel spins or strays on a NaN or an infinity, and the annealer makes none."""

import numpy as np
import pytest

from atfm_core.methods.optimal.gibbs import Level, RowPrices, draw, update_prices
from atfm_core.methods.optimal.pricing import price
from atfm_core.model.plan import NO_LINK


@pytest.mark.parametrize("spoilt", ["prices", "ceilings", "margins"])
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_pricing_ends_and_offers_only_real_routes(small, spoilt, value):
    demand, network, count = small.demand, small.problem.network, len(small.demand.sizes)
    given = {"prices": small.prices.copy(), "ceilings": np.full(count, np.inf), "margins": np.ones(count)}
    given[spoilt][::2] = value
    offers = price(demand.flat, small.rows, flights=demand.leaders, **given)
    for flight, links in zip(demand.leaders[offers.owners], offers.links, strict=True):
        route = links[links != NO_LINK]
        origin, destination = small.problem.flow_ends[:, small.problem.flights.flow[flight]]
        assert [*network.tail[route], destination] == [origin, *network.head[route]]


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_draw_is_one_of_the_options(value):
    with np.errstate(invalid="ignore"):
        assert draw(np.full(3, value, np.float32), value, 1, 0.5) in range(3)


def test_a_row_that_stays_overloaded_keeps_a_price_that_can_be_squared():
    rows, (slopes, next_price) = RowPrices(*np.ones((5, 1), np.float32)), np.zeros((2, 1), np.float32)
    level = Level(np.ones(1), 600, price_step=0.1, overload_factor=3, pull_to_lp=0, slope_growth=2, resting_after=9)
    for _ in range(200):
        update_prices(rows, level, np.array([50]), slopes, next_price)
    assert 1e9 < next_price[0] < np.sqrt(np.finfo(np.float32).max)
