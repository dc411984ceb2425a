"""The slot list, and its downloads."""

import pandas as pd
import streamlit as st

from atfm_core.dashboard.widgets import csv_button, download, show_table
from atfm_core.studies.briefing import Briefing
from atfm_core.studies.comparison import Comparison
from atfm_core.studies.slots.messages import slot_messages
from atfm_core.studies.slots.slot_list import changes, changes_since_given

_SHOWN = [
    "callsign",
    "airline",
    "origin",
    "destination",
    "off_block_utc",
    "earlier_ctot_utc",
    "ctot_utc",
    "delay_minutes",
    "cause",
    "rerouted",
    "status",
    "change",
]


def slot_table(briefing: Briefing, slots: pd.DataFrame) -> None:
    """Cancelled flights first, and then the worst delays. After a re-plan, at first only those that have changed."""
    st.caption(
        "A flight may take off from 5 minutes before its calculated take-off time (CTOT) to 10 minutes after. The "
        "cause is the limit that rules out the most of its earlier times. Find and Only also filter the downloads."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        is_replan = len(briefing.result.scenario.allocations) > 0
        if is_replan and st.toggle("Only the slots that have changed", value=True):
            slots = changes_since_given(briefing.result, slots)
            _downloads(slots, "Changed slots as CSV", "Messages for the changes")
        else:
            _downloads(slots, "Slots as CSV", "Slot messages")
    shown = slots.filter(_SHOWN).sort_values("delay_minutes", ascending=False, na_position="first", kind="stable")
    show_table(shown if (shown["airline"] != "").any() else shown.drop(columns="airline"), height=520)


def changed_slots(comparison: Comparison) -> None:
    with st.container(horizontal=True):
        _downloads(changes(comparison.b.slots, comparison.a.slots), "Changed slots as CSV", "Messages for the changes")


def _downloads(slots: pd.DataFrame, table_label: str, messages_label: str) -> None:
    csv_button(table_label, slots, "slots.csv", help="With each window and route. Times are in UTC.")
    download(messages_label, lambda: slot_messages(slots), "slots.txt", help="In the style of ADEXP. Times are in UTC.")
