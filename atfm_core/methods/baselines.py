"""The plans that any other is measured against."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from atfm_core.methods import BASELINES, METHODS
from atfm_core.methods.booking import book_first_fit, booked, open_bookings
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.counters import UNLIMITED, Intervals, cell_ranges, each_in_ranges, route_intervals
from atfm_core.model.plan import NO_LINK, Plan, filed_plan, flight_costs, standing_plan
from atfm_core.model.problem import Problem

_FLIGHTS_AT_A_TIME = 500


def cheapest_baseline(demand: Demand, monitor: Monitor) -> Plan:
    """Of the baselines' plans. Where one breaks a limit, the flights that do not fit are cancelled first."""
    plans = (METHODS[name].load()(demand.problem, monitor, None).plan for name in BASELINES)
    return min((booked(demand, plan).plan for plan in plans), key=demand.cost_of)


def as_filed(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """No action: everyone on time by the filed route, whatever the limits."""
    return Outcome(filed_plan(problem))


def first_come_first_served(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """The textbook's: each flight in turn gets the earliest departure that fits on its filed route, or is cancelled.

    Flights come in order of scheduled departure; or under a measure, of scheduled time at the regulated place.
    A flight that was given a slot starts from that.
    """
    demand = Demand.of(problem, monitor)
    queues = _queues(demand)
    plans = [_first_fit(each, *queue) for each in _ways_to_count(demand) for queue in queues]
    return Outcome(min(plans, key=lambda plan: flight_costs(problem, plan).sum()))


def _ways_to_count(demand: Demand) -> Iterator[Demand]:
    """Once an expected load is full to the brim, the next flight must wait until it has no chance of adding to it.

    A flow manager would count whole flights against the limit, which seldom fills it that far.
    """
    yield demand
    problem = demand.problem
    if problem.expected_limits is None or demand.monitor.is_beaten(0):
        return

    def within(whole_flights: np.ndarray) -> Problem:
        sectors, limits = problem.resources.rows["sector"], problem.resources.limit.copy()
        limits[sectors] = np.minimum(limits[sectors], whole_flights)
        return replace(problem, resources=replace(problem.resources, limit=limits))

    yield (rounded_down := Demand.of(within(np.floor(problem.expected_limits)), demand.monitor))
    yield Demand.of(within(np.ceil(problem.expected_limits)), demand.monitor, rounded_down.flat)


def _queues(demand: Demand) -> list[tuple[Plan, np.ndarray]]:
    """Each is a plan to start from, and the flights' turns."""
    standing = standing_plan(demand.problem)
    turns = _times_at_measures(demand, standing)
    if np.array_equal(turns, standing.departures):
        return [(standing, turns)]
    # A flight's turn at a distant measure comes late, when others may have filled its airspace. So the other way is
    # tried too: the measures give out their slots first, and the airspace then adds what delay it must.
    table = demand.flat.counters.table
    is_resource = np.repeat(table["resource"] < demand.problem.first_measure, table["end_cell"] - table["first_cell"])
    measures_alone = replace(demand, limits=np.where(is_resource, UNLIMITED, demand.limits), monitor=Monitor())
    by_measures = _first_fit(measures_alone, standing, turns)
    rationed = Plan(np.where(by_measures.flown, by_measures.departures, standing.departures), standing.routes)
    return [(standing, turns), (rationed, rationed.departures)]


def _first_fit(demand: Demand, start: Plan, turns: np.ndarray) -> Plan:
    """Once it is beaten, the flights that are still to come are cancelled."""
    problem, bookings, cost = demand.problem, open_bookings(demand, start), 0.0
    order = np.lexsort((start.departures, turns, ~problem.flights.has_one_time))
    order = order[~problem.flights.fixed[order]]
    for first in range(0, len(order), _FLIGHTS_AT_A_TIME):
        if demand.monitor.is_beaten(cost):
            bookings.routes[order[first:]] = NO_LINK
            break
        some = order[first : first + _FLIGHTS_AT_A_TIME]
        book_first_fit(demand.flat, bookings, some, problem.shifts - problem.shifts[0])
        cost += flight_costs(problem, bookings.plan, some).sum()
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
