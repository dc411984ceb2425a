"""The parts of the Capacity page. A place is given by the number of its resource or its measure."""

import pandas as pd
import streamlit as st

from atfm_core.charts.demand import demand_chart, telling_period, usual_period, worst_hour_words
from atfm_core.charts.loads import fullness_map
from atfm_core.charts.risk import band_chart, overload_chart
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views.promise import promise_notice
from atfm_core.dashboard.widgets import csv_button, filed_switch, show_chart, show_table
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.demand import PERIODS
from atfm_core.reporting.measure_series import series_name
from atfm_core.reporting.story import duration
from atfm_core.reporting.trouble import PLACE_KINDS

_ROWS_OF_THE_GRID = 12


def kind_picker(briefing: Briefing) -> pd.DataFrame:
    """The rows of `briefing.limits` that are of the chosen kind. It opens on the kind of the most pressed."""
    limits = briefing.limits
    kinds = [kind for kind in PLACE_KINDS if (limits["kind"] == kind).any()]
    if not kinds:
        return limits
    kind = st.segmented_control(
        "Kind of place",
        kinds,
        default=limits["kind"].iloc[0],
        required=True,
        format_func=lambda kind: f"{kind.capitalize()}s",
        key=f"kind-{briefing.problem.settings.title}",
        persist_state="session",
    )
    return limits[limits["kind"] == kind]


def place_picker(briefing: Briefing, places: pd.DataFrame) -> int | None:
    """The choice is kept by name, so that it outlasts a new plan."""
    if places.empty:
        return None
    numbers = {series_name(briefing.problem, number): number for number in places.index}
    names, kept = list(numbers), st.session_state.get("place")
    key = f"place-{hash(tuple(names))}"
    name = st.selectbox(
        "Place, the most pressed first",
        names,
        names.index(kept) if kept in numbers else 0,
        key=key,
        on_change=lambda: st.session_state.update(place=st.session_state.get(key)),
    )
    return numbers[name]


def period_picker(briefing: Briefing, number: int) -> int:
    usual = telling_period(briefing, number)
    return st.segmented_control(
        "Bars of",
        PERIODS,
        default=usual,
        required=True,
        format_func="{} min".format,
        key=f"period-{usual}",
        persist_state="session",
    )


def demand(briefing: Briefing, number: int, minutes: int, zone: str) -> None:
    st.markdown(worst_hour_words(briefing, number, zone))
    show_chart(demand_chart(briefing, number, zone, minutes, 340), key="load")
    if number >= briefing.problem.first_measure or briefing.problem.resources.is_rate(number):
        st.caption(
            "A rate holds over any span of its length, not just over those of the clock. So a bar may stand a little "
            "above the line and be allowed, or below it and be **bunched** (▼): too many flights within a part of it."
        )
    else:
        st.caption(briefing.shown_load(number).explanation)


def all_places(briefing: Briefing, places: pd.DataFrame, zone: str) -> None:
    problem = briefing.problem
    if len(limited := places.query("has_limit").index[:_ROWS_OF_THE_GRID]):
        is_filed = filed_switch("The grid shows the day", "grid-view")
        show_chart(fullness_map(briefing, list(limited), zone, usual_period(briefing), is_filed), key="fullness")
        st.caption(
            "The darker the grey, the nearer to the limit. A red cell is over it, by the number shown. "
            "▼ is over it for a part of the period."
        )
    if len(over := places.query("minutes_over_as_filed > 0 or minutes_over_as_planned > 0")):
        table = over[["minutes_over_as_filed", "minutes_over_as_planned"]]
        table.insert(0, "place", [series_name(problem, number) for number in over.index])
        show_table(table, f"Over a limit: {duration(table['minutes_over_as_filed'].sum())} in all, as filed")
    csv_button("Every load as CSV", briefing.result.loads, "loads.csv")


def risk(session: Session, briefing: Briefing, number: int) -> None:
    if number >= briefing.problem.first_measure:
        st.info("An hourly rate or a measure is a rule for the plan, and is not replayed. Choose another place.")
    elif not (session.has("replay") and session.has("filed_replay")):
        st.info("The replay will appear here once it is done.")
    else:
        st.caption(f"{briefing.draws:,} days with random departure times, speeds and capacities; the same for both.")
        if briefing.problem.resources.kinds[number] == "sector":
            promise_notice(session, briefing, st.empty())
            for column, filed in zip(st.columns(2), (True, False), strict=True):
                with column:
                    show_chart(band_chart(briefing, number, session.zone, filed), key=f"bands-{filed}")
        show_chart(overload_chart(briefing, number, session.zone), key="overload")


def true_peaks(briefing: Briefing) -> None:
    if briefing.true_peaks.empty:
        st.success("This plan was checked only at the start of each slot, but it keeps its limits at every minute too.")
        return
    st.caption(
        "The plan and the bars were checked only at the start of each slot. These places pass their limits in between. "
        "To prevent that, set **Limits hold** to **At every minute**, under **More settings → Slots and windows**."
    )
    show_table(briefing.true_peaks, "True peaks over the limit")
