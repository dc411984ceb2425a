"""Measures that no runway keeps: those on airspace, and those with a filter. They delay nobody, but can be broken."""

import numpy as np

from atfm_core.planning.passages import passages
from atfm_core.planning.result import Result, minute_loads_of, problem_of
from atfm_core.risk.flown.trips import Trips


class WatchedMeasures:
    def __init__(self, result: Result, trips: Trips, shift: int) -> None:
        """`shift` is the minute of the flown day at which the result's own timeline starts."""
        problem, legs = problem_of(result), minute_loads_of(result).legs
        position = np.zeros(len(problem.flights), np.int64)
        position[trips.flights] = np.arange(len(trips.flights))
        self._watched = []
        for measure in problem.measures:
            if not measure.is_at_the_runway and len(passed := passages(problem, legs, measure)):
                flights = position[passed["flight"]]
                planned = trips.table[flights]
                share = (passed["minute"].to_numpy() + shift - planned["planned_departure"]) / planned[
                    "planned_minutes"
                ]
                # A period that the plan's own timeline cuts off goes on.
                start = measure.start + shift if measure.start else -np.inf
                end = measure.end + shift if measure.end < problem.timeline.length_minutes else np.inf
                self._watched.append((measure, flights, share, start, end))

    def broken(self, movements: np.ndarray) -> np.ndarray:
        """By draw: how many of them hold too many flights at some time."""
        count = np.zeros(len(movements))
        for measure, flights, share_of_the_way, start, end in self._watched:
            moved = movements[:, flights]
            minutes = (moved["take_off"] + share_of_the_way * (moved["arrival"] - moved["take_off"])).round()
            minutes += moved["holding"] * (measure.kind == "arrival")
            minutes = np.sort(np.where((start <= minutes) & (minutes < end), minutes, np.nan), axis=1)
            too_close = (
                (minutes[:, most:] - minutes[:, : max(len(flights) - most, 0)] < span).any(axis=1)
                for most, span in measure.rates
            )
            count += np.any([*too_close], axis=0)
        return count
