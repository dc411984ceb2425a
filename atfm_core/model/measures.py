"""Measures: rates that a flow manager sets on the flights that pass some places."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from atfm_core.model.corridors import Corridor
from atfm_core.model.network import Network
from atfm_core.model.timeline import Timeline
from atfm_core.scenario.name_lists import named_in
from atfm_core.scenario.scenario import Scenario

_MOST_INTERVALS = 12  # up to which a run of flights is held to an interval that is not whole minutes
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
    rates: tuple[Rate, ...]  # the stated one, and then any that spread its flights
    start: int  # passages count from this minute, and before `end`. Both are within the timeline.
    end: int
    origins: np.ndarray | None = None  # points. None matches all.
    destinations: np.ndarray | None = None
    by_way_of: np.ndarray | None = None  # by flow: whether its route passes the waypoints of the filter
    guard: "Measure | None" = None  # keeps flights that it does not count from being rerouted by those waypoints

    @property
    def is_filtered(self) -> bool:
        return any(chosen is not None for chosen in (self.origins, self.destinations, self.by_way_of))

    @property
    def is_at_the_runway(self) -> bool:
        """Whether it limits all of an airport's take-offs or landings, so that flown flights queue for it."""
        return self.kind in ("departure", "arrival") and not self.is_filtered

    @property
    def with_guard(self) -> tuple["Measure", ...]:
        return (self, self.guard) if self.guard else (self,)

    def applies_to(self, flow_ends: np.ndarray) -> np.ndarray:
        """By flow. The rows of `flow_ends` are origins and destinations."""
        applies = np.ones(flow_ends.shape[1], bool) if self.by_way_of is None else self.by_way_of.copy()
        for ends, chosen in zip(flow_ends, (self.origins, self.destinations), strict=True):
            if chosen is not None:
                applies &= np.isin(ends, chosen)
        return applies


def build_measures(
    scenario: Scenario, network: Network, corridors: list[Corridor], timeline: Timeline
) -> list[Measure]:
    """The rows of measures.csv, and then the hourly rates of airports and sectors."""
    rows = scenario.measures.to_dict("records")
    stated = [stated_measure(row, scenario, network, corridors, timeline) for row in rows]
    return [*stated, *_all_day(scenario, network, timeline)]


def _rates(count: int, seconds: int, slot_minutes: int) -> tuple[Rate, ...]:
    """Passages fall on whole minutes, so one flight in 150 seconds is two in 5 minutes, and never two within 2."""
    if not count:
        return (Rate(0, -(-seconds // 60)),)
    whole = 60 // math.gcd(seconds, 60)  # so many of the intervals make whole minutes
    spans = [intervals * seconds // 60 for intervals in range(min(whole, _MOST_INTERVALS))]
    shorter = [
        Rate(intervals * count, span)
        for intervals, span in enumerate(spans)
        if span > max((spans[part] + spans[intervals - part] for part in range(1, intervals)), default=0)
    ]
    spreading = [Rate(-(-count * slot_minutes * 60 // seconds), slot_minutes)] if seconds > 60 * slot_minutes else []
    return Rate(whole * count, whole * seconds // 60), *shorter, *spreading


def _interval_seconds(row: dict[str, Any], scenario: Scenario, network: Network) -> int:
    """Miles in trail take the time that the day's middling flight needs for them."""
    seconds = row.get("per_seconds", np.nan)
    if pd.notna(miles := row.get("per_nm", np.nan)) and len(scenario.flights):
        seconds = 3600 * miles / np.median(network.cruise_kt[network.types.get_indexer(scenario.flights["aircraft"])])
    return max(1, round(60 * row["per_minutes"] if pd.isna(seconds) else seconds))


def stated_measure(
    row: dict[str, Any], scenario: Scenario, network: Network, corridors: list[Corridor], timeline: Timeline
) -> Measure:
    """From a row of measures.csv."""
    waypoints, airports = network.points[: network.waypoints], network.points[network.waypoints :]

    def numbered(text: str, among: pd.Index, numbering: pd.Index = network.points) -> np.ndarray:
        return np.sort(numbering.get_indexer(list(named_in(text, among))))

    if row["kind"] == "entry":
        sectors = pd.Index(scenario.sectors["sector"])
        places = numbered(row["at"], sectors, sectors)
    else:
        places = numbered(row["at"], waypoints if row["kind"] == "waypoint" else airports)
    start, end = timeline.minutes([row[end].to_datetime64() for end in ("start", "end")])
    measure = Measure(
        name=row["measure"],
        label=f"measure {row['measure']}",
        kind=row["kind"],
        places=places,
        rates=_rates(int(row["count"]), _interval_seconds(row, scenario, network), timeline.slot_minutes),
        start=int(np.fmin(np.fmax(start, 0), timeline.length_minutes)),
        end=int(np.fmax(np.fmin(end, timeline.length_minutes), 0)),
        origins=numbered(row["origins"], airports) if row["origins"] else None,
        destinations=numbered(row["destinations"], airports) if row["destinations"] else None,
    )
    if not row.get("waypoints"):
        return measure
    return _by_way_of(measure, numbered(row["waypoints"], waypoints), scenario, network, corridors, timeline)


def _by_way_of(
    measure: Measure,
    waypoints: np.ndarray,
    scenario: Scenario,
    network: Network,
    corridors: list[Corridor],
    timeline: Timeline,
) -> Measure:
    """A flight counts by the route that it has filed, or was given.

    A plan could then send the others that way uncounted, so the guard closes the waypoints to those that might meet the
    measure, for as long as one of them could be in the air before or after its period.
    """
    is_via = np.isin(network.head, waypoints)
    is_at_place = np.isin(
        {"departure": network.tail, "entry": network.sector}.get(measure.kind, network.head), measure.places
    )
    counted = np.array([is_via[each.standing_route].any() for each in corridors], bool)
    might_meet = np.array([is_at_place[each.links].any() for each in corridors], bool)
    filed = [network.minutes[each.aircraft, each.filed_route].sum() for each in compress(corridors, might_meet)]
    longest = int(max(filed, default=0)) + scenario.settings.max_arrival_delay_minutes
    guard = replace(
        measure,
        label=f"{measure.label}, which allows no other flight onto its waypoints,",
        kind="waypoint",
        places=waypoints,
        rates=(Rate(0, 1),),
        start=measure.start if measure.kind == "departure" else max(measure.start - longest, 0),
        end=measure.end if measure.kind == "arrival" else min(measure.end + longest, timeline.length_minutes),
        by_way_of=might_meet & ~counted,
    )
    return replace(measure, by_way_of=counted, guard=guard if measure.start < measure.end else None)


def _all_day(scenario: Scenario, network: Network, timeline: Timeline) -> Iterator[Measure]:
    for table, key, column, kind, words in _ALL_DAY:
        rows = scenario.tables[table]
        for row, count in rows[column].dropna().items():
            name, place = f"hourly {words} {rows[key][row]}", row if kind == "entry" else network.waypoints + row
            rates = _rates(math.floor(count), 3600, timeline.slot_minutes)
            yield Measure(name, name, kind, np.array([place]), rates, 0, timeline.length_minutes)
