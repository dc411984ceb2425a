"""Rows of a scenario that cannot change its plan, as they touch no flight. Each is likely to be a slip."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message, Moment, joined
from atfm_core.common.plan_warnings import NoEffect
from atfm_core.common.wording import counted, quoted
from atfm_core.model.measures import Measure
from atfm_core.model.network import NO_SECTOR
from atfm_core.model.problem import Problem
from atfm_core.planning.margins import margin_of

_MOST_NAMED = 4
_LONG_BEFORE = pd.Timedelta(days=2)


def idle_input_warnings(problem: Problem) -> list[str]:
    if not len(problem.flights):
        return []
    reach = _Reach(problem)
    return [*_idle_events(reach), *_idle_measures(reach), *_idle_uncertainty(reach), *_idle_allocations(problem)]


class _Reach:
    """When and where the flights can be, in any plan."""

    def __init__(self, problem: Problem) -> None:
        self.problem, timeline = problem, problem.timeline
        self.first, self.last = map(pd.Timestamp, timeline.times([0, timeline.length_minutes]))

    def is_outside(self, rows: pd.DataFrame) -> pd.Series:
        return (rows["end"] <= self.first) | (rows["start"] >= self.last)

    @property
    def outside_words(self) -> str:
        first, last = self.problem.scenario.flights["departure"].agg(["min", "max"])
        return Message(
            "The flights depart from {first} to {last}. Is the date right?",
            first=Moment.of(first, says_utc=False),
            last=Moment.of(last),
        )

    def places(self, flows: np.ndarray) -> dict[str, np.ndarray]:
        """By kind: the links, sectors or points that some of `flows` may use."""
        network, corridors = self.problem.network, [self.problem.corridors[flow] for flow in flows]
        is_used = np.zeros(len(network.links), bool)
        for corridor in corridors:
            for links in (corridor.links, *corridor.named_routes):
                is_used[links] = True
        sectors, points = np.unique(network.sector[is_used]), np.unique(network.head[is_used])
        origins, destinations = (np.unique(ends[flows]) for ends in self.problem.flow_ends)
        return {
            "link": np.flatnonzero(is_used),
            "sector": sectors[sectors != NO_SECTOR],
            "waypoint": points[points < network.waypoints],
            "departure": origins,
            "arrival": destinations,
        }

    @cached_property
    def of_all(self) -> dict[str, np.ndarray]:
        return self.places(np.arange(len(self.problem.corridors)))

    def is_unused(self, rows: pd.DataFrame) -> pd.Series:
        """For a table with the columns kind and name."""
        network, is_unused = self.problem.network, pd.Series(False, rows.index)
        names = {"link": network.links, "sector": pd.Index(self.problem.scenario.sectors["sector"])}
        for kind, group in rows.groupby(rows["kind"].str.replace("_.*", "", regex=True)):
            is_unused[group.index] = ~group["name"].isin(names.get(kind, network.points)[self.of_all[kind]])
        return is_unused

    def meets(self, measure: Measure) -> bool:
        applies = measure.applies_to(self.problem.flow_ends)
        places = self.of_all if applies.all() else self.places(np.flatnonzero(applies))
        return bool(np.isin(measure.places, places["sector" if measure.kind == "entry" else measure.kind]).any())


def _no_effect(noun: str, names: Sequence[str], why: str) -> Iterator[str]:
    if names:
        verb = "has" if len(names) == 1 else "have"
        yield NoEffect(
            "{rows} {verb} no effect: {named}. {why}",
            rows=counted(len(names), noun),
            verb=verb,
            named=joined(names, "; ", _MOST_NAMED),
            why=why,
            noun=noun,
            count=len(names),
        )


def _with_period(name: str, row: dict) -> str:
    ends = (("from", row["start"]), ("until", row["end"]))
    period = [part for word, time in ends if pd.notna(time) for part in (word, Moment.of(time, says_utc=False))]
    return joined([name, *period])


def _described(rows: pd.DataFrame) -> list[str]:
    return [_with_period(f"{row['kind']} {row['name']}", row) for row in rows.to_dict("records")]


def _idle_events(reach: _Reach) -> Iterator[str]:
    if (events := reach.problem.scenario.events).empty:
        return
    is_outside = reach.is_outside(events)
    yield from _no_effect("event", _described(events[is_outside]), reach.outside_words)
    # A storm closes many places at once, and it is no slip that some of them have no traffic.
    is_unused = reach.is_unused(events).groupby([events["start"], events["end"], events["note"]]).transform("all")
    yield from _no_effect("event", _described(events[is_unused & ~is_outside]), "No flight can go there.")


def _idle_measures(reach: _Reach) -> Iterator[str]:
    if (rows := reach.problem.scenario.measures).empty:
        return
    is_outside = reach.is_outside(rows)
    names = [_with_period(quoted(row["measure"]), row) for row in rows[is_outside].to_dict("records")]
    yield from _no_effect("measure", names, reach.outside_words)
    stated = zip(reach.problem.measures, is_outside, strict=False)  # the hourly rates follow these
    names = [quoted(measure.name) for measure, outside in stated if not outside and not reach.meets(measure)]
    yield from _no_effect("measure", names, "No flight matches its kind, its places and its filters.")


def _idle_uncertainty(reach: _Reach) -> Iterator[str]:
    scenario = reach.problem.scenario
    if (rows := scenario.uncertainty).empty:
        return
    # A fit has rows for every place and hour that was observed, so only one that misses the whole day is news.
    is_fitted, is_outside = rows.get("basis", pd.Series("", rows.index)) != "", reach.is_outside(rows)
    is_timed = rows[["start", "end"]].notna().any(axis=1)
    is_outside &= ~is_fitted | is_outside[is_fitted & is_timed].all()
    yield from _no_effect("uncertainty row", _described(rows[is_outside]), reach.outside_words)
    rows = rows[~is_outside & ~is_fitted]
    is_unused = reach.is_unused(rows)
    yield from _no_effect("uncertainty row", _described(rows[is_unused]), "No flight can go there.")
    margin = margin_of(scenario.settings)
    is_replaced = ~is_unused & rows["kind"].isin(margin.unused_errors)
    yield from _no_effect("uncertainty row", _described(rows[is_replaced]), margin.why_unused)


def _idle_allocations(problem: Problem) -> Iterator[str]:
    rows, flights = problem.scenario.allocations, problem.scenario.flights
    if rows.empty:
        return
    is_stale = rows["not_before"] < flights["departure"].min() - _LONG_BEFORE
    names = [
        joined([row.flight, "not before", Moment.of(row.not_before, says_utc=False)])
        for row in rows[is_stale].itertuples()
    ]
    yield from _no_effect("allocation", names, "That is days before any flight. Is the date right?")
    is_retimed = rows["pinned_departure"].notna() & (rows["pinned_departure"] != rows["departure"])
    is_pinned = is_retimed | ((rows["pinned_route"] != "") & (rows["pinned_route"] != rows["route"]))
    is_fixed = rows["flight"].isin(flights["flight"][flights["exempt"]]) | rows["frozen"]
    yield from _no_effect("pin", rows["flight"][is_pinned & is_fixed].tolist(), "Exempt and frozen flights stay put.")
