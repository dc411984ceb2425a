"""What a what-if would do to the day as filed, known before anything is solved."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem
from atfm_core.planning.loads import Loads
from atfm_core.planning.margins import margin_of
from atfm_core.planning.margins.margin import Room
from atfm_core.planning.passages import measure_overloads, minutes_in_force, passages
from atfm_core.studies.what_ifs.kinds import CapacityChange, Storm


class CapacityEffect(NamedTuple):
    now: Room
    then: Room
    filed_peak: int


class MeasureEffect(NamedTuple):
    flights: int  # that pass as filed, in the period
    filed_peak: int  # in any span of the rate's length
    present_rate: float | None  # the tightest that holds there already, in flights an hour
    is_broken: bool


class StormEffect(NamedTuple):
    links: int
    waypoints: int
    airports: list[str]
    flights: int  # whose filed trajectory meets it


def _slots(problem: Problem, start: datetime | None, end: datetime | None) -> slice:
    return problem.timeline.slots_touched(pd.Timestamp(start), pd.Timestamp(end))


def capacity_effect(filed: Loads, change: CapacityChange) -> CapacityEffect:
    """On the first of its targets."""
    problem = filed.problem
    resource, slots = problem.resources.find(*change.targets[0]), _slots(problem, change.start, change.end)
    now = problem.resources.capacity[resource, slots]
    then = change.applied_to(now, problem.settings.slot_minutes)
    minutes = np.arange(problem.timeline.length_minutes).reshape(problem.timeline.slots, -1)[slots].ravel()
    peak = filed.at(np.full(len(minutes), resource), minutes).max()
    room = margin_of(problem.settings).room
    return CapacityEffect(room(problem, resource, slots, now), room(problem, resource, slots, then), int(peak))


def measure_effect(filed: Loads, measure: Measure) -> MeasureEffect:
    problem = filed.problem
    minutes = minutes_in_force(problem, filed.legs, measure)
    in_a_span = np.searchsorted(minutes, minutes + measure.rates[0].minutes) - np.arange(len(minutes))
    present = [
        60 * other.rates[0].flights / other.rates[0].minutes
        for other in problem.measures
        if other.kind == measure.kind
        and not other.is_filtered
        and np.isin(measure.places, other.places).all()
        and max(other.start, measure.start) < min(other.end, measure.end)
    ]
    if measure.kind != "entry":  # an airport or a waypoint may have a limit for the length of a slot
        slot = problem.timeline.slot_minutes
        own = [problem.resources.find(measure.kind, name) for name in problem.network.points[measure.places]]
        limits = problem.resources.limit[own, measure.start // slot : -(-measure.end // slot)].sum(axis=0)
        present += [60 * limit / slot for limit in limits.tolist() if np.isfinite(limit)]
    is_broken = any(measure_overloads(problem, filed.legs, measure, excusing_fixed=False))
    return MeasureEffect(len(minutes), int(in_a_span.max(initial=0)), min(present, default=None), is_broken)


def busiest_hour(filed: Loads, kind: str, place: str) -> int:
    """The most flights that a measure of that kind would count there in a clock hour."""
    problem = filed.problem
    places = pd.Index(problem.scenario.sectors["sector"]) if kind == "entry" else problem.network.points
    all_day = Measure("", "", kind, places.get_indexer([place]), (), 0, problem.timeline.length_minutes)
    return int(np.bincount(passages(problem, filed.legs, all_day)["minute"] // 60, minlength=1).max())


def storm_effect(filed: Loads, storm: Storm) -> StormEffect:
    problem, closed = filed.problem, storm.covered(filed.problem.network)
    start, end = problem.timeline.minutes_touched(storm.start, storm.end)
    visits = filed.visits[filed.visits["resource"].isin([problem.resources.find(*target) for target in closed])]
    is_met = (visits["enters"] < end) & (np.maximum(visits["leaves"], visits["enters"] + 1) > start)
    kinds = [kind for kind, _ in closed]
    airports = [name for kind, name in closed if kind == "arrival"]
    return StormEffect(kinds.count("link"), kinds.count("waypoint"), airports, visits["flight"][is_met].nunique())
