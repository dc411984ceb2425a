"""Finding flights in the schedule, and explaining one."""

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.charts import delays
from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard.views.maps import show_map
from atfm_core.dashboard.widgets import literal, show_chart, show_table
from atfm_core.studies import explanations
from atfm_core.studies.briefing import Briefing
from atfm_core.studies.fairness import GROUPINGS, delay_by, groupings_of

_FILTERS = {"Delayed": "departure_delay_minutes > 0", "Rerouted": "rerouted", "Cancelled": "status == 'cancelled'"}
_COLUMNS = [
    "flight",
    "airline",
    "origin",
    "destination",
    "status",
    "scheduled_departure",
    "departure_delay_minutes",
    "arrival_delay_minutes",
    "rerouted",
    "cost",
    "estimated_cost_eur",
    "departure",
    "arrival",
    "aircraft",
    "route",
]
_TIMELINE_ROWS = 60


def filtered_schedule(schedule: pd.DataFrame) -> pd.DataFrame:
    words = st.text_input(
        "Find", placeholder="A flight, airline, airport or waypoint", key="find", persist_state="session"
    )
    only = st.segmented_control("Only", list(_FILTERS), key="only", persist_state="session")
    shown = schedule.query(_FILTERS[only]) if only else schedule
    searched = shown["flight"] + " " + shown["origin"] + " " + shown["destination"] + " " + shown["route"]
    searched += " " + shown.get("airline", "")
    for word in words.split():
        searched = searched[searched.str.contains(word, case=False, regex=False)]
    return shown.loc[searched.index]


def flight_list(briefing: Briefing, shown: pd.DataFrame) -> None:
    rows = show_table(shown.filter(_COLUMNS), height=290, on_select="rerun", selection_mode="single-row").selection.rows
    name = shown["flight"].iloc[rows[0]] if rows and rows[0] < len(shown) else shown["flight"][shown["cost"].idxmax()]
    st.caption(
        f"{len(shown):,} of {len(briefing.result.schedule):,} flights. Tick a row to explain it; else the costliest is."
    )
    flight = briefing.result.scenario.flights["flight"].tolist().index(name)
    st.markdown(f"**{literal(explanations.verdict(briefing, flight))}**")
    obstacles = explanations.obstacles(briefing, flight)
    left, right = st.columns(2)
    with left:
        if len(obstacles):
            show_table(obstacles, "What is in the way", height=min(330, 37 * (len(obstacles) + 1)))
        else:
            st.success("Nothing on its filed trajectory is full or closed.")
    with right:
        scene = Scene(
            briefing, flights=np.array([flight]), marked=obstacles.query("kind != 'measure'").index.unique().to_numpy()
        )
        show_map(scene, 330, scene.planned_and_filed(), width=420)


def timeline(briefing: Briefing, shown: pd.DataFrame, zone: str) -> None:
    if len(shown) > _TIMELINE_ROWS:
        st.caption(f"The {_TIMELINE_ROWS} costliest of {len(shown):,} flights. Use Find to see others.")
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
