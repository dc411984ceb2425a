"""Each held flight's most penalising limit: the one that rules out the most of its earlier departure times."""

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message
from atfm_core.model.counter_tables import cell_limits, planning_counters
from atfm_core.model.counters import Counters, cell_shares, route_intervals
from atfm_core.model.plan import NO_LINK, Plan
from atfm_core.model.problem import Problem, first_place
from atfm_core.planning.result import Result, problem_of
from atfm_core.solving.running import carried_over

NO_CAUSE = -1
_FLIGHTS_AT_A_TIME = 100


class HeldByLimit(Message):
    """`limit` is the number of a resource or a measure, with its `limit_kind` and whether it `is_closed`.

    Every cause has the name of a `regulation`, for slot messages.
    """


class HeldByEvent(Message):
    """`limit` is the number of a resource that is closed, and `regulation` the note on why: a storm's name, say."""


class LateInbound(Message):
    """The flight waits for its aircraft, which comes in as `flight`."""


class AircraftNeeded(Message):
    """The flight cannot wait, as its aircraft goes on as `flight`."""


class EarlierSlot(Message):
    """No limit holds the flight back, but a change of its slot would cost more than it saves."""


class Pinned(Message):
    """A user set its time."""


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


def causes_of(result: Result) -> dict[str, Message]:
    """By name, for each flight that has one. One that no limit holds back may be late because of an earlier plan."""
    problem, names, limits = problem_of(result), result.scenario.flights["flight"], most_penalising(result)
    causes = {
        names[flight]: _cause(problem, flight, int(limits[flight])) for flight in np.flatnonzero(limits >= 0).tolist()
    }
    events = result.scenario.events.query("capacity == 0 and note != ''")
    for event, resource in zip(events.itertuples(), problem.resources.find_all(events).tolist(), strict=True):
        start, end = problem.timeline.minutes([event.start, event.end])
        could_meet = (problem.flights.scheduled < end) & (problem.flights.due + problem.shifts[-1] > start)
        cause = HeldByEvent(
            "{regulation}", regulation=event.note, limit=resource, limit_kind=event.kind, is_closed=True
        )
        causes |= dict.fromkeys(names[(limits == resource) & could_meet], cause)
    given, schedule = result.scenario.allocations, result.schedule
    is_held = (schedule["departure_delay_minutes"] > 0) | (schedule["status"] == "cancelled")
    given = given[given["flight"].isin(schedule["flight"][is_held])]
    causes = dict.fromkeys(given["flight"], EarlierSlot("slot kept from the earlier plan", regulation="kept")) | causes
    return causes | dict.fromkeys(
        given["flight"][given["pinned_departure"].notna()], Pinned("pinned", regulation="manual")
    )


def _cause(problem: Problem, flight: int, limit: int) -> Message:
    if limit < problem.first_connection:
        return HeldByLimit("{place}", place=problem.describe(limit), limit=limit, **_regulation(problem, flight, limit))
    names, number = problem.scenario.flights["flight"], limit - problem.first_connection
    first, second = problem.connections.first[number], problem.connections.second[number]
    if flight == second:
        return LateInbound("late inbound aircraft {flight}", flight=names[first], regulation="rotation")
    return AircraftNeeded("aircraft needed for {flight}", flight=names[second], regulation="rotation")


def _regulation(problem: Problem, flight: int, limit: int) -> dict[str, object]:
    """An airport's are named as in Europe: its code, and A for arrivals or D for departures."""
    if (position := limit - problem.first_measure) >= 0:
        measure = problem.measures[position]
        kind, is_closed = measure.kind, not measure.rates[0].flights
        if position < len(problem.scenario.measures):
            return {"regulation": measure.name, "limit_kind": kind, "is_closed": is_closed}
        name = first_place(problem, measure)
    else:
        kind, name, flights = problem.resources.kinds[limit], problem.resources.names[limit], problem.flights
        first, last = np.array([flights.scheduled[flight], flights.due[flight]]) // problem.timeline.slot_minutes
        is_closed = bool((problem.resources.capacity[limit, first : last + 1] == 0).any())
    ending = {"departure": " D", "arrival": " A"}.get(kind, "")
    return {"regulation": name + ending, "limit_kind": kind, "is_closed": is_closed}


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
