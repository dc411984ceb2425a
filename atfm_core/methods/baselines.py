"""The two plans that any other is measured against."""

import numpy as np

from atfm_core.methods.booking import book_first_fit, open_bookings
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem


def as_filed(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """No action: everyone on time by the fastest route, whatever the limits."""
    return Outcome(filed_plan(problem))


def first_come_first_served(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """In order of scheduled departure, the earliest departure that fits on the fastest route, else cancel."""
    demand = Demand.of(problem)
    bookings = open_bookings(demand, filed_plan(problem))
    order = np.argsort(problem.flights.scheduled, kind="stable")
    book_first_fit(demand.flat, bookings, order[~problem.flights.exempt[order]], problem.shifts[problem.shifts >= 0])
    return Outcome(bookings.plan)
