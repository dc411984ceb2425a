"""Where and when a day passes its limits, in the terms of a map."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from atfm_core.common.wording import counted
from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem
from atfm_core.planning.passages import minutes_in_force
from atfm_core.planning.result import Result, limits_of, minute_loads_of, peaks_of, problem_of
from atfm_core.reporting.place_names import limit_name
from atfm_core.reporting.trouble import place_of

CLEAR, FULL, OVER = range(3)


@dataclass(frozen=True)
class Places:
    """Numbers in the network."""

    sectors: list[int] = field(default_factory=list)
    points: list[int] = field(default_factory=list)
    links: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Overload:
    title: str
    unit: str
    places: Places
    slots: list[tuple[int, int, int]]  # (slot, load, limit), wherever the load is over the limit


def places_of(problem: Problem, resources: Iterable[int]) -> Places:
    found: dict[str, set[int]] = {"sectors": set(), "points": set(), "links": set()}
    for resource in resources:
        kind, numbers = place_of(problem, int(resource))
        found[f"{kind}s" if kind in ("sector", "link") else "points"].update(numbers)
    return Places(**{name: sorted(numbers) for name, numbers in found.items()})


def places_of_measure(measure: Measure) -> Places:
    numbers = measure.places.tolist()
    return Places(sectors=numbers) if measure.kind == "entry" else Places(points=numbers)


def sector_slots(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(load, limit, state), each [sector, slot]."""
    peaks, rows = peaks_of(result), problem_of(result).resources.rows["sector"]
    state = np.select([peaks.excess[rows] > 0, peaks.is_full[rows]], [OVER, FULL], CLEAR)
    return peaks.load[rows], limits_of(result)[rows], state


def sector_days(result: Result) -> pd.DataFrame:
    """A row for each sector, at the slot in which it is most pressed."""
    load, limit, state = sector_slots(result)
    # An empty slot is never the most pressed, even in a closed sector.
    pressure = np.where(load > 0, load - np.minimum(limit, 1e6), -np.inf)
    slot = np.where(state == state.max(axis=1, keepdims=True), pressure, -np.inf).argmax(axis=1)
    worst = np.arange(len(load)), slot
    return pd.DataFrame(
        {
            "name": result.scenario.sectors["sector"],
            "state": state[worst],
            "load": load[worst],
            "limit": limit[worst].round(1),
            "slot": slot,
        }
    )


def overloads(result: Result, measures: Iterable[Measure]) -> list[Overload]:
    """Those of links, waypoints and airports, and of `measures`."""
    problem, peaks = problem_of(result), peaks_of(result)
    resources, found = problem.resources, []
    for resource in np.flatnonzero((peaks.excess > 0).any(axis=1) & (resources.kinds != "sector")).tolist():
        slots = np.flatnonzero(peaks.excess[resource] > 0)
        cells = np.column_stack([slots, peaks.load[resource, slots], resources.limit[resource, slots]]).astype(int)
        unit = f"in {problem.timeline.slot_minutes} minutes" if resources.is_rate(resource) else "at one time"
        found.append(Overload(limit_name(problem, resource), unit, places_of(problem, [resource]), cells.tolist()))
    for measure in measures:
        found += _breaches(problem, minute_loads_of(result).legs, measure)
    return found


def _breaches(problem: Problem, legs: pd.DataFrame, measure: Measure) -> Iterator[Overload]:
    """A flight breaks a rate if it is one too many in the minutes that end as it passes."""
    minutes = minutes_in_force(problem, legs, measure)
    number = next(number for number, each in enumerate(problem.measures) if each.label == measure.label)
    for rate in measure.rates:
        load = np.searchsorted(minutes, minutes, "right") - np.searchsorted(minutes, minutes - rate.minutes, "right")
        worst = pd.Series(load).groupby(minutes // problem.timeline.slot_minutes).max()
        if cells := [(int(slot), int(most), rate.flights) for slot, most in worst[worst > rate.flights].items()]:
            title = limit_name(problem, problem.first_measure + number)
            yield Overload(title, f"in {counted(rate.minutes, 'minute')}", places_of_measure(measure), cells)
