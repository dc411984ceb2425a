"""What the forms have in common."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import streamlit as st
from cachetools import LRUCache, cached

from atfm_core.common.errors import InputError
from atfm_core.common.wording import capitalised
from atfm_core.dashboard.entries import choice, moment
from atfm_core.dashboard.map.spot import chosen
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.widgets import literal, moment_in_utc
from atfm_core.files.time_zones import in_zone
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import build_problem
from atfm_core.planning.loads import Loads
from atfm_core.planning.recount import loads_of_plan
from atfm_core.planning.result import minute_loads_of
from atfm_core.reporting.place_names import limit_name
from atfm_core.reporting.screen_words import about_the_tables
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import WhatIf

# Each form draws its widgets and returns what builds the what-if from their values and a name.
Builder = Callable[[str], WhatIf]
Form = Callable[[Session, Scenario], Builder]

_USUAL_LENGTH = timedelta(hours=2)


class PeriodInputs:
    """A day and two clock times, in the visitor's zone. An end that is not after the start is on the next day."""

    def __init__(self, session: Session, scenario: Scenario, key: str = "period") -> None:
        self.scenario, self.zone, spot = scenario, session.zone, chosen()
        clock = spot and spot.time
        usual, key = pd.Timestamp(clock or _busiest_start(scenario)).floor("10min"), f"{key}-{clock}"
        (day, start), (_, end) = moment(f"{key}-from", usual), moment(f"{key}-until", usual + _USUAL_LENGTH)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            self.day = st.date_input("Day", format="YYYY-MM-DD", **day)
            with st.container(horizontal=True, wrap=False, key="clock-times"):
                self.start = st.time_input(f"From ({self.zone})", step=600, **start)
                self.end = st.time_input(f"Until ({self.zone})", step=600, **end)

    @property
    def _offset(self) -> str:
        """`UTC`, or `UTC+8`: short enough for a name, which must stay true when the zone is changed."""
        offset = f"{datetime.combine(self.day, self.start, ZoneInfo(self.zone)):%z}"
        hours, minutes = int(offset[1:3]), offset[3:5]
        return "UTC" if offset == "+0000" else f"UTC{offset[0]}{hours}{'' if minutes == '00' else f':{minutes}'}"

    def __str__(self) -> str:
        return f"{self.start:%H:%M}–{self.end:%H:%M} {self._offset}"

    def in_utc(self) -> dict[str, Any]:
        start, end = (datetime.combine(self.day, clock) for clock in (self.start, self.end))
        start, end = (
            moment_in_utc(start, self.zone),
            moment_in_utc(end + timedelta(days=end <= start), self.zone, "second"),
        )
        starts = filed_day(self.scenario).problem.timeline.slot_starts
        if end <= starts[0] or start > starts[-1]:
            first, last = in_zone(starts[[0, -1]], self.zone)
            raise InputError(
                f"Nothing flies then. The day runs from {first:%b %d, %H:%M} to {last:%b %d, %H:%M} ({self.zone})."
            )
        return {"start": start, "end": end}


def _busiest_start(scenario: Scenario) -> datetime:
    """The hour from which the most flights leave in a what-if's usual length."""
    hours = scenario.flights["departure"].dt.floor("h").value_counts().sort_index()
    return hours[::-1].rolling(_USUAL_LENGTH).sum()[::-1].idxmax()


@contextmanager
def previewing() -> Iterator[None]:
    """What keeps a what-if from being added is told while it is being described."""
    try:
        yield
    except InputError as error:
        st.warning(literal(capitalised(about_the_tables(error))))


def before_and_after(rows: dict[str, tuple[str, str]]) -> None:
    """Each row is a figure now, and with the what-if."""
    st.table(pd.DataFrame(rows, ["Now", "With this"]).T.map(literal), border="horizontal")


def filed_day(scenario: Scenario) -> Loads:
    """The demand, whether or not the scenario has been solved."""
    briefing = current().briefing
    return minute_loads_of(briefing.filed) if briefing and briefing.result.scenario == scenario else _unsolved(scenario)


@cached(LRUCache(4), key=lambda scenario: scenario.fingerprint(), lock=threading.Lock())
def _unsolved(scenario: Scenario) -> Loads:
    problem = build_problem(scenario)
    return loads_of_plan(problem, filed_plan(problem))


def pick_resource(scenario: Scenario, kinds: list[str], label: str = "Where") -> tuple[Any, str]:
    """Kind by kind, the busiest first. It opens on the place that was chosen on the map."""
    day, spot = filed_day(scenario), chosen()
    problem, resources = day.problem, day.problem.resources
    choices = [
        rows.start + int(position)
        for rows in (resources.rows[kind] for kind in kinds)
        for position in np.argsort(-day.flights_through[rows], kind="stable")
    ]
    if not choices:
        raise InputError(f"This scenario has no {kinds[0]}s.")
    wanted = spot.place.resources(problem) if spot and spot.place else []
    first = next((choices.index(resource) for resource in wanted if resource in choices), 0)
    numbers = {(resources.kinds[number], resources.names[number]): number for number in choices}
    where = choice(
        f"where-{kinds}-{spot and spot.place}", numbers, lambda each: limit_name(problem, numbers[each]), first
    )
    picked: Any = st.selectbox(label, help="Type to search.", **where)
    return picked
