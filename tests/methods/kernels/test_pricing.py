import numpy as np
import pytest

from atfm_core.methods.optimal.enumeration import routes_below
from atfm_core.methods.optimal.master import build_master
from atfm_core.methods.optimal.pricing import OwnPrices, price
from atfm_core.methods.optimal.routes import RoutePool


def priced(small, **options):
    count = len(small.demand.sizes)
    flat, leaders = small.demand.flat, small.demand.leaders
    return price(flat, small.rows, small.prices, leaders, np.full(count, np.inf), np.zeros(count), **options)


def test_pricing_finds_the_least_value_of_all_trajectories_and_a_route_that_has_it(small):
    offers, least = priced(small), [small.values(sub_flow).min() for sub_flow in range(len(small.demand.sizes))]
    assert offers.least_values == pytest.approx(least)
    pool = RoutePool.of_cancellations(small.demand).adding(offers.owners, offers.links)
    offered = build_master(pool, small.rows, small.prices, offers.least_values + 1e-3, pool.cancellations)
    assert offered.least(offered.values(small.prices)) == pytest.approx(least)


def test_own_prices_hold_for_one_flight_alone(small):
    rows = np.flatnonzero(small.prices)
    offers = priced(small, own=(np.zeros(len(rows), int), OwnPrices(rows, np.zeros(len(rows)))))
    assert offers.least_values[0] == pytest.approx(small.options(0)[0][0], abs=1e-6)
    assert offers.least_values[1:] == pytest.approx(priced(small).least_values[1:])


def test_enumeration_misses_no_trajectory_below_the_ceiling(small):
    ceilings = priced(small).least_values + 150.5
    pool = RoutePool.of_cancellations(small.demand)
    pool = pool.adding(*routes_below(small.demand, small.rows, small.prices, ceilings, 100_000))
    master = build_master(pool, small.rows, small.prices, ceilings, pool.cancellations)
    listed = [
        (sub_flow, *small.fly(sub_flow, departure, pool.links[route]))
        for sub_flow, route, departure in zip(master.sub_flow, *master.options, strict=True)
    ]
    for sub_flow, ceiling in enumerate(ceilings):
        own = [(cost, set(rows)) for owner, cost, rows in listed if owner == sub_flow]
        for (cost, rows), value in zip(small.options(sub_flow), small.values(sub_flow), strict=True):
            is_matched = any(other_cost <= cost + 1e-9 and other <= set(rows) for other_cost, other in own)
            assert is_matched or value >= ceiling


def test_enumeration_gives_up_past_its_limit(small):
    ceilings = np.full(len(small.demand.sizes), 1e12)
    assert routes_below(small.demand, small.rows, small.prices, ceilings, 1) is None
