"""Finding flights in the schedule."""

import pandas as pd
import streamlit as st

_FILTERS = {"Delayed": "departure_delay_minutes > 0", "Rerouted": "rerouted", "Cancelled": "status == 'cancelled'"}


def filtered_schedule(schedule: pd.DataFrame) -> pd.DataFrame:
    words = st.text_input("Find", placeholder="A flight, airport or waypoint", key="find", persist_state="session")
    only = st.segmented_control("Only", list(_FILTERS), key="only", persist_state="session")
    shown = schedule.query(_FILTERS[only]) if only else schedule
    searched = shown["flight"] + " " + shown["origin"] + " " + shown["destination"] + " " + shown["route"]
    for word in words.split():
        searched = searched[searched.str.contains(word, case=False, regex=False)]
    return shown.loc[searched.index]
