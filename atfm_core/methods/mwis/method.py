"""Algorithm 2: schedule one independent set of sub-flows after another."""

import numpy as np

from atfm_core.methods.booking import open_bookings, rebook_cheapest
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.mwis.graph import dependency_graph, independent_sets
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.methods.routing import new_router
from atfm_core.model.plan import Plan, flight_costs
from atfm_core.model.problem import Problem

_NO_WAY = 10**6  # minutes: more than any flight may lose


def mwis(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Steps 3 to 5. The sub-flows of one set cannot compete, so each is a cheapest-trajectory problem of its own.

    A detour that spares one flight a wait takes airspace from those behind it, and in a long queue that loses more
    than it gains. So the sets are scheduled twice, once with detours held back to the end, and the cheaper plan stays.
    """
    demand = Demand.of(problem)
    monitor.report("Building the dependency graph")
    graph = dependency_graph(demand, monitor)
    status = monitor.interruption or "complete"
    monitor.report("Scheduling independent sets")
    members = np.split(demand.flights, np.cumsum(demand.sizes)[:-1])
    sets = [np.concatenate([members[sub_flow] for sub_flow in each]) for each in independent_sets(graph)]
    plans = [_set_by_set(demand, routes, sets) for routes in (demand.flat, _without_detours(demand.flat))]
    return Outcome(min(plans, key=lambda plan: flight_costs(problem, plan).sum()), status)


def _set_by_set(demand: Demand, routes: FlatProblem, sets: list[np.ndarray]) -> Plan:
    """Schedule each set over `routes`, around those that are fixed. Then let each flight take any that is left free."""
    bookings, router = open_bookings(demand, demand.base_plan), new_router(demand.flat)
    for flat in (routes, demand.flat):
        for flights in sets:
            rebook_cheapest(flat, router, bookings, flights)
    return bookings.plan


def _without_detours(flat: FlatProblem) -> FlatProblem:
    arcs = flat.arcs.copy()
    arcs["excess"][(arcs["excess"] > 0) & (arcs["is_named"] == 0)] = _NO_WAY
    return flat._replace(arcs=arcs)
