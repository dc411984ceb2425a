"""Forms for the measures that a flow manager takes. Each shows the demand, and the new rate over it."""

from functools import partial
from typing import Any

import streamlit as st

from atfm_core.charts.demand import rate_unit
from atfm_core.charts.measures import measure_chart
from atfm_core.common.wording import counted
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
from atfm_core.dashboard.widgets import show_chart
from atfm_core.model.measures import stated_measure
from atfm_core.reporting.place_names import place_names
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.effects import busiest_hour, measure_effect
from atfm_core.studies.what_ifs.kinds import FlowMeasure

_USUAL_SHARE_OF_PEAK = 0.75  # a rate that bites, but leaves the day flyable


def _hourly_form(resource_kind: str, kind: str, noun: str, session: Session, scenario: Scenario) -> Builder:
    where, rate = st.columns([3, 2])
    with where:
        _, place = pick_resource(scenario, [resource_kind])
    usual = max(1, round(_USUAL_SHARE_OF_PEAK * busiest_hour(filed_day(scenario), kind, place)))
    count = rate.number_input(f"{noun.capitalize()} an hour", 0, 10_000, **entry(f"rate-{kind}-{place}", usual))
    name = f"{place} at {count} {noun} an hour"
    return _with_demand(session, scenario, name, kinds=(kind,), at=place, count=count)


def _spacing_form(kind: str, words: str, session: Session, scenario: Scenario) -> Builder:
    where, spacing = st.columns([3, 2])
    with where:
        _, place = pick_resource(scenario, [kind])
    minutes = spacing.number_input("Minutes apart", 1, 240, **entry(f"apart-{kind}", 5))
    name = f"{minutes} min {words} {place}"
    return _with_demand(session, scenario, name, kinds=(kind,), at=place, count=1, per_minutes=minutes)


def _ground_stop_form(session: Session, scenario: Scenario) -> Builder:
    _, airport = pick_resource(scenario, ["arrival"], "Airport")
    kinds = {
        "Flights bound for it": ("arrival",),
        "Flights leaving it": ("departure",),
        "Both": ("arrival", "departure"),
    }
    held: Any = st.radio(
        "Hold", horizontal=True, help="None of them lands, or leaves, in the period.", **choice("hold", kinds)
    )
    return _with_demand(session, scenario, f"Ground stop at {airport}", kinds=kinds[held], at=airport, count=0)


def _with_demand(session: Session, scenario: Scenario, usual_name: str, **fields: Any) -> Builder:
    """The rest of every form: the period, the flights that are meant, and what the rate would do to them."""
    period, airports = PeriodInputs(session, scenario), scenario.airports["airport"].tolist()
    words = place_names(filed_day(scenario).problem).airport
    for column, end, label in zip(st.columns(2), ("origins", "destinations"), ("from", "to"), strict=True):
        codes = column.multiselect(
            f"Only flights {label}", placeholder="Any airport", **choices(f"only-{end}", airports, words)
        )
        fields[end] = " ".join(codes)
    words_on_routes = "A flight counts by the route that it filed. Others are then not rerouted this way."
    waypoints = scenario.waypoints["waypoint"].tolist()
    chosen = st.multiselect(
        "Only flights by way of", placeholder="Any waypoint", help=words_on_routes, **choices("only-by", waypoints)
    )
    fields["waypoints"] = " ".join(chosen)
    with previewing():
        _show_demand(scenario, FlowMeasure(name=usual_name, **fields, **period.in_utc()), period.zone)
    return lambda title: FlowMeasure(name=title or f"{usual_name}, {period}", **fields, **period.in_utc())


def _show_demand(scenario: Scenario, what_if: FlowMeasure, zone: str) -> None:
    day = filed_day(scenario)
    problem = day.problem
    for row in what_if.rows.to_dict("records"):
        measure = stated_measure(row, scenario, problem.network, problem.corridors, problem.timeline)
        effect, rate = measure_effect(day, measure), 60 * what_if.count / what_if.per_minutes
        now = "none" if effect.present_rate is None else f"{effect.present_rate:.3g}"
        is_for_all = not measure.is_filtered
        then = min(rate, effect.present_rate) if is_for_all and effect.present_rate is not None else rate
        before_and_after({f"Limit ({rate_unit(measure.kind, 60).lower()})": (now, f"{round(then, 1):g}")})
        words = f"As filed, the period has **{counted(effect.flights, 'flight')}** there"
        if effect.flights and what_if.count:
            words += f", up to **{effect.filed_peak:,}** in {what_if.per_minutes} minutes"
        outcome = "Some must move." if effect.is_broken else "None need move."
        st.markdown(f"{words}. {outcome if effect.flights else ''}")
        show_chart(measure_chart(problem, measure, day.legs, None, zone), key=f"demand-{measure.kind}")


MEASURE_FORMS: dict[str, Form] = {
    "Ground delay programme": partial(_hourly_form, "arrival", "arrival", "arrivals"),
    "Ground stop": _ground_stop_form,
    "Regulation": partial(_hourly_form, "sector", "entry", "entries"),
    "Minutes in trail": partial(_spacing_form, "waypoint", "in trail at"),
    "Minimum departure interval": partial(_spacing_form, "departure", "between departures at"),
}
