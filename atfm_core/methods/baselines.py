"""The two plans that any other is measured against."""

from dataclasses import replace

import numpy as np

from atfm_core.methods.booking import book_first_fit, open_bookings
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.counters import UNLIMITED, Intervals, cell_ranges, each_in_ranges, route_intervals
from atfm_core.model.plan import Plan, filed_plan, flight_costs, standing_plan
from atfm_core.model.problem import Problem


def as_filed(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """No action: everyone on time by the filed route, whatever the limits."""
    return Outcome(filed_plan(problem))


def first_come_first_served(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Today's practice: each flight in turn gets the earliest departure that fits on its filed route, or is cancelled.

    Flights come in order of scheduled departure; or under a measure, of scheduled time at the regulated place.
    A flight that was given a slot starts from that.
    """
    plans = _first_fits(problem)
    if problem.expected_limits is not None:
        # Once an expected load is full to the brim, the next flight must wait until it has no chance of adding to it.
        # A flow manager would count whole flights against the limit, which seldom fills it that far.
        for whole_flights in (np.floor(problem.expected_limits), np.ceil(problem.expected_limits)):
            sectors, limits = problem.resources.rows["sector"], problem.resources.limit.copy()
            limits[sectors] = np.minimum(limits[sectors], whole_flights)
            plans += _first_fits(replace(problem, resources=replace(problem.resources, limit=limits)))
    return Outcome(min(plans, key=lambda plan: flight_costs(problem, plan).sum()))


def _first_fits(problem: Problem) -> list[Plan]:
    demand, standing = Demand.of(problem), standing_plan(problem)
    turns = _times_at_measures(demand, standing)
    at_once = _first_fit(demand, standing, turns)
    if np.array_equal(turns, standing.departures):
        return [at_once]
    # A flight's turn at a distant measure comes late, when others may have filled its airspace. So the other way is
    # tried too: the measures give out their slots first, and the airspace then adds what delay it must.
    table = demand.flat.counters.table
    is_resource = np.repeat(table["resource"] < problem.first_measure, table["end_cell"] - table["first_cell"])
    by_measures = _first_fit(replace(demand, limits=np.where(is_resource, UNLIMITED, demand.limits)), standing, turns)
    rationed = Plan(np.where(by_measures.flown, by_measures.departures, standing.departures), standing.routes)
    return [at_once, _first_fit(demand, rationed, rationed.departures)]


def _first_fit(demand: Demand, start: Plan, turns: np.ndarray) -> Plan:
    flights, shifts, bookings = demand.problem.flights, demand.problem.shifts, open_bookings(demand, start)
    order = np.lexsort((start.departures, turns, ~flights.has_one_time))
    book_first_fit(demand.flat, bookings, order[~flights.fixed[order]], shifts - shifts[0])
    return bookings.plan


def _times_at_measures(demand: Demand, plan: Plan) -> np.ndarray:
    """By flight: when it passes the most overloaded of the measures that it meets; or if none is, its departure."""
    problem, counters, turns = demand.problem, demand.flat.counters, plan.departures.copy()
    if not problem.measures:
        return turns
    flights = demand.flights
    held = route_intervals(problem, counters, flights, plan.departures[flights], plan.routes[flights])
    limit = counters.table["resource"][held.counters]
    held = Intervals(
        *(column[(limit >= problem.first_measure) & (limit < problem.first_connection)] for column in held)
    )
    interval, cells = each_in_ranges(*cell_ranges(counters, held))
    excess = (np.bincount(cells)[cells] - demand.limits[cells]).clip(0)
    overload = np.bincount(held.counters[interval], excess)[held.counters[interval]]  # of each counter, all day
    met = interval[np.argsort(overload, kind="stable")][np.sort(overload) > 0]
    turns[flights[held.owners[met]]] = held.ends[met] - 1  # of several, the last holds
    return turns
