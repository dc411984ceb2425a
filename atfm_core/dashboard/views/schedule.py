"""Finding flights in the schedule, and explaining one."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.charts import delays
from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard.map.maps import show_map
from atfm_core.dashboard.widgets import literal, show_chart, show_table
from atfm_core.reporting import explanations
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.fairness import GROUPINGS, delay_by, groupings_of
from atfm_core.reporting.place_names import limit_name, place_names

_FILTERS = {"Delayed": "departure_delay_minutes > 0", "Rerouted": "rerouted", "Cancelled": "status == 'cancelled'"}
_TIMELINE_ROWS = 60


def filtered_schedule(briefing: Briefing) -> pd.DataFrame:
    kept: dict[str, Any] = {"persist_state": "session", "label_visibility": "collapsed"}
    words = st.text_input("Find", placeholder="Find a flight, airline or place", key="find", **kept)
    only = st.segmented_control("Only", list(_FILTERS), key="only", **kept)
    shown = briefing.result.schedule.query(_FILTERS[only]) if only else briefing.result.schedule
    if not words.strip():
        return shown
    airport = cache(place_names(briefing.problem).airport)
    searched = shown["flight"] + " " + shown["route"] + " " + shown.get("airline", "")
    searched += " " + shown["origin"].map(airport).astype("str") + " " + shown["destination"].map(airport).astype("str")
    for word in words.split():
        searched = searched[searched.str.contains(word, case=False, regex=False)]
    return shown.loc[searched.index]


def explain_flight(briefing: Briefing, name: str) -> None:
    flight = briefing.result.scenario.flights["flight"].tolist().index(name)
    st.markdown(f"**{literal(explanations.verdict(briefing, flight))}**")
    obstacles = explanations.obstacles(briefing, flight)
    left, right = st.columns(2)
    with left:
        if len(obstacles):
            places = [limit_name(briefing.problem, number) for number in obstacles.index]
            table = obstacles.assign(name=places).drop(columns="kind").rename(columns={"name": "place"})
            show_table(table, "What is in the way", height=min(290, 37 * (len(obstacles) + 1)))
        else:
            st.success("Nothing on its filed trajectory is full or closed.")
    with right:
        marked = obstacles.query("kind != 'measure'").index.unique().to_numpy()
        scene = Scene(briefing, flights=np.array([flight]), marked=marked)
        show_map(scene, 330, scene.planned_and_filed())


def timeline(briefing: Briefing, shown: pd.DataFrame, zone: str) -> None:
    if len(shown) > _TIMELINE_ROWS:
        st.caption(f"The {_TIMELINE_ROWS} costliest of {len(shown):,} flights. Search to see others.")
    show_chart(delays.timeline_chart(briefing, shown.nlargest(_TIMELINE_ROWS, "cost"), zone), key="timeline")


def fairness(briefing: Briefing) -> None:
    left, right = st.columns(2)
    with left:
        show_chart(delays.delay_histogram(briefing), key="delays")
    with right:
        show_chart(delays.fairness_chart(briefing), key="fairness")
    schedule = briefing.result.schedule
    choices = groupings_of(schedule)
    grouping = st.segmented_control("By", choices, default=choices[0], required=True, format_func=GROUPINGS.__getitem__)
    chart = delays.airline_chart(briefing) if grouping == "airline" else delays.hardest_hit_chart(briefing, grouping)
    show_chart(chart, key="hardest-hit")
    show_table(delay_by(schedule, grouping), "Delay and cost")
