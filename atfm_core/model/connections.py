"""Connections: two flights that one aircraft flies in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Connections:
    """If both fly, `second` leaves at least `turnaround` minutes after `first` lands."""

    first: np.ndarray
    second: np.ndarray
    turnaround: np.ndarray

    def __len__(self) -> int:
        return len(self.first)


NO_CONNECTIONS = Connections(*np.zeros((3, 0), np.int64))


def build_connections(
    flights: pd.DataFrame, scheduled: np.ndarray, filed_minutes: np.ndarray, turnaround_minutes: int
) -> Connections:
    """A timetable that leaves less than the usual turnaround is believed. One that leaves none is no connection."""
    tails, with_tail = pd.factorize(flights["tail"])[0], np.flatnonzero(flights["tail"] != "")
    order = with_tail[np.lexsort((scheduled[with_tail], tails[with_tail]))]
    first, second = order[:-1], order[1:]
    slack = scheduled[second] - scheduled[first] - filed_minutes[first]
    lands_there = flights["destination"].to_numpy()[first] == flights["origin"].to_numpy()[second]
    connects = (tails[first] == tails[second]) & lands_there & (slack >= 0)
    return Connections(first[connects], second[connects], np.minimum(turnaround_minutes, slack[connects]))
