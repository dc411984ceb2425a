"""Algorithm 2: schedule one independent set of sub-flows after another."""

import numpy as np

from atfm_core.methods.booking import book_first_fit, open_bookings, rebook_in_time
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.monitor import Monitor, OverdueError
from atfm_core.methods.mwis.graph import dependency_graph, independent_sets
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.methods.routing import new_router
from atfm_core.model.plan import NO_LINK, Plan, flight_costs, standing_plan
from atfm_core.model.problem import Problem

_NO_WAY = 10**6  # minutes: more than any flight may lose


def mwis(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Steps 3 to 5. The sub-flows of one set cannot compete, so each is a cheapest-trajectory problem of its own.

    A detour that spares one flight a wait takes airspace from those behind it, and in a long queue that loses more
    than it gains. So the sets are scheduled twice, once with detours held back to the end, and the cheaper plan stays.
    """
    demand = Demand.of(problem, monitor)
    monitor.report("Building the dependency graph")
    members = np.split(demand.flights, np.cumsum(demand.sizes)[:-1])
    try:
        sub_flows = independent_sets(dependency_graph(demand, monitor), monitor)
        sets = [np.concatenate([members[sub_flow] for sub_flow in each]) for each in sub_flows]
    except OverdueError:
        sets = []
    status = monitor.interruption
    monitor.report("Scheduling independent sets")
    plans = [_set_by_set(demand, routes, sets) for routes in (demand.flat, _without_detours(demand.flat))]
    status = monitor.interruption if monitor.is_overdue else status
    return Outcome(min(plans, key=lambda plan: flight_costs(problem, plan).sum()), status or "complete")


def _set_by_set(demand: Demand, routes: FlatProblem, sets: list[np.ndarray]) -> Plan:
    """Schedule each set over `routes`, around those that are fixed. Then let each flight take any that is left free."""
    bookings, router = open_bookings(demand, demand.base_plan), new_router(demand.flat)
    for flat in (routes, demand.flat):
        for flights in sets:
            rebook_in_time(demand, flat, router, bookings, flights)
    if demand.monitor.is_overdue:  # those whose turn has not come get the first free slot on their standing route
        left, standing = demand.flights[bookings.routes[demand.flights, 0] == NO_LINK], standing_plan(demand.problem)
        bookings.departures[left], bookings.routes[left] = standing.departures[left], standing.routes[left]
        book_first_fit(demand.flat, bookings, left, demand.flat.shifts - demand.flat.shifts[0])
    return bookings.plan


def _without_detours(flat: FlatProblem) -> FlatProblem:
    arcs = flat.arcs.copy()
    arcs["excess"][(arcs["excess"] > 0) & (arcs["is_named"] == 0)] = _NO_WAY
    return flat._replace(arcs=arcs)
