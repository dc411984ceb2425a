"""The recount's own reading of measures and connections, from the times in a plan's legs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message, Moment
from atfm_core.common.wording import counted, quoted
from atfm_core.model.measures import Measure, Rate
from atfm_core.model.problem import Problem


def passages(problem: Problem, legs: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """A row (flight, minute) for each time that a flight of the measure passes its places, in its period or not."""
    flight, tail, head, link, enters, leaves = (
        legs[column].to_numpy(np.int64) for column in ("flight", "tail", "head", "link", "enters", "leaves")
    )
    if measure.kind == "entry":
        sector = problem.network.sector[link]
        goes_on = (flight == np.roll(flight, 1)) & (sector == np.roll(sector, 1)) & (tail < problem.network.waypoints)
        passes, minute = np.isin(sector, measure.places) & ~goes_on, enters
    elif measure.kind == "departure":
        passes, minute = np.isin(tail, measure.places), enters
    else:
        passes, minute = np.isin(head, measure.places), leaves
    flight, minute = flight[passes], minute[passes]
    applies = measure.applies_to(problem.flow_ends)[problem.flights.flow[flight]]
    return pd.DataFrame({"flight": flight[applies], "minute": minute[applies]})


def minutes_in_force(problem: Problem, legs: pd.DataFrame, measure: Measure) -> np.ndarray:
    """Those of its passages that fall in its period, in order."""
    minutes = np.sort(passages(problem, legs, measure)["minute"].to_numpy())
    return minutes[(minutes >= measure.start) & (minutes < measure.end)]


def measure_overloads(problem: Problem, legs: pd.DataFrame, measure: Measure, *, excusing_fixed: bool) -> Iterator[str]:
    """A line for each run of windows that hold too many. If excused, what fixed flights do alone is no overload."""
    passed = passages(problem, legs, measure)
    passed = passed[passed["minute"].between(measure.start, measure.end - 1)]
    minutes = passed["minute"].to_numpy()
    excused = minutes[problem.flights.fixed[passed["flight"]] & excusing_fixed]
    for rate in measure.rates:
        for start, load in _crowded_windows(np.sort(minutes), np.sort(excused), rate, measure):
            within = f" in {counted(rate.minutes, 'minute')}" if rate.flights else ""
            yield Message(
                "{measure} at {time}: {flights}{within}, limit {limit}.",
                measure=measure.label,
                time=Moment.of(problem.timeline.times(start).item(), says_utc=False),
                flights=counted(load, "flight"),
                within=within,
                limit=rate.flights,
            )


def _crowded_windows(
    minutes: np.ndarray, excused: np.ndarray, rate: Rate, measure: Measure
) -> Iterator[tuple[int, int]]:
    """(first passage, load) of the fullest window of each run."""
    length = min(rate.minutes, measure.end - measure.start) if rate.flights else 1
    starts = np.arange(measure.start, measure.end - length + 1)
    load, excuse = (
        np.searchsorted(each, starts + length) - np.searchsorted(each, starts) for each in (minutes, excused)
    )
    over = np.flatnonzero(load > np.maximum(excuse, rate.flights))
    for run in np.split(over, np.flatnonzero(np.diff(over) > length) + 1) if len(over) else ():
        worst = run[load[run].argmax()]
        yield int(minutes[np.searchsorted(minutes, starts[worst])]), int(load[worst])


def missed_connections(problem: Problem, trips: pd.DataFrame) -> pd.DataFrame:
    """A row (first, second, words) for each flight that leaves before its aircraft is ready. `trips` are by flight."""
    connections, names = problem.connections, problem.scenario.flights["flight"].to_numpy()
    ready = trips["arrival"].reindex(connections.first).to_numpy(float) + connections.turnaround
    early = ready - trips["departure"].reindex(connections.second).to_numpy(float)
    first, second, early = (column[early > 0] for column in (connections.first, connections.second, early))
    words = [
        f"flight {quoted(names[leaves])} leaves {counted(int(minutes), 'minute')} before its aircraft is ready "
        f"after {quoted(names[lands])}."
        for lands, leaves, minutes in zip(first, second, early, strict=True)
    ]
    return pd.DataFrame({"first": first, "second": second, "words": words})
