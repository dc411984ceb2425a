"""A small random problem, with its rows, prices and options laid out plainly beside the solver's packed forms."""

import numpy as np

from atfm_core.methods.demand import Demand
from atfm_core.methods.optimal.enumeration import routes_below
from atfm_core.methods.optimal.master import build_master
from atfm_core.methods.optimal.routes import RoutePool
from atfm_core.methods.optimal.rows import Rows
from atfm_core.model.plan import NO_LINK
from atfm_core.model.problem import build_problem
from tests.support.oracle import Oracle
from tests.support.scenarios import COUNTINGS, random_scenario

CASES = [(seed, counting) for seed in (400, 401, 402, 403, 404, 406) for counting in COUNTINGS]


class SmallProblem:
    """Every cell has a row, and a third of them a random price."""

    def __init__(self, seed, counting):
        scenario = random_scenario(seed, counting=counting)
        self.scenario = scenario.with_tables(flights=scenario.flights.assign(exempt=False))
        self.oracle, self.problem = Oracle(self.scenario), build_problem(self.scenario)
        self.demand, self.random = Demand.of(self.problem), np.random.default_rng(seed)
        self.rows = Rows.of(self.demand, np.arange(len(self.demand.limits)))
        counters = self.demand.flat.counters.table[self.rows.counters]
        is_priced = (self.random.random(len(counters)) < 1 / 3) & (counters["is_closure"] == 0)
        self.prices = self.random.integers(1, 40, len(counters)) * is_priced.astype(float)
        resources, first_minute = self.problem.resources, self.oracle.minute(self.problem.timeline.slot_starts[0])
        cells = zip(
            resources.kinds[counters["resource"]],
            resources.names[counters["resource"]],
            self.rows.minutes + first_minute,
            strict=True,
        )
        self.row_of = {cell: row for row, cell in enumerate(cells) if not counters["is_closure"][row]}
        self.first_minute, self.limits = first_minute, self.demand.limits[self.rows.cells]

    def rows_of(self, cells):
        return sorted(self.row_of[cell] for cell in cells if cell in self.row_of)

    def options(self, sub_flow):
        """(cost, rows) of all that the sub-flow may do, by the oracle."""
        flight = self.oracle.flights[self.demand.leaders[sub_flow]]
        return [(cost, self.rows_of(cells)) for cost, cells in self.oracle.options(flight)]

    def values(self, sub_flow):
        return np.array([cost + self.prices[rows].sum() for cost, rows in self.options(sub_flow)])

    def fly(self, sub_flow, departure, links):
        """(cost, rows) of a trajectory of the solver's, by the oracle."""
        flight, names = self.oracle.flights[self.demand.leaders[sub_flow]], self.problem.network.links
        if links[0] == NO_LINK:
            return self.oracle.cancellation(flight), []
        route = [flight.origin, *(names[link].split(">")[1] for link in links if link != NO_LINK)]
        cost, cells, is_allowed = self.oracle.fly(flight, departure + self.first_minute, route)
        assert is_allowed
        return cost, self.rows_of(cells)

    def master(self):
        """Over every route, with no ceiling."""
        ceilings = np.full(len(self.demand.sizes), 1e12)
        pool = RoutePool.of_cancellations(self.demand)
        pool = pool.adding(*routes_below(self.demand, self.rows, self.prices, ceilings, 100_000))
        return build_master(pool, self.rows, self.prices, ceilings, pool.cancellations)


def dense(master):
    """[row, option]"""
    matrix = master.matrix
    usage = np.zeros((len(matrix.limits), len(matrix.costs)))
    for option in range(len(matrix.costs)):
        for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
            usage[matrix.begins[held] : matrix.ends[held], option] += 1
    return usage


def membership(master):
    """[sub-flow, option]"""
    return (master.sub_flow == np.arange(len(master.matrix.sizes))[:, None]).astype(float)
