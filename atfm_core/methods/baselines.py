"""The two plans that any other is measured against."""

from dataclasses import replace

import numpy as np

from atfm_core.methods.booking import book_first_fit, open_bookings
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import Plan, filed_plan, flight_costs
from atfm_core.model.problem import Problem


def as_filed(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """No action: everyone on time by the fastest route, whatever the limits."""
    return Outcome(filed_plan(problem))


def first_come_first_served(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """In order of scheduled departure, the earliest departure that fits on the fastest route, else cancel."""
    plans = [_first_fit(problem)]
    if problem.expected_limits is not None:
        # Once an expected load is full to the brim, the next flight must wait until it has no chance of adding to it.
        # A flow manager would count whole flights against the limit, which seldom fills it that far.
        sectors, limits = problem.resources.rows["sector"], problem.resources.limit.copy()
        limits[sectors] = np.minimum(limits[sectors], np.floor(problem.expected_limits))
        plans.append(_first_fit(replace(problem, resources=replace(problem.resources, limit=limits))))
    return Outcome(min(plans, key=lambda plan: flight_costs(problem, plan).sum()))


def _first_fit(problem: Problem) -> Plan:
    demand = Demand.of(problem)
    bookings = open_bookings(demand, filed_plan(problem))
    order = np.argsort(problem.flights.scheduled, kind="stable")
    book_first_fit(demand.flat, bookings, order[~problem.flights.exempt[order]], problem.shifts[problem.shifts >= 0])
    return bookings.plan
