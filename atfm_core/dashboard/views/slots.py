"""The slot list, and its downloads."""

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.common.wording import counted
from atfm_core.dashboard.record_line import issue_button
from atfm_core.dashboard.session import current
from atfm_core.dashboard.streamlit_internals import Container
from atfm_core.dashboard.views.revisions import slot_history
from atfm_core.dashboard.views.schedule import explain_flight
from atfm_core.dashboard.widgets import csv_button, download, literal, show_table
from atfm_core.files.writing import workbook_bytes
from atfm_core.operations.revisions import news_since
from atfm_core.operations.slots.messages import slot_messages
from atfm_core.operations.slots.slot_list import changes, changes_since_given, new_routes
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import Comparison
from atfm_core.reporting.place_names import cause_name

_SHOWN = [  # what matters most comes first, as a narrow window cuts off the rest
    "callsign",
    "airline",
    "earlier_ctot_utc",
    "ctot_utc",
    "delay_minutes",
    "cause",
    "action",
    "origin",
    "destination",
    "off_block_utc",
]
_IN_UTC = "With each window and route. Times are in UTC."
_TALL, _BESIDE_AN_EXPLANATION = 600, 220


def slot_table(briefing: Briefing, schedule: pd.DataFrame, toolbar: Container) -> None:
    """Of these rows of the schedule. After a re-plan, at first only the slots that have changed."""
    slots, labels = briefing.slots.loc[schedule.index], ("Slots as CSV", "Slot messages")
    session = current()
    is_issued, earlier = bool(session.draft.day.issued), session.revision_before_show
    has_changes = earlier is not None if is_issued else len(briefing.result.scenario.allocations) > 0
    with toolbar:
        if has_changes and st.toggle("Only the changed slots", value=True):
            labels = "Changed slots as CSV", "Messages for the changes"
            if is_issued:
                news = news_since(earlier, briefing.result, briefing.slots)
                slots = news[news["callsign"].isin(slots["callsign"]) | (news["status"] == "removed")]
            else:
                slots = changes_since_given(briefing.result, slots)
        _downloads(briefing, slots, *labels)
        if not is_issued:
            issue_button(session, briefing)
    shown = _as_shown(briefing, slots)
    key = f"slots-{hash(tuple(shown['callsign']))}"  # a ticked row is a position, which holds only for these rows
    ticked = st.session_state.get(key, {}).get("selection", {}).get("rows", [])
    st.caption(
        f"{len(shown):,} of {counted(len(briefing.slots), 'flight')}, the worst first, with "
        f"times in {literal(current().zone)}. Tick one to see why.",
        help="A flight may take off from 5 minutes before its calculated take-off time (CTOT) to 10 minutes after. The "
        "cause is the limit that rules out the most of its earlier times. The search filters the slots' files too.",
    )
    with st.container(key="slot-list"):
        height = _BESIDE_AN_EXPLANATION if ticked else _TALL
        show_table(shown, height=height, key=key, on_select="rerun", selection_mode="single-row")
    if ticked:
        flight = shown["callsign"].iloc[ticked[0]]
        if flight in briefing.slots["callsign"].array:
            explain_flight(briefing, flight)
        slot_history(session, flight)


def _as_shown(briefing: Briefing, slots: pd.DataFrame) -> pd.DataFrame:
    """Cancelled flights first, and then the worst delays, with places by their names."""
    is_delayed = slots["delay_minutes"] > 0
    actions = {
        "Cancelled": slots["status"] == "cancelled",
        "Removed": slots["status"] == "removed",
        "Delayed, rerouted": is_delayed & slots["rerouted"],
        "Delayed": is_delayed,
        "Rerouted": slots["rerouted"],
        "Leaves early": slots["delay_minutes"] < 0,
    }
    names = {flight: cause_name(briefing.problem, cause) for flight, cause in briefing.causes.items()}
    causes = pd.Series([names.get(flight, "") for flight in slots["callsign"]], slots.index, "str")
    shown = slots.assign(
        action=np.select(list(actions.values()), list(actions), "As filed"),
        cause=causes.mask(actions["Cancelled"], "Cancelled: " + causes),
    ).filter(_SHOWN)
    shown = shown.sort_values("delay_minutes", ascending=False, na_position="first", kind="stable")
    return shown if (shown["airline"] != "").any() else shown.drop(columns="airline")


def changed_slots(comparison: Comparison) -> None:
    with st.container(horizontal=True):
        slots = changes(comparison.b.slots, comparison.a.slots)
        csv_button("Changed slots as CSV", slots, "slots.csv", help=_IN_UTC)
        _message_buttons(comparison.b, "Messages for the changes", slots)


def _downloads(briefing: Briefing, slots: pd.DataFrame, table_label: str, messages_label: str) -> None:
    schedule = briefing.result.schedule
    csv_button(table_label, slots, "slots.csv", type="primary", help=_IN_UTC)
    with st.popover("More"):
        _message_buttons(briefing, messages_label, slots)
        words = "Every flight, with its route, arrival and cost. Times are in UTC."
        csv_button("Schedule as CSV", schedule, "schedule.csv", help=words)
        download(
            "Schedule for Excel", lambda: workbook_bytes({"schedule (UTC)": schedule}), "schedule-UTC.xlsx", help=words
        )


def _message_buttons(briefing: Briefing, label: str, slots: pd.DataFrame) -> None:
    words = "In the style of ADEXP, for the flights that have a slot or are stopped. Times are in UTC."
    download(label, lambda: slot_messages(slots, briefing.causes), "slots-UTC.txt", help=words)
    if len(routes := new_routes(slots)):
        csv_button("New routes as CSV", routes, "routes.csv", help="Slot messages carry no route.")
