"""Measures: rates that a flow manager sets on the flights that pass some places."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from atfm_core.model.network import Network
from atfm_core.model.timeline import Timeline
from atfm_core.scenario.name_lists import named_in
from atfm_core.scenario.scenario import Scenario

_ALL_DAY = (
    ("airports", "airport", "departures_per_hour", "departure", "departures at"),
    ("airports", "airport", "arrivals_per_hour", "arrival", "arrivals at"),
    ("sectors", "sector", "entries_per_hour", "entry", "entries into"),
)


class Rate(NamedTuple):
    """At most so many `flights` in any so many `minutes`."""

    flights: int
    minutes: int


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    label: str  # its name within a sentence
    kind: str
    places: np.ndarray  # points; or for entries, sectors
    rates: tuple[Rate, ...]  # the stated one; and if that is longer than a slot, the one that spreads its flights
    start: int  # passages count from this minute, and before `end`. Both are within the timeline.
    end: int
    origins: np.ndarray | None = None  # points. None matches all.
    destinations: np.ndarray | None = None

    def applies_to(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        applies = np.ones(len(origins), bool)
        for ends, chosen in ((origins, self.origins), (destinations, self.destinations)):
            if chosen is not None:
                applies &= np.isin(ends, chosen)
        return applies


def build_measures(scenario: Scenario, network: Network, timeline: Timeline) -> list[Measure]:
    """The rows of measures.csv, and then the hourly rates of airports and sectors."""
    stated = [stated_measure(row, scenario, network, timeline) for row in scenario.measures.to_dict("records")]
    return [*stated, *_all_day(scenario, network, timeline)]


def _rates(count: int, per_minutes: int, slot_minutes: int) -> tuple[Rate, ...]:
    if per_minutes <= slot_minutes or not count:
        return (Rate(count, per_minutes),)
    return Rate(count, per_minutes), Rate(-(-count * slot_minutes // per_minutes), slot_minutes)


def stated_measure(row: dict[str, Any], scenario: Scenario, network: Network, timeline: Timeline) -> Measure:
    """From a row of measures.csv."""
    airports = network.points[network.waypoints :]

    def numbered(text: str, among: pd.Index, numbering: pd.Index = network.points) -> np.ndarray:
        return np.sort(numbering.get_indexer(list(named_in(text, among))))

    if row["kind"] == "entry":
        sectors = pd.Index(scenario.sectors["sector"])
        places = numbered(row["at"], sectors, sectors)
    else:
        places = numbered(row["at"], network.points[: network.waypoints] if row["kind"] == "waypoint" else airports)
    start, end = timeline.minutes([row[end].to_datetime64() for end in ("start", "end")])
    return Measure(
        name=row["measure"],
        label=f"measure {row['measure']}",
        kind=row["kind"],
        places=places,
        rates=_rates(int(row["count"]), int(row["per_minutes"]), timeline.slot_minutes),
        start=int(np.fmin(np.fmax(start, 0), timeline.length_minutes)),
        end=int(np.fmax(np.fmin(end, timeline.length_minutes), 0)),
        origins=numbered(row["origins"], airports) if row["origins"] else None,
        destinations=numbered(row["destinations"], airports) if row["destinations"] else None,
    )


def _all_day(scenario: Scenario, network: Network, timeline: Timeline) -> Iterator[Measure]:
    for table, key, column, kind, words in _ALL_DAY:
        rows = scenario.tables[table]
        for row, count in rows[column].dropna().items():
            name, place = f"hourly {words} {rows[key][row]}", row if kind == "entry" else network.waypoints + row
            rates = _rates(math.floor(count), 60, timeline.slot_minutes)
            yield Measure(name, name, kind, np.array([place]), rates, 0, timeline.length_minutes)
