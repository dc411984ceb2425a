"""Forms for what happens to the day: its capacities, its weather and its traffic."""

from typing import Any

import numpy as np
import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, first_few
from atfm_core.dashboard.entries import choice, choices, entry
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.what_ifs.inputs import (
    Builder,
    Form,
    PeriodInputs,
    before_and_after,
    filed_day,
    pick_resource,
    previewing,
)
from atfm_core.dashboard.what_ifs.storm_form import storm_form
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.effects import capacity_effect
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlightRule, Growth


def _capacity_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = pick_resource(scenario, ["sector", "arrival", "departure", "waypoint", "link"])
    resources = filed_day(scenario).problem.resources
    units = {"percent": "% of what it has", "number": _unit(kind, scenario)}
    if np.isinf(resources.capacity[resources.find(kind, name)]).any():
        del units["percent"]
    left, right = st.columns(2)
    how: Any = right.selectbox("In", **choice(f"capacity-in-{len(units)}", units, units.__getitem__))
    usual, step = (50.0, 5.0) if how == "percent" else (2.0, 1.0)
    amount = left.number_input("New capacity", 0.0, 1e6, step=step, format="%g", **entry(f"capacity-{how}", usual))
    period = PeriodInputs(session, scenario)
    subject = name if kind in ("sector", "link", "waypoint") else f"{name} {kind}s"

    def build(title: str) -> CapacityChange:
        return CapacityChange(
            name=title or f"{subject} at {amount:g}{'%' if how == 'percent' else ''}, {period}",
            targets=((kind, name),),
            how=how,
            amount=amount,
            slot_minutes=scenario.settings.slot_minutes,
            **period.in_utc(),
        )

    with previewing():
        _show_effect(scenario, build(""))
    if measure := {"arrival": "Ground delay programme", "sector": "Regulation"}.get(kind):
        st.caption(f"For a rate by the hour, choose **{measure}** above.")
    return build


def _unit(kind: str, scenario: Scenario) -> str:
    is_rate = kind not in ("sector", "link")
    return f"flights in {scenario.settings.slot_minutes} minutes" if is_rate else "aircraft at one time"


def _show_effect(scenario: Scenario, change: CapacityChange) -> None:
    effect, unit = capacity_effect(filed_day(scenario), change), _unit(change.targets[0][0], scenario)

    def words(figure: float | None) -> str:
        return "set by the solve" if figure is None else "none" if np.isinf(figure) else f"{round(figure, 1):g}"

    before_and_after(
        {
            f"Capacity ({unit})": (words(effect.now.capacity), words(effect.then.capacity)),
            "Limit, after the margin": (
                words(effect.now.limit),
                ("about " if effect.then.is_rough else "") + words(effect.then.limit),
            ),
        }
    )
    rise = " This **raises** the capacity." if effect.then.capacity > effect.now.capacity else ""
    st.markdown(f"As filed, the period has up to **{counted(effect.filed_peak, 'flight')}** there.{rise}")


def _closure_form(session: Session, scenario: Scenario) -> Builder:
    kind, name = pick_resource(scenario, ["sector", "waypoint", "link"])
    targets, network = [(kind, name)], filed_day(scenario).problem.network
    if kind == "link" and st.checkbox("Close it in both directions", **entry("both-directions", True)):
        link = [network.links.get_loc(name)]
        backs = network.links_between(network.head[link], network.tail[link])
        targets += [(kind, network.links[back]) for back in backs if back >= 0]
    period = PeriodInputs(session, scenario)

    def build(title: str) -> CapacityChange:
        title = title or f"{name.replace('>', ' → ')} closed, {period}"
        return CapacityChange(name=title, targets=tuple(targets), how="number", amount=0, **period.in_utc())

    with previewing():
        _show_effect(scenario, build(""))
    return build


def _growth_form(session: Session, scenario: Scenario) -> Builder:
    percent = st.slider("Traffic, as a share of the timetable", 50, 300, step=5, format="%d%%", **entry("traffic", 120))
    before_and_after({"Flights": (f"{len(scenario.flights):,}", f"{round(len(scenario.flights) * percent / 100):,}")})
    st.caption(
        "Capacities and limits stay as they are. Added flights are synthetic copies, near their originals' times."
    )
    return lambda title: Growth(name=title or f"Traffic at {percent}%", percent=percent)


def _flights_form(session: Session, scenario: Scenario) -> Builder:
    table = scenario.flights
    words = dict(
        zip(table["flight"], table["flight"] + " · " + table["origin"] + " → " + table["destination"], strict=True)
    )
    flights = st.multiselect("Flights", **choices("favoured-flights", words, words.__getitem__))
    left, right = st.columns(2)
    favour = choice("favour", ["Priority", "Exemption"])
    exempt = (
        left.radio("Give them", horizontal=True, help="An exempt flight always flies as filed.", **favour)
        == "Exemption"
    )
    priority = right.number_input(
        "Priority (times their costs)", 0.0, 1e6, step=1.0, format="%g", disabled=exempt, **entry("priority", 10.0)
    )
    if len(picked := table[table["flight"].isin(flights)]):
        now = picked["priority"].map("× {:g}".format).where(~picked["exempt"], "exempt").unique()
        before_and_after(
            {"Weight of their costs": (first_few(list(now), 3), "exempt" if exempt else f"× {priority:g}")}
        )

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
    "Storm": storm_form,
    "Traffic": _growth_form,
    "Priority": _flights_form,
}
