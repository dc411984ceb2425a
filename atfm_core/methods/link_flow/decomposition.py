"""Algorithm 1: flows into flights."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE
from atfm_core.model.problem import Problem


class Trajectory(NamedTuple):
    departure: int
    arrival: int
    links: tuple[int, ...]


def trace_trajectories(turns: Mapping[tuple[int, int, int], int], minutes: Mapping[int, int]) -> list[Trajectory]:
    """Line 19: split one commodity's flows `turns[j, j', t]` into trajectories.

    Where flows merge, the flight that left first takes the way that lands first, so that none overtakes.
    """
    waiting: dict[tuple[int, int], list[int]] = defaultdict(list)
    for (link, onward, t), flights in turns.items():
        waiting[link, t] += [onward] * flights

    def soonest(link: int, t: int) -> tuple[int, tuple[int, ...]]:
        ways = []
        for onward in set(waiting[link, t]):
            arrival, rest = (t, ()) if onward == ARRIVAL else soonest(onward, t + minutes[onward])
            ways.append((arrival, (onward, *rest)))
        return min(ways)

    trajectories = []
    for departure in sorted(t for (link, t), onward in waiting.items() if link == DEPARTURE for _ in onward):
        arrival, links = soonest(DEPARTURE, departure)
        link, t = DEPARTURE, departure
        for onward in links:
            waiting[link, t].remove(onward)
            link, t = onward, t + minutes.get(onward, 0)
        trajectories.append(Trajectory(departure, arrival, links[:-1]))
    return trajectories


def assign_flights(
    problem: Problem, flights: Sequence[int], trajectories: Sequence[Trajectory]
) -> dict[int, Trajectory]:
    """Lines 2 to 17: who flies which trajectory, at the least cost. A flight that is left out is cancelled.

    The paper tries every set of cancellations; an assignment problem finds the same minimum.
    """
    who = np.array(flights)[:, None]
    departures, arrivals = (np.array([t[end] for t in trajectories], np.int64) for end in (0, 1))
    allowed = np.isin(departures - problem.flights.scheduled[who], problem.shifts)
    allowed &= arrivals - problem.flights.due[who] <= problem.settings.max_arrival_delay_minutes
    flying = np.where(allowed, problem.flights.cost(who, departures, arrivals), np.inf)
    cancelling = np.repeat(np.nextafter(problem.flights.cancellation_cost[who], np.inf), len(flights), axis=1)
    rows, columns = linear_sum_assignment(np.hstack([flying, cancelling]))
    return {
        flights[row]: trajectories[column]
        for row, column in zip(rows, columns, strict=True)
        if column < len(trajectories)
    }
