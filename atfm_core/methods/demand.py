"""The flights that a method may move, grouped into sub-flows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from atfm_core.methods.flat import FlatProblem, flatten
from atfm_core.methods.monitor import Monitor
from atfm_core.model.counter_tables import cell_limits
from atfm_core.model.counters import each_in_ranges, loaded_cells
from atfm_core.model.plan import Plan, fixed_plan, flight_costs
from atfm_core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Demand:
    """The flights that are free to move, grouped into sub-flows, and the limits that they compete within."""

    problem: Problem
    flat: FlatProblem
    limits: np.ndarray  # by cell: less the load of fixed flights, and not below 0
    base_plan: Plan  # exempt and frozen flights as they must fly, and all others cancelled
    flights: np.ndarray  # sorted by sub-flow, and so by scheduled departure
    sub_flow: np.ndarray  # of each of `flights`
    leaders: np.ndarray  # one flight of each sub-flow
    sizes: np.ndarray  # by sub-flow
    monitor: Monitor  # long steps ask it whether to go on

    @classmethod
    def of(cls, problem: Problem, monitor: Monitor | None = None, flat: FlatProblem | None = None) -> Self:
        """`flat` may be that of the same problem with lower limits, which has every counter that this one needs."""
        flat, base_plan = flat or flatten(problem), fixed_plan(problem)
        limits = cell_limits(problem, flat.counters)
        cells, fixed_load = loaded_cells(problem, flat.counters, base_plan)
        limits[cells] = np.maximum(0, limits[cells] - fixed_load)
        flights = np.flatnonzero(problem.sub_flow >= 0)
        flights = flights[np.argsort(problem.sub_flow[flights], kind="stable")]
        _, first, sizes = np.unique(problem.sub_flow[flights], return_index=True, return_counts=True)
        sub_flow, monitor = problem.sub_flow[flights], monitor or Monitor()
        return cls(problem, flat, limits, base_plan, flights, sub_flow, flights[first], sizes, monitor)

    @cached_property
    def fixed_cost(self) -> float:
        """What the frozen flights cost. No plan can change it, so the methods leave it out of their sums."""
        return float(flight_costs(self.problem, self.base_plan)[self.problem.flights.fixed].sum())

    def cost_of(self, plan: Plan) -> float:
        """That of the flights that are free to move."""
        return float(np.where(self.problem.flights.fixed, 0, flight_costs(self.problem, plan)).sum())

    @cached_property
    def slot_wait_cost(self) -> float:
        """The problem's cost scale: what a typical flight pays to wait one slot, or to cancel if that is less."""
        flights = self.flat.flights[self.flights]
        one_slot = (flights["departure_cost"] + flights["arrival_cost"]) * self.problem.timeline.slot_minutes**2
        costs = np.where(
            one_slot > 0, np.minimum(one_slot, flights["cancellation_cost"]), flights["cancellation_cost"] / 100
        )
        return float(np.median(costs[costs > 0])) if costs.any() else 1.0

    @property
    def checks_per_slot(self) -> int:
        """At how many of a slot's minutes a limit is checked."""
        settings = self.problem.settings
        return 1 if settings.counting == "slot" else settings.slot_minutes // settings.time_step_minutes

    def is_expected(self, counters: np.ndarray) -> np.ndarray:
        """Whether each counts the chances of flights, and not whole ones."""
        return self.flat.counters.table["is_expected"][counters] == 1

    def checks_per_cell(self, counters: np.ndarray) -> np.ndarray:
        """For how many checks of a planned load a cell of each stands: an expected load has a period of its own."""
        of_expected = self.checks_per_slot * self.flat.spreads.period / self.problem.timeline.slot_minutes
        return np.where(self.is_expected(counters), of_expected, 1.0)

    @property
    def cell_wait_cost(self) -> float:
        """The scale of one cell's price."""
        return self.slot_wait_cost / self.checks_per_slot

    @cached_property
    def closed_cells(self) -> np.ndarray:
        """The cells that no flight may hold at any price."""
        closures = self.flat.counters.table[self.flat.counters.table["is_closure"] == 1]
        cells = each_in_ranges(closures["first_cell"], closures["end_cell"])[1]
        return cells[self.limits[cells] == 0]
