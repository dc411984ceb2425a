"""Forms for what happens to the day: its capacities, its weather and its traffic."""

from typing import Any

import numpy as np
import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.what_ifs.inputs import Builder, Form, PeriodInputs, filed_day, pick_resource
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlightRule, Growth, Storm


def _capacity_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = pick_resource(scenario, ["sector", "departure", "arrival", "waypoint", "link"])
    left, right = st.columns(2)
    amount = left.number_input("New capacity", 0.0, 1e6, 50.0, 5.0, "%g")
    is_rate = kind not in ("sector", "link")
    in_numbers = f"flights in {scenario.settings.slot_minutes} minutes" if is_rate else "aircraft at one time"
    units = {"percent": "% of what it has", "number": in_numbers}
    how: Any = right.selectbox("In", list(units), format_func=units.__getitem__)
    st.caption(_change_in_words(scenario, kind, name, amount, is_percent=how == "percent"))
    period, unit = PeriodInputs(session, scenario), "%" if how == "percent" else ""
    subject = name if kind in ("sector", "link", "waypoint") else f"{name} {kind}s"
    return lambda title: CapacityChange(
        name=title or f"{subject} at {amount:g}{unit}, {period}",
        targets=((kind, name),),
        how=how,
        amount=amount,
        slot_minutes=scenario.settings.slot_minutes,
        **period.in_utc(),
    )


def _change_in_words(scenario: Scenario, kind: str, name: str, amount: float, *, is_percent: bool) -> str:
    resources, slot_minutes = filed_day(scenario).problem.resources, scenario.settings.slot_minutes
    usual = float(np.median(resources.capacity[resources.find(kind, name)]))
    new = usual * amount / 100 if is_percent and amount else amount

    def words(capacity: float) -> str:
        if kind in ("sector", "link"):
            return f"{capacity:.3g} aircraft at one time"
        per_hour = np.floor(capacity) * 60 / slot_minutes
        return (
            "no limit" if np.isinf(capacity) else f"{capacity:.3g} in {slot_minutes} minutes ({per_hour:.0f} an hour)"
        )

    direction = "**raises** it to" if new > usual else "makes that"
    measures = {"arrival": "Ground delay programme", "sector": "Regulation"}
    hint = f" For a rate by the hour, choose **{measures[kind]}** above." if kind in measures else ""
    return f"It usually has {words(usual)}. This {direction} {words(new)}.{hint}"


def _closure_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = pick_resource(scenario, ["sector", "waypoint", "link"])
    targets, network = [(kind, name)], filed_day(scenario).problem.network
    if st.checkbox("Close a link in both directions", value=True) and kind == "link":
        link = [network.links.get_loc(name)]
        targets += [
            (kind, network.links[back])
            for back in network.links_between(network.head[link], network.tail[link])
            if back >= 0
        ]
    period = PeriodInputs(session, scenario)
    return lambda title: CapacityChange(
        name=title or f"{name} closed, {period}", targets=tuple(targets), how="number", amount=0, **period.in_utc()
    )


def _storm_form(session: Session, scenario: Scenario) -> Builder:
    network = filed_day(scenario).problem.network
    near, latitude, longitude, size = st.columns([4, 2, 2, 2])
    point = near.selectbox("Centred on", range(len(network.points))[::-1], format_func=lambda p: network.points[p])
    lat = latitude.number_input("or latitude", -90.0, 90.0, None)
    lon = longitude.number_input("and longitude", -180.0, 180.0, None)
    radius = size.number_input("Radius (NM)", 1.0, 3000.0, 40.0, 10.0, "%g")
    period = PeriodInputs(session, scenario)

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
        if not storm.covered(network):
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


EVENT_FORMS: dict[str, Form] = {
    "Capacity": _capacity_form,
    "Closure": _closure_form,
    "Storm": _storm_form,
    "Traffic": _growth_form,
    "Priority": _flights_form,
}
