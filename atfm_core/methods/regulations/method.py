"""Regulate what is overloaded, serve the queues until every limit holds, and fill the gaps that are left."""

from typing import NamedTuple

import numpy as np

from atfm_core.methods.booking import booked
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.methods.regulations.queues import (
    FOR_GOOD,
    NONE,
    Allocation,
    Queues,
    enter_the_rest,
    line_up,
    move_up,
    serve,
)
from atfm_core.model.plan import NO_LINK, Plan, filed_plan, leg_minutes, named_routes
from atfm_core.model.problem import Problem

_OPEN_PASSES = 6  # after these a refusal is final, as two queues can undo each other's work for ever
_OTHER_OPEN_PASSES = (1, 3, 12, 24)  # the plan then depends on when they were stopped, so a small day tries these too
_SMALL_DAY = 1000  # flights
_HEADROOMS = (0.3, 0.1, 0.0)  # in expected loads. They are tried in turn, while the plan gets cheaper


class _Run(NamedTuple):
    plan: Plan
    cost: float
    headroom: float
    has_settled: bool  # before any refusal was final


def regulations(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Each overloaded place queues its flights by their filed times there, and the most penalising sets the delay."""
    demand, wanted, goes_first = Demand.of(problem, monitor), _wanted_plan(problem), problem.flights.has_one_time
    plan = _best_of_some_runs(demand, wanted, goes_first)
    # A flight with little time to spare, such as one whose aircraft has a fixed flight next, may fit if it goes first.
    if (is_left_out := ~plan.flown & ~goes_first).any() and not monitor.is_overdue:
        other = _best_of_some_runs(demand, wanted, goes_first | is_left_out)
        if other.flown.sum() > plan.flown.sum() and demand.cost_of(other) < demand.cost_of(plan):
            plan = other
    return Outcome(plan, (monitor.is_overdue and monitor.interruption) or "complete")


def _wanted_plan(problem: Problem) -> Plan:
    """The timetable, but for pins and freezes, and the times that have passed."""
    flights, plan, named = problem.flights, filed_plan(problem), named_routes(problem)
    step = problem.settings.minutes_between_departures
    waits = -((flights.scheduled - flights.earliest_departure) // step) * step
    soonest = flights.scheduled + np.where(flights.has_one_time, waits, waits.clip(0))
    has_own_route = named.is_pinned[flights.flow] & ~flights.fixed
    plan.routes[has_own_route] = named.standing[flights.flow[has_own_route]]
    return Plan(np.where(flights.fixed, plan.departures, soonest), plan.routes)


def _best_of_some_runs(demand: Demand, wanted: Plan, goes_first: np.ndarray) -> Plan:
    queues, monitor = line_up(demand, wanted, goes_first), demand.monitor
    best = _run(demand, queues, wanted, _HEADROOMS[0], _OPEN_PASSES)
    for headroom in _HEADROOMS[1:] if (queues.passages["spread"] != NONE).any() else ():
        if monitor.is_overdue or not best.cost:
            break
        if (run := _run(demand, queues, wanted, headroom, _OPEN_PASSES)).cost >= best.cost:
            break
        best = run
    for passes in _OTHER_OPEN_PASSES if not best.has_settled and len(demand.flights) <= _SMALL_DAY else ():
        if not monitor.is_overdue and (run := _run(demand, queues, wanted, best.headroom, passes)).cost < best.cost:
            best = run
    return best.plan


def _run(demand: Demand, queues: Queues, wanted: Plan, headroom: float, open_passes: int) -> _Run:
    flights, monitor = demand.problem.flights, demand.monitor
    minutes = leg_minutes(demand.problem, slice(None), wanted.routes).sum(axis=1)
    longest = np.minimum(flights.latest_departure, demand.flat.flights["latest"] - minutes) - wanted.departures
    is_in_window = queues.delays <= longest[:, None]
    allocation = Allocation(
        chosen=np.where(is_in_window[:, 0] | flights.fixed, 0, NONE),
        refused_until=np.where(is_in_window, 0, FOR_GOOD),
        is_regulated=np.zeros(len(queues.counters), bool),
        spare=queues.limits.copy(),
    )
    if (passes := _serve_until_all_fit(queues, allocation, headroom, open_passes, monitor)) is None:
        plan = booked(demand, _plan_of(allocation, wanted, queues), queues.delays).plan
        return _Run(plan, demand.cost_of(plan), headroom, False)
    choices = is_in_window.sum(axis=1)
    while move_up(queues, allocation, demand.flights, choices) and not monitor.is_overdue:
        monitor.tick()
    plan = _plan_of(allocation, wanted, queues)
    return _Run(plan, demand.cost_of(plan), headroom, passes <= open_passes)


def _serve_until_all_fit(
    queues: Queues, allocation: Allocation, headroom: float, open_passes: int, monitor: Monitor
) -> int | None:
    """The passes that it took, or None if time ran out. It ends, as delays can only grow once refusals are final."""
    passes, changes = 0, 0
    while True:
        added = enter_the_rest(queues, allocation) if passes < open_passes or not changes else 0
        if not added and not changes:
            return passes
        if monitor.is_overdue:
            return None
        allocation.spare[:] = queues.limits
        changes = serve(queues, allocation, passes, passes >= open_passes, headroom)
        passes += 1
        monitor.tick()


def _plan_of(allocation: Allocation, wanted: Plan, queues: Queues) -> Plan:
    has_time = allocation.chosen != NONE
    departures = wanted.departures + np.where(has_time, queues.delays[allocation.chosen], 0)
    return Plan(departures, np.where(has_time[:, None], wanted.routes, NO_LINK))
