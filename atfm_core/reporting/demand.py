"""The demand on one limit through the day: minute by minute, and in the periods of a flow manager's bars."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.files.time_zones import in_zone
from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem
from atfm_core.model.timeline import Timeline
from atfm_core.planning.loads import Loads
from atfm_core.planning.margins import margin_of
from atfm_core.planning.passages import passages

PERIODS = (15, 30, 60)  # minutes


@dataclass(frozen=True, eq=False)
class Demand:
    """What one plan asks of one resource or measure. Each array has a value for every minute of the timeline."""

    is_rate: bool
    load: np.ndarray  # the aircraft inside; or for a rate, the flights that pass in that minute
    limit: np.ndarray  # NaN where there is none. A rate is spread evenly over its minutes.
    capacity: np.ndarray
    is_over: np.ndarray  # for a rate: from the first to the last flight of each span that holds too many
    surplus_flights: float  # about how many must move for the limit to hold. It compares between kinds of limit.


def demand_on(loads: Loads, number: int) -> Demand:
    """`number` is that of a resource or a measure, as `Problem` numbers them."""
    problem = loads.problem
    if number >= problem.first_measure:
        return measure_demand(problem, loads.legs, problem.measures[number - problem.first_measure])
    return _passing(loads, number) if problem.resources.is_rate(number) else occupancy(loads, number)


def occupancy(loads: Loads, resource: int) -> Demand:
    """A sector's or a link's load at the minutes that the plan is checked at, held until the next such minute."""
    problem, resources = loads.problem, loads.problem.resources
    minutes, slot = np.arange(problem.timeline.length_minutes), problem.timeline.slot_minutes
    checked = minutes if problem.settings.counting == "minute" else minutes // slot * slot
    load = loads.at(np.full(len(minutes), resource), checked).astype(float)
    stay = load.sum() / max(loads.flights_through[resource], 1)
    is_over = load > _by_minute(problem.timeline, resources.limit[resource])
    shown = margin_of(problem.settings).through_the_day(loads, resource, load)
    load, limit = (_by_minute(problem.timeline, each) for each in shown)
    is_over |= load > limit
    surplus = np.nansum((load - limit).clip(min=0)) / max(stay, 1)
    return Demand(False, load, limit, _by_minute(problem.timeline, resources.capacity[resource]), is_over, surplus)


def _passing(loads: Loads, resource: int) -> Demand:
    """At a waypoint or an airport, whose limit is so many flights in the length of a slot."""
    timeline, resources = loads.problem.timeline, loads.problem.resources
    minutes, slot = loads.entries_into(resource), timeline.slot_minutes
    apart = 1 if loads.problem.settings.counting == "minute" else slot
    starts = np.arange(0, timeline.length_minutes, apart)
    allowed = loads.limit_at(np.full(len(starts), resource), starts)
    is_over, surplus = _crowded(minutes, starts, slot, allowed, timeline)
    limit, capacity = (_by_minute(timeline, each[resource]) / slot for each in (resources.limit, resources.capacity))
    return Demand(True, _counts(minutes, timeline), limit, capacity, is_over, surplus * apart)


def measure_demand(problem: Problem, legs: pd.DataFrame, measure: Measure) -> Demand:
    timeline, stated = problem.timeline, measure.rates[0]
    minutes = np.sort(passages(problem, legs, measure)["minute"].to_numpy())
    in_force = minutes[(minutes >= measure.start) & (minutes < measure.end)]
    is_over, surplus = np.zeros(timeline.length_minutes, bool), 0.0
    for rate in measure.rates:
        length = rate.minutes if rate.flights else 1
        starts = np.arange(measure.start - length + 1, measure.end)
        is_crowded, too_many = _crowded(in_force, starts, length, rate.flights, timeline)
        is_over, surplus = is_over | is_crowded, max(surplus, too_many)
    limit = np.full(timeline.length_minutes, np.nan)
    limit[measure.start : measure.end] = stated.flights / stated.minutes
    return Demand(True, _counts(minutes, timeline), limit, limit, is_over, surplus)


def _crowded(
    minutes: np.ndarray, starts: np.ndarray, length: int, allowed: np.ndarray | int, timeline: Timeline
) -> tuple[np.ndarray, float]:
    """`is_over` and `surplus_flights` of sorted passages, in the spans of `length` from each of `starts`."""
    first, end = np.searchsorted(minutes, starts), np.searchsorted(minutes, starts + length)
    excess = (end - first - allowed).clip(min=0)
    begun, ended = _counts(minutes[first[excess > 0]], timeline), _counts(minutes[end[excess > 0] - 1] + 1, timeline)
    return (begun - ended).cumsum() > 0, float(excess.sum()) / length


def _counts(minutes: np.ndarray, timeline: Timeline) -> np.ndarray:
    return np.bincount(minutes, minlength=timeline.length_minutes)[: timeline.length_minutes].astype(float)


def _by_minute(timeline: Timeline, values: np.ndarray) -> np.ndarray:
    """From values that share the timeline evenly. An infinite limit is no limit."""
    return np.where(np.isinf(values), np.nan, values).repeat(timeline.length_minutes // len(values))


@dataclass(frozen=True, eq=False)
class Periods:
    """Spans of so many `minutes` on the zone's clock. The first may begin before the timeline does."""

    timeline: Timeline
    minutes: int
    zone: str
    span: range  # of the timeline's minutes. The periods cover it.

    def clock(self, minutes: np.ndarray) -> pd.DatetimeIndex:
        return in_zone(self.timeline.times(minutes), self.zone)

    @cached_property
    def starts(self) -> np.ndarray:
        first = self.span.start - self.clock(np.array([self.span.start]))[0].minute % self.minutes
        return np.arange(first, self.span.stop, self.minutes)

    def spread(self, values: np.ndarray, outside: float | None = None) -> np.ndarray:
        """[period, minute], from values by minute. Beyond the timeline, they are `outside` or else the nearest."""
        minutes = self.starts[:, None] + np.arange(self.minutes)
        inside = minutes.clip(0, len(values) - 1)
        return values[inside] if outside is None else np.where(minutes == inside, values[inside], outside)

    def table(self, demand: Demand) -> pd.DataFrame:
        """By each period's first minute: its `load`, `limit`, `capacity`, `excess` and `minutes_over`.

        An occupancy's load is its peak, and its limit is that of its tightest minute. A rate's are sums.
        """
        load, limit, capacity = self.spread(demand.load, 0), self.spread(demand.limit), self.spread(demand.capacity)
        minutes_over = self.spread(demand.is_over, 0).sum(axis=1)
        if demand.is_rate:
            excess = np.nansum(load - limit, axis=1)
            load, limit, capacity = (each.sum(axis=1) for each in (load, limit, capacity))
        else:
            over = np.nan_to_num(load - limit, nan=-np.inf)
            tightest = np.arange(len(over)), over.argmax(axis=1)
            load, limit, capacity, excess = load.max(axis=1), limit[tightest], capacity[tightest], over[tightest]
        excess = np.where(minutes_over > 0, excess.clip(min=0), 0)
        figures = {"load": load, "limit": limit, "capacity": capacity, "excess": excess, "minutes_over": minutes_over}
        return pd.DataFrame({name: values.round(2) for name, values in figures.items()}, self.starts)
