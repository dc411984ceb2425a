"""An airport's limits on take-offs and landings, as the planner counts them, and the first minute that keeps them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import inner
from atfm_core.model.counter_tables import cell_limits, runway_counters
from atfm_core.model.counters import AT_ENTRY, each_in_ranges
from atfm_core.model.measures import build_measures
from atfm_core.model.problem import Problem
from atfm_core.model.resources import KINDS, build_resources
from atfm_core.model.timeline import Timeline

_NO_LIMIT = np.iinfo(np.int16).max


class Runways(NamedTuple):
    """Airport a's take-offs are the runway 2a, and its landings 2a + 1. Past the timeline's end there are no limits."""

    counters: np.ndarray  # COUNTER
    limits: np.ndarray  # by cell
    first_counter: np.ndarray  # by runway, in `counters_of`. One more entry ends the last.
    counters_of: np.ndarray


def build_runways(problem: Problem, timeline: Timeline) -> Runways:
    """On a `timeline` that may be longer than the problem's."""
    network, scenario, resources = problem.network, problem.scenario, problem.resources
    only = {kind: np.full(len(resources.names[resources.rows[kind]]), kind in KINDS[-2:]) for kind in KINDS}
    measures = build_measures(scenario, network, problem.corridors, timeline)
    at_airports = replace(
        problem,
        timeline=timeline,
        resources=build_resources(scenario, network, timeline, only),
        measures=[each for each in measures if each.is_at_the_runway],
    )
    counters = runway_counters(at_airports)
    links, holds = each_in_ranges(counters.first_hold[:-1], counters.first_hold[1:])
    holds = counters.holds[holds]
    is_landing = holds["where"] != AT_ENTRY
    airport = np.where(is_landing, network.head[links], network.tail[links]) - network.waypoints
    runway, counter = np.unique(np.column_stack([2 * airport + is_landing, holds["counter"]]), axis=0).T
    return Runways(
        counters=counters.table,
        limits=cell_limits(at_airports, counters).clip(max=_NO_LIMIT).astype(np.int16),
        first_counter=np.searchsorted(runway, np.arange(2 * len(scenario.airports) + 1)),
        counters_of=counter.astype(np.int64),
    )


@inner
def _cells_held(counter: np.void, minute: int) -> tuple[int, int]:
    """The cells [first, end) of the windows that hold a passage at `minute`."""
    first, end = minute + 1 - counter["window"] - counter["first_minute"], minute + 1 - counter["first_minute"]
    first, end, period = max(first, 0), max(end, 0), counter["period"]
    if period > 1:
        first, end = (first + period - 1) // period, (end + period - 1) // period
    return min(counter["first_cell"] + first, counter["end_cell"]), min(
        counter["first_cell"] + end, counter["end_cell"]
    )


@inner
def first_free_minute(runways: Runways, spare: np.ndarray, runway: int, minute: int, latest: int) -> int:
    """From `minute` on; or one after `latest` if there is none by then. `spare` is what is left of the limits."""
    first, end = runways.first_counter[runway], runways.first_counter[runway + 1]
    position, passed = first, 0
    while passed < end - first and minute <= latest:
        counter = runways.counters[runways.counters_of[position]]
        first_cell, end_cell = _cells_held(counter, minute)
        held, least = spare[first_cell:end_cell], np.int16(1)
        for cell in range(len(held)):
            least = min(least, held[cell])
        if least > 0:
            passed, position = passed + 1, position + 1 if position + 1 < end else first
            continue
        full = end_cell - 1
        while spare[full] > 0:
            full -= 1
        # Every minute until the last full window has ended lies in it too.
        minute, passed = counter.first_minute + (full - counter.first_cell) * counter.period + counter.window, 0
    return minute


@inner
def take_place(runways: Runways, spare: np.ndarray, runway: int, minute: int) -> None:
    for position in range(runways.first_counter[runway], runways.first_counter[runway + 1]):
        first_cell, end_cell = _cells_held(runways.counters[runways.counters_of[position]], minute)
        held = spare[first_cell:end_cell]
        for cell in range(len(held)):
            held[cell] -= np.int16(1)
