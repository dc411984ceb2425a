"""Each held flight's most penalising limit: the one that rules out the most of its earlier departure times."""

import numpy as np
import pandas as pd

from atfm_core.model.counter_tables import cell_limits, planning_counters
from atfm_core.model.counters import Counters, cell_shares, route_intervals
from atfm_core.model.plan import NO_LINK, Plan
from atfm_core.model.problem import Problem
from atfm_core.planning.result import Result, problem_of
from atfm_core.solving.running import carried_over

NO_CAUSE = -1
EARLIER_PLAN, PINNED, LATE_INBOUND = "slot kept from the earlier plan", "pinned", "late inbound aircraft"
_FLIGHTS_AT_A_TIME = 100


def most_penalising(result: Result) -> np.ndarray:
    """By flight: a resource, a measure or a connection, as `Problem` numbers them; or NO_CAUSE.

    A delayed flight is tried on its planned route at each earlier time, with all others as planned. A cancelled one is
    tried on its filed route at every time. Of two limits that rule out as many times, that of the later time counts.
    A time that a closure rules out counts against that alone: room made elsewhere would not have helped.
    """
    problem = problem_of(result)
    tried = carried_over(result, problem).plan  # in which a cancelled flight is as filed
    is_flown = problem.scenario.flights["flight"].isin(result.trajectories["flight"]).to_numpy()
    plan = Plan(tried.departures, np.where(is_flown[:, None], tried.routes, NO_LINK))
    delays = np.where(is_flown, plan.departures - problem.flights.scheduled, np.inf)

    # A frozen flight is judged as it was when it got its slot; any other, only at the times that are still open to it.
    least_delays = (problem.flights.earliest_departure - problem.flights.scheduled).clip(0)
    soonest = np.where(problem.flights.frozen, 0, least_delays)

    counters, causes = planning_counters(problem), np.full(len(delays), NO_CAUSE)
    spare = cell_limits(problem, counters)
    is_closed = spare == 0
    for flights in _batches(np.flatnonzero(is_flown)):
        _, cells, loads = _holds(problem, counters, flights, plan.departures[flights], plan.routes)
        np.subtract.at(spare, cells, loads.astype(spare.dtype))
    for flights in _batches(np.flatnonzero(delays > 0)):
        which, shift = np.nonzero((problem.shifts >= soonest[flights, None]) & (problem.shifts < delays[flights, None]))
        trials, departures = flights[which], problem.flights.scheduled[flights[which]] + problem.shifts[shift]
        trial, cells, loads = _holds(problem, counters, trials, departures, tried.routes)
        is_full = loads > spare[cells] + _own_loads(problem, counters, plan, trials[trial], cells)
        is_full &= is_closed[cells] | ~np.isin(trial, trial[is_full & is_closed[cells]])
        resources = counters.table["resource"][counters.locate(cells[is_full])[0]]
        ruled_out = pd.DataFrame({"flight": trials[trial[is_full]], "resource": resources, "time": trial[is_full]})
        by_limit = ruled_out.groupby(["flight", "resource"])["time"].agg(["nunique", "max"]).reset_index()
        worst = by_limit.sort_values(["nunique", "max"]).drop_duplicates("flight", keep="last")
        causes[worst["flight"]] = worst["resource"]
    return causes


def cause_words(result: Result) -> pd.Series:
    """By flight's name. One that no limit holds back may still be late because of an earlier plan."""
    problem, names, causes = problem_of(result), result.scenario.flights["flight"], most_penalising(result)
    words = pd.Series([_words(problem, flight, cause) for flight, cause in enumerate(causes.tolist())], names, "str")
    events = result.scenario.events.query("capacity == 0 and note != ''")
    for event, resource in zip(events.itertuples(), problem.resources.find_all(events), strict=True):
        start, end = problem.timeline.minutes([event.start, event.end])
        could_meet = (problem.flights.scheduled < end) & (problem.flights.due + problem.shifts[-1] > start)
        words[(causes == resource) & could_meet] = event.note  # a storm's name says more than a link's
    allocations, schedule = result.scenario.allocations.set_index("flight"), result.schedule.set_index("flight")
    is_held = ((schedule["departure_delay_minutes"] > 0) | (schedule["status"] == "cancelled")).reindex(names)
    words[is_held & (words == "") & names.isin(allocations.index).to_numpy()] = EARLIER_PLAN
    words[is_held & allocations["pinned_departure"].reindex(names).notna()] = PINNED
    return words


def _words(problem: Problem, flight: int, cause: int) -> str:
    if cause == NO_CAUSE:
        return ""
    if cause < problem.first_connection:
        return problem.describe(cause)
    names, connections, number = (
        problem.scenario.flights["flight"],
        problem.connections,
        cause - problem.first_connection,
    )
    if flight == connections.second[number]:
        return f"{LATE_INBOUND} {names[connections.first[number]]}"
    return f"aircraft needed for {names[connections.second[number]]}"


def _batches(flights: np.ndarray) -> list[np.ndarray]:
    return [flights[first : first + _FLIGHTS_AT_A_TIME] for first in range(0, len(flights), _FLIGHTS_AT_A_TIME)]


def _holds(
    problem: Problem, counters: Counters, flights: np.ndarray, departures: np.ndarray, routes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(position in `flights`, cell, load). `routes` are those of all flights."""
    intervals = route_intervals(problem, counters, flights, departures, routes[flights])
    return cell_shares(problem, counters, flights, intervals)


def _own_loads(problem: Problem, counters: Counters, plan: Plan, flights: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """What each of `flights` adds, as planned, to the cell beside it. It would give that back if it moved."""
    distinct = np.unique(flights)
    owners, held, loads = _holds(problem, counters, distinct, plan.departures[distinct], plan.routes)
    own = pd.Series(loads).groupby(distinct[owners] * counters.cells + held).sum()
    return own.reindex(flights * counters.cells + cells, fill_value=0).to_numpy()
