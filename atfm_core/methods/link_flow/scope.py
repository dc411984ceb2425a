"""What the paper's ILP can state. It counts flows of flights, so it cannot tell one flight or route from another."""

from dataclasses import replace

import numpy as np

from atfm_core.model.connections import NO_CONNECTIONS
from atfm_core.model.problem import Problem, RoutePrices


def beyond_the_ilp(problem: Problem) -> list[str]:
    """The parts of `problem` that it has no way to state, in words."""
    flights, is_free = problem.flights, ~problem.flights.fixed
    corridors = [problem.corridors[flow] for flow in np.unique(flights.flow[is_free])]
    must_wait = flights.earliest_departure > flights.scheduled + problem.shifts[0]
    parts = {
        "rates of entry into sectors": any(measure.kind == "entry" for measure in problem.measures),
        "measures on flights by way of a waypoint": any(measure.by_way_of is not None for measure in problem.measures),
        "filed routes": any(not np.array_equal(each.filed_route, each.fastest_route) for each in corridors),
        "the cost of rerouting": problem.route_prices.charges_for_detours,
        "connections": len(problem.connections),
        "slots that were already given": any(each.given_route is not None for each in corridors)
        or must_wait[is_free].any(),
    }
    return [words for words, is_there in parts.items() if is_there]


def within_the_ilp(problem: Problem) -> Problem:
    """`problem` without those parts. Exempt and frozen flights fly as they do there."""
    flights, settings, count = problem.flights, problem.settings, len(problem.corridors)
    plain = [
        replace(each, filed_route=each.fastest_route, given_route=None, keeps_given_route=False)
        for each in problem.corridors
    ]
    flow = np.where(flights.fixed, flights.flow + count, flights.flow)
    corridors = plain + problem.corridors
    spreads = problem.spreads.with_flows_repeated(count) if problem.spreads else None
    return replace(
        problem,
        corridors=corridors,
        flights=replace(
            flights,
            flow=flow,
            retiming_cost=np.zeros(len(flights)),
            earliest_departure=flights.scheduled - settings.max_early_departure_minutes,
            latest_departure=flights.scheduled + settings.max_departure_delay_minutes,
        ),
        measures=[measure for measure in problem.measures if measure.kind != "entry" and measure.by_way_of is None],
        connections=NO_CONNECTIONS,
        route_prices=RoutePrices(0.0, np.zeros(len(problem.network.types)), 0.0),
        spreads=spreads,
    )
