"""Adding what-ifs, and switching them on and off."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import streamlit as st
from pydantic import ValidationError

from atfm_core.common.errors import InputError
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, zone_choices
from atfm_core.files.time_zones import in_zone, to_utc
from atfm_core.model.problem import build_problem
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlightRule, Growth, Storm, WhatIf

# Each form draws its widgets and returns what builds the what-if from their values and a name.
Builder = Callable[[str], WhatIf]


class _PeriodInputs:
    """A day, two clock times and their zone. An end that is not after the start is on the next day."""

    def __init__(self, session: Session, scenario: Scenario) -> None:
        self.session, self.scenario = session, scenario
        zones = zone_choices(scenario, session.zone)
        local = session.zone if session.zone != "UTC" else _busiest_zone(scenario)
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

    def in_utc(self) -> dict[str, Any]:
        start, end = (datetime.combine(self.day, clock) for clock in (self.start, self.end))
        try:
            start, end = (
                to_utc(start, self.zone, "first"),
                to_utc(end + timedelta(days=end <= start), self.zone, "second"),
            )
        except ValueError as error:
            raise InputError(f"That time {error}.") from None
        starts = build_problem(self.scenario).timeline.slot_starts
        if end <= starts[0] or start > starts[-1]:
            first, last = in_zone(starts[[0, -1]], self.zone)
            raise InputError(
                f"Nothing flies then. The day runs from {first:%b %d, %H:%M} to {last:%b %d, %H:%M} ({self.zone})."
            )
        self.session.zone = self.zone
        return {"start": start, "end": end}


def _busiest_zone(scenario: Scenario) -> str:
    zones = scenario.flights["origin"].map(scenario.airports.set_index("airport")["timezone"])
    return next((zone for zone in zones.value_counts().index if zone), "UTC")


def _pick_resource(scenario: Scenario, kinds: list[str]) -> tuple[Any, str]:
    resources = build_problem(scenario).resources
    full_names = {"sector": scenario.sectors.set_index("sector")["name"].to_dict()}
    full_names |= dict.fromkeys(("departure", "arrival"), scenario.airports.set_index("airport")["name"].to_dict())

    def words(resource: int) -> str:
        text, full = (
            resources.describe(resource),
            full_names.get(resources.kinds[resource], {}).get(resources.names[resource]),
        )
        return text[0].upper() + text[1:] + (f" · {full}" if full else "")

    choices = [resource for kind in kinds for resource in range(resources.rows[kind].start, resources.rows[kind].stop)]
    chosen = st.selectbox("Where", choices, format_func=words, help="Type to search.")
    return resources.kinds[chosen], resources.names[chosen]


def _capacity_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = _pick_resource(scenario, ["sector", "departure", "arrival", "waypoint", "link"])
    left, right = st.columns(2)
    amount = left.number_input("New capacity", 0.0, 1e6, 50.0, 5.0, "%g")
    units = {"percent": "% of what it has", "number": "aircraft (per slot at airports and waypoints)"}
    how: Any = right.selectbox("In", list(units), format_func=units.__getitem__)
    period, unit = _PeriodInputs(session, scenario), "%" if how == "percent" else ""
    subject = name if kind in ("sector", "link", "waypoint") else f"{name} {kind}s"
    return lambda title: CapacityChange(
        name=title or f"{subject} at {amount:g}{unit}, {period}",
        targets=((kind, name),),
        how=how,
        amount=amount,
        slot_minutes=scenario.settings.slot_minutes,
        **period.in_utc(),
    )


def _closure_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = _pick_resource(scenario, ["sector", "waypoint", "link"])
    targets, network = [(kind, name)], build_problem(scenario).network
    if st.checkbox("Close a link in both directions", value=True) and kind == "link":
        link = [network.links.get_loc(name)]
        targets += [
            (kind, network.links[back])
            for back in network.links_between(network.head[link], network.tail[link])
            if back >= 0
        ]
    period = _PeriodInputs(session, scenario)
    return lambda title: CapacityChange(
        name=title or f"{name} closed, {period}", targets=tuple(targets), how="number", amount=0, **period.in_utc()
    )


def _ground_stop_form(session: Session, scenario: Scenario) -> Builder:
    names = scenario.airports.set_index("airport")["name"].to_dict()
    airport = st.selectbox(
        "Airport", list(names), format_func=lambda code: f"{code} · {names[code]}".removesuffix(" · ")
    )
    kinds: dict[str, Any] = {
        "Flights bound for it": ["arrival"],
        "Flights leaving it": ["departure"],
        "Both": ["departure", "arrival"],
    }
    held = st.radio("Hold", list(kinds), index=2, horizontal=True, help="None of them lands, or leaves, in the period.")
    period, targets = _PeriodInputs(session, scenario), tuple((kind, airport) for kind in kinds[held])
    return lambda title: CapacityChange(
        name=title or f"Ground stop at {airport}, {period}", targets=targets, how="number", amount=0, **period.in_utc()
    )


def _storm_form(session: Session, scenario: Scenario) -> Builder:
    network = build_problem(scenario).network
    near, latitude, longitude, size = st.columns([4, 2, 2, 2])
    point = near.selectbox("Centred on", range(len(network.points))[::-1], format_func=lambda p: network.points[p])
    lat = latitude.number_input("or latitude", -90.0, 90.0, None)
    lon = longitude.number_input("and longitude", -180.0, 180.0, None)
    radius = size.number_input("Radius (NM)", 1.0, 3000.0, 40.0, 10.0, "%g")
    period = _PeriodInputs(session, scenario)

    def build(title: str) -> Storm:
        if (lat is None) != (lon is None):
            raise InputError("Give both a latitude and a longitude, or neither.")
        centre = (network.lat[point], network.lon[point]) if lat is None or lon is None else (lat, lon)
        where = network.points[point] if lat is None else f"{lat:g}, {lon:g}"
        storm = Storm(
            name=title or f"Storm at {where}, {period}",
            lat=centre[0],
            lon=centre[1],
            radius_nm=radius,
            **period.in_utc(),
        )
        if not storm.covered(scenario):
            raise InputError("That circle covers no link, waypoint or airport.")
        return storm

    return build


def _growth_form(session: Session, scenario: Scenario) -> Builder:
    percent = st.slider("Traffic, as a share of the timetable", 50, 300, 120, 5, "%d%%")
    st.caption("Added flights are synthetic copies, up to three slots from their originals.")
    return lambda title: Growth(name=title or f"Traffic at {percent}%", percent=percent)


def _flights_form(session: Session, scenario: Scenario) -> Builder:
    table = scenario.flights
    words = dict(
        zip(table["flight"], table["flight"] + " · " + table["origin"] + " → " + table["destination"], strict=True)
    )
    flights = st.multiselect("Flights", list(words), format_func=words.__getitem__)
    left, right = st.columns(2)
    exempt = (
        left.radio(
            "Give them", ["Priority", "Exemption"], horizontal=True, help="An exempt flight always flies as filed."
        )
        == "Exemption"
    )
    priority = right.number_input("Priority (times their costs)", 0.0, 1e6, 10.0, 1.0, "%g")

    def build(title: str) -> FlightRule:
        if not flights:
            raise InputError("Choose at least one flight.")
        who = flights[0] if len(flights) == 1 else f"{len(flights)} flights"
        usual = f"{who} exempt" if exempt else f"Priority {priority:g} for {who}"
        return FlightRule(name=title or usual, flights=tuple(flights), priority=None if exempt else priority)

    return build


_FORMS = {
    "Capacity": _capacity_form,
    "Closure": _closure_form,
    "Ground stop": _ground_stop_form,
    "Storm": _storm_form,
    "Traffic": _growth_form,
    "Priority": _flights_form,
}


def what_if_tab(session: Session) -> None:
    form, listing = st.columns([3, 2], gap="medium")
    with form:
        _new_what_if(session)
    with listing:
        _what_if_list(session)


def _new_what_if(session: Session) -> None:
    try:
        scenario = session.draft.scenario
    except InputError:
        st.info("Mend the problem that the sidebar names first.")
        return
    if scenario.flights.empty:
        st.info("Add flights under Tables first.")
        return
    kind = st.segmented_control("What if…", list(_FORMS), default="Capacity", required=True, key="what-if-kind")
    with st.form(f"what-if-{kind}-{scenario.settings.title}", enter_to_submit=False):
        build = _FORMS[str(kind)](session, scenario)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            title = st.text_input("Name", placeholder="Optional", max_chars=80).strip()
            submitted = st.form_submit_button("Add and solve", type="primary")
    if submitted:
        try:
            session.revise(replace(session.draft, what_ifs=(*session.draft.what_ifs, build(title))))
        except (InputError, ValidationError) as error:
            st.error(literal(error))
        else:
            st.rerun()


def _what_if_list(session: Session) -> None:
    what_ifs = session.draft.what_ifs

    def put(position: int, *replacement: WhatIf) -> None:
        with session.reporting():
            session.revise(
                replace(session.draft, what_ifs=(*what_ifs[:position], *replacement, *what_ifs[position + 1 :]))
            )

    def switch(position: int, enabled: bool) -> None:
        if enabled != what_ifs[position].enabled:
            put(position, what_ifs[position].model_copy(update={"enabled": enabled}))

    st.markdown("**What-ifs on this scenario**")
    if not what_ifs:
        st.info("None yet. Describe one on the left and press **Add and solve**.")
    for position, what_if in enumerate(what_ifs):
        key = f"{position}-{session.edition}"
        with st.container(border=True, gap=None):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.toggle(
                    literal(what_if.name),
                    what_if.enabled,
                    width="stretch",
                    wrap=True,
                    **session.controls.bind(f"on-{position}", what_if.enabled, partial(switch, position)),
                )
                st.button("Remove", key=f"remove-{key}", on_click=put, args=[position], type="tertiary")
            if isinstance(what_if, CapacityChange | Storm) and what_if.start and what_if.end:
                start, end = in_zone([what_if.start, what_if.end], session.zone)
                st.caption(literal(f"{start:%b %d, %H:%M} to {end:%b %d, %H:%M} ({session.zone})"))
    if what_ifs:
        st.page_link(script_of("compare"), label="See what it costs, and who is hit", icon=":material/arrow_forward:")
