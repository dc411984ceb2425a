"""Connections: two flights that one aircraft flies in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm_core.model.taxi import taxi_minutes
from atfm_core.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Connections:
    """If both fly, `second` takes off at least `turnaround` minutes after `first` lands."""

    first: np.ndarray
    second: np.ndarray
    turnaround: np.ndarray

    def __len__(self) -> int:
        return len(self.first)


NO_CONNECTIONS = Connections(*np.zeros((3, 0), np.int64))


def build_connections(scenario: Scenario, scheduled: np.ndarray, filed_minutes: np.ndarray) -> Connections:
    """A timetable that leaves less than the usual turnaround is believed. One that leaves none is no connection."""
    flights, taxi = scenario.flights, taxi_minutes(scenario, scenario.flights)
    tails, with_tail = pd.factorize(flights["tail"])[0], np.flatnonzero(flights["tail"] != "")
    order = with_tail[np.lexsort((scheduled[with_tail], tails[with_tail]))]
    first, second = order[:-1], order[1:]
    slack = scheduled[second] - scheduled[first] - filed_minutes[first]
    lands_there = flights["destination"].to_numpy()[first] == flights["origin"].to_numpy()[second]
    connects = (tails[first] == tails[second]) & lands_there & (slack >= 0)
    usual = taxi.inward[first] + scenario.settings.turnaround_minutes + taxi.outward[second]
    return Connections(first[connects], second[connects], np.minimum(usual, slack)[connects])
