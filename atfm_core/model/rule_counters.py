"""The counters of measures and connections. Each has one limit, and cells only where it could be broken."""

from collections.abc import Iterator

import numpy as np

from atfm_core.model.counters import (
    AT_ENTRY,
    AT_EXIT,
    AT_SECTOR_ENTRY,
    COUNTER,
    HOLD,
    INBOUND,
    NO_COUNTER,
    OUTBOUND,
    TRIP,
    UNLIMITED,
    CounterGroup,
    records,
)
from atfm_core.model.measures import Measure
from atfm_core.model.plan import leg_minutes, standing_plan
from atfm_core.model.problem import Problem


def _counted(problem: Problem) -> list[tuple[int, Measure]]:
    """Each measure with its number, which its guard shares."""
    return [(number, each) for number, measure in enumerate(problem.measures) for each in measure.with_guard]


def streams_of(problem: Problem) -> np.ndarray:
    """[stream, flow]: stream 0 is every flow, and each measure that has a filter has one of its own."""
    filtered = [measure.applies_to(problem.flow_ends) for _, measure in _counted(problem) if measure.is_filtered]
    return np.vstack([np.ones(len(problem.corridors), bool), *filtered])


def measure_counters(problem: Problem) -> Iterator[CounterGroup]:
    """Only windows that lie within the period are checked: any other holds no passage that one of those does not."""
    network, step, streams = problem.network, problem.settings.time_step_minutes, 0
    watched = {
        "departure": (network.tail, AT_ENTRY),
        "arrival": (network.head, AT_EXIT),
        "waypoint": (network.head, AT_EXIT),
        "entry": (network.sector, AT_SECTOR_ENTRY),
    }
    for number, measure in _counted(problem):
        streams += measure.is_filtered
        place_of_link, where = watched[measure.kind]
        links = np.flatnonzero(np.isin(place_of_link, measure.places))
        # Passages fall on multiples of the time step, so the period and the window may be rounded up to those.
        start, end = (-(-minute // step) * step for minute in (measure.start, measure.end))
        for rate in measure.rates if start < end else ():
            window = min(-(-rate.minutes // step) * step if rate.flights else step, end - start)
            stream = streams if measure.is_filtered else 0
            yield CounterGroup(
                table=records(
                    COUNTER,
                    resource=[problem.first_measure + number],
                    first_minute=start,
                    period=step,
                    window=window,
                    limit=min(rate.flights, UNLIMITED),
                ),
                cells=np.array([(end - window - start) // step + 1]),
                links=links,
                holds=records(HOLD, counter=np.zeros(len(links)), where=where, window=window, stream=stream),
            )


def _second_departures(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """By connection: the second flight's earliest time, and the minutes after it for which it may have to wait."""
    flights, connections = problem.flights, problem.connections
    first, second = connections.first, connections.second
    soonest = np.where(flights.fixed[second], flights.given[second], flights.scheduled[second] + problem.shifts[0])
    landed = flights.due + problem.settings.max_arrival_delay_minutes
    frozen = np.flatnonzero(flights.frozen)
    standing = standing_plan(problem)
    landed[frozen] = standing.departures[frozen] + leg_minutes(problem, frozen, standing.routes[frozen]).sum(axis=1)
    return soonest, (landed[first] + connections.turnaround - soonest).clip(0)


def connection_counters(problem: Problem) -> CounterGroup:
    """A cell for each time at which the second flight may leave. Links out of and into airports hold them."""
    network, period = problem.network, problem.settings.minutes_between_departures
    soonest, minutes = _second_departures(problem)
    window = minutes.max(initial=1)  # so that each flight's interval runs to one end of the counter's cells
    minutes = np.minimum(minutes, problem.timeline.length_minutes - soonest)
    cells = np.where(problem.flights.fixed[problem.connections.second], 1, len(problem.shifts))
    resources = problem.first_connection + np.arange(len(soonest))
    leaving, landing = (
        np.flatnonzero((ends >= network.waypoints) & bool(len(soonest))) for ends in (network.tail, network.head)
    )
    counts = len(leaving), len(landing)
    return CounterGroup(
        table=records(COUNTER, resource=resources, first_minute=soonest, period=period, window=window, limit=1),
        cells=np.minimum(cells, -(-minutes // period)),
        links=np.concatenate([leaving, landing]),
        holds=records(
            HOLD,
            counter=np.repeat([INBOUND, OUTBOUND], counts),
            where=np.repeat([AT_ENTRY, AT_EXIT], counts),
            window=window,
        ),
    )


def trips_of(problem: Problem, table: np.ndarray) -> np.ndarray:
    """TRIP, by flight. `table` has the counters of all the connections, or of none."""
    trips = records(TRIP, flow=problem.flights.flow, inbound=NO_COUNTER, outbound=NO_COUNTER)
    if len(counters := np.flatnonzero(table["resource"] >= problem.first_connection)):
        first, second = problem.connections.first, problem.connections.second
        trips["inbound"][second], trips["inbound_offset"][second] = counters, table["window"][counters] - 1
        trips["outbound"][first], trips["outbound_offset"][first] = counters, problem.connections.turnaround - 1
    return trips
