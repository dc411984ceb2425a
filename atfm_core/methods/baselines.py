"""The two plans that any other is measured against."""

import numpy as np

from atfm_core.methods.airspace import build_airspace, room_for_others
from atfm_core.methods.booking import book_first_free_slot, open_bookings
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem


def as_filed(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """No action: everyone on time by the fastest route, whatever the limits."""
    return Outcome(filed_plan(problem))


def first_come_first_served(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """In order of scheduled departure, the earliest slot that fits on the fastest route, else cancel."""
    space = build_airspace(problem)
    bookings = open_bookings(space, room_for_others(problem, space), filed_plan(problem))
    order = np.argsort(problem.flights.scheduled, kind="stable")
    book_first_free_slot(space, bookings, order[~problem.flights.exempt[order]])
    return Outcome(bookings.plan)
