from collections import Counter

import numpy as np

from atfm_core.methods.booking import book_first_fit, open_bookings, repair
from atfm_core.model.counters import loaded_cells
from atfm_core.model.plan import NO_LINK, filed_plan


def flown(small, plan):
    demand = small.demand
    pairs = zip(demand.sub_flow, demand.flights, strict=True)
    return [small.fly(sub_flow, plan.departures[flight], plan.routes[flight]) for sub_flow, flight in pairs]


def test_first_fit_books_only_what_fits_and_keeps_count_of_the_rest(small):
    demand, bookings = small.demand, open_bookings(small.demand, filed_plan(small.problem))
    book_first_fit(demand.flat, bookings, demand.flights, demand.flat.shifts[demand.flat.shifts >= 0])
    load = np.bincount([row for _, rows in flown(small, bookings.plan) for row in rows], minlength=len(small.limits))
    rows = list(small.row_of.values())
    assert (bookings.spare[small.rows.cells[rows]] == (small.limits - load)[rows]).all()
    assert bookings.spare.min() >= 0
    assert (bookings.routes[:, 0] != NO_LINK).any()


def test_after_a_repair_no_flight_has_a_cheaper_option_that_fits(small):
    demand, plan = small.demand, repair(small.demand, filed_plan(small.problem))
    trajectories = flown(small, plan)
    load = Counter(row for _, rows in trajectories for row in rows)
    assert all(count <= small.limits[row] for row, count in load.items())
    for sub_flow, (cost, own) in zip(demand.sub_flow, trajectories, strict=True):
        fitting = [
            c for c, rows in small.options(sub_flow) if all(load[r] - (r in own) < small.limits[r] for r in rows)
        ]
        assert cost == min(fitting)


def test_the_counters_load_the_cells_that_the_oracle_does(small):
    plan = repair(small.demand, filed_plan(small.problem))
    found = dict(zip(*loaded_cells(small.problem, small.demand.flat.counters, plan), strict=True))
    expected = Counter(row for _, rows in flown(small, plan) for row in rows)
    assert Counter({row: found.get(small.rows.cells[row], 0) for row in small.row_of.values()}) == expected
