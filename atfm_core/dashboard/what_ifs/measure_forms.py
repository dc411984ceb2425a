"""Forms for the measures that a flow manager takes. Each shows the demand, and the new rate over it."""

from functools import partial
from typing import Any

import streamlit as st

from atfm_core.charts.measures import measure_chart
from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.what_ifs.inputs import Builder, Form, PeriodInputs, filed_day, pick_resource
from atfm_core.dashboard.widgets import literal, show_chart
from atfm_core.model.measures import stated_measure
from atfm_core.planning.passages import measure_overloads, passages
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import FlowMeasure


def _hourly_form(resource_kind: str, kind: str, noun: str, session: Session, scenario: Scenario) -> Builder:
    where, rate = st.columns([3, 1])
    with where:
        _, place = pick_resource(scenario, [resource_kind], busiest_first=True)
    count = rate.number_input(f"{noun.capitalize()} an hour", 0, 10_000, 10)
    name = f"{place} at {count} {noun} an hour"
    return _with_demand(session, scenario, name, kinds=(kind,), at=place, count=count)


def _spacing_form(kind: str, words: str, session: Session, scenario: Scenario) -> Builder:
    where, spacing = st.columns([3, 1])
    with where:
        _, place = pick_resource(scenario, [kind], busiest_first=True)
    minutes = spacing.number_input("Minutes apart", 1, 240, 5)
    name = f"{minutes} min {words} {place}"
    return _with_demand(session, scenario, name, kinds=(kind,), at=place, count=1, per_minutes=minutes)


def _ground_stop_form(session: Session, scenario: Scenario) -> Builder:
    names = scenario.airports.set_index("airport")["name"].to_dict()
    airport = st.selectbox(
        "Airport", list(names), format_func=lambda code: f"{code} · {names[code]}".removesuffix(" · ")
    )
    kinds = {
        "Flights bound for it": ("arrival",),
        "Flights leaving it": ("departure",),
        "Both": ("arrival", "departure"),
    }
    held = st.radio("Hold", list(kinds), horizontal=True, help="None of them lands, or leaves, in the period.")
    return _with_demand(session, scenario, f"Ground stop at {airport}", kinds=kinds[held], at=airport, count=0)


def _with_demand(session: Session, scenario: Scenario, usual_name: str, **fields: Any) -> Builder:
    """The rest of every form: the period, the flights that are meant, and what the rate would do to them."""
    period, airports = PeriodInputs(session, scenario), scenario.airports["airport"].tolist()
    for column, end, label in zip(st.columns(2), ("origins", "destinations"), ("from", "to"), strict=True):
        fields[end] = " ".join(column.multiselect(f"Only flights {label}", airports, placeholder="Any airport"))
    try:
        _show_demand(scenario, FlowMeasure(name=usual_name, **fields, **period.checked()), period.zone)
    except InputError as error:
        st.warning(literal(error))
    return lambda title: FlowMeasure(name=title or f"{usual_name}, {period}", **fields, **period.in_utc())


def _show_demand(scenario: Scenario, what_if: FlowMeasure, zone: str) -> None:
    day = filed_day(scenario)
    problem = day.problem
    for row in what_if.rows.to_dict("records"):
        measure = stated_measure(row, scenario, problem.network, problem.timeline)
        show_chart(measure_chart(problem, measure, day.legs, None, zone), key=f"demand-{measure.kind}")
        flights = passages(problem, day.legs, measure)["minute"].between(measure.start, measure.end - 1).sum()
        is_broken = any(measure_overloads(problem, day.legs, measure, excusing_fixed=False))
        effect = (
            "They come too close together for this rate, so some must move."
            if is_broken
            else "They fit this rate as they are."
        )
        st.caption(f"As filed, the period has {counted(flights, 'flight')} there. {effect if flights else ''}")


MEASURE_FORMS: dict[str, Form] = {
    "Ground delay programme": partial(_hourly_form, "arrival", "arrival", "arrivals"),
    "Ground stop": _ground_stop_form,
    "Regulation": partial(_hourly_form, "sector", "entry", "entries"),
    "Minutes in trail": partial(_spacing_form, "waypoint", "in trail at"),
    "Minimum departure interval": partial(_spacing_form, "departure", "between departures at"),
}
