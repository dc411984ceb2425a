"""What the forms have in common."""

import threading
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import streamlit as st
from cachetools import LRUCache, cached

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import moment_in_utc, zone_choices
from atfm_core.files.time_zones import in_zone
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import build_problem
from atfm_core.planning.loads import Loads
from atfm_core.planning.recount import loads_of_plan
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import WhatIf

# Each form draws its widgets and returns what builds the what-if from their values and a name.
Builder = Callable[[str], WhatIf]
Form = Callable[[Session, Scenario], Builder]


class PeriodInputs:
    """A day, two clock times and their zone. An end that is not after the start is on the next day."""

    def __init__(self, session: Session, scenario: Scenario) -> None:
        self.session, self.scenario = session, scenario
        zones = zone_choices(scenario, session.zone)
        local = local_zone(session, scenario)
        middle = in_zone([scenario.flights["departure"].median()], local)[0]
        start = (
            time(14)
            if scenario.flights["departure"].max() - scenario.flights["departure"].min() > timedelta(hours=12)
            else time(middle.hour)
        )
        day, begins, ends, zone = st.columns([3, 2, 2, 4])
        self.day = day.date_input("Day", middle.date(), format="YYYY-MM-DD")
        self.start = begins.time_input("From", start, step=600)
        self.end = ends.time_input("Until", time((start.hour + 2) % 24), step=600)
        self.zone = zone.selectbox("These times are in", zones, zones.index(local))

    def __str__(self) -> str:
        return f"{self.start:%H:%M}–{self.end:%H:%M}"

    def checked(self) -> dict[str, Any]:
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

    def in_utc(self) -> dict[str, Any]:
        """The period of a what-if that is being added. From then on, times are shown in its zone."""
        period, self.session.zone = self.checked(), self.zone
        return period


def local_zone(session: Session, scenario: Scenario) -> str:
    """The visitor's own; or until they choose one, that of most departures."""
    if session.zone != "UTC":
        return session.zone
    zones = scenario.flights["origin"].map(scenario.airports.set_index("airport")["timezone"])
    return next((zone for zone in zones.value_counts().index if zone), "UTC")


@cached(LRUCache(4), key=lambda scenario: scenario.fingerprint(), lock=threading.Lock())
def filed_day(scenario: Scenario) -> Loads:
    """The demand, before anything is solved."""
    problem = build_problem(scenario)
    return loads_of_plan(problem, filed_plan(problem))


def pick_resource(scenario: Scenario, kinds: list[str], *, busiest_first: bool = False) -> tuple[Any, str]:
    resources = filed_day(scenario).problem.resources
    full_names = {"sector": scenario.sectors.set_index("sector")["name"].to_dict()}
    full_names |= dict.fromkeys(("departure", "arrival"), scenario.airports.set_index("airport")["name"].to_dict())

    def words(resource: int) -> str:
        text, full = (
            resources.describe(resource),
            full_names.get(resources.kinds[resource], {}).get(resources.names[resource]),
        )
        return text[0].upper() + text[1:] + (f" · {full}" if full else "")

    choices = [resource for kind in kinds for resource in range(resources.rows[kind].start, resources.rows[kind].stop)]
    if busiest_first:
        traffic = np.bincount(filed_day(scenario).visits["resource"], minlength=len(resources.names))
        choices.sort(key=lambda resource: -traffic[resource])
    if not choices:
        raise InputError(f"This scenario has no {kinds[0]}s.")
    chosen = st.selectbox("Where", choices, format_func=words, help="Type to search.")
    return resources.kinds[chosen], resources.names[chosen]
