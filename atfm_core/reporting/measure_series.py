"""Measures that follow one another on the same flights. To a flow manager, they are one rate that changes with time."""

from functools import reduce
from itertools import pairwise

import numpy as np

from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem, first_place
from atfm_core.planning.loads import Loads
from atfm_core.reporting.demand import Demand, demand_on
from atfm_core.reporting.place_names import limit_name, place_names


def series_of(problem: Problem, number: int) -> list[int]:
    """The numbers of its series, in order of time. A resource, or a measure in no series, is one by itself."""
    stated = dict(enumerate(problem.measures[: len(problem.scenario.measures)], problem.first_measure))
    if number not in stated:
        return [number]
    counted = _flights_counted(stated[number])
    series = [each for each, measure in stated.items() if _flights_counted(measure) == counted]
    series.sort(key=lambda each: stated[each].start)
    overlaps = any(stated[earlier].end > stated[later].start for earlier, later in pairwise(series))
    return [number] if overlaps else series


def _flights_counted(measure: Measure) -> list[object]:
    chosen = measure.places, measure.origins, measure.destinations, measure.by_way_of
    return [measure.kind, *(None if each is None else each.tolist() for each in chosen)]


def series_demand(loads: Loads, number: int) -> Demand:
    return reduce(_joined, (demand_on(loads, each) for each in series_of(loads.problem, number)))


def _joined(earlier: Demand, later: Demand) -> Demand:
    limit, surplus = np.fmin(earlier.limit, later.limit), earlier.surplus_flights + later.surplus_flights
    return Demand(True, earlier.load, limit, limit, earlier.is_over | later.is_over, surplus)


def series_name(problem: Problem, number: int, *, brief: bool = False) -> str:
    first, *others = series_of(problem, number)
    if not others:
        return limit_name(problem, number)
    measure = problem.measures[first - problem.first_measure]
    if not _is_of_one_whole_place(measure):
        return f"{measure.name}, and {len(others)} more"
    place = place_names(problem).resource(measure.kind, first_place(problem, measure))
    return place if brief else f"{place}, under {len(others) + 1} measures"


def _is_of_one_whole_place(measure: Measure) -> bool:
    return len(measure.places) == 1 and not measure.is_filtered


def is_named_by_kind(problem: Problem, number: int) -> bool:
    """Whether its `series_name` says which flights it counts, as "Arrivals at Singapore" does."""
    if (position := number - problem.first_measure) < 0:
        return problem.resources.kinds[number] in ("departure", "arrival")
    measure, is_all_day_rate = problem.measures[position], position >= len(problem.scenario.measures)
    is_series = len(series_of(problem, number)) > 1 and _is_of_one_whole_place(measure)
    return measure.kind != "waypoint" and (is_all_day_rate or is_series)
