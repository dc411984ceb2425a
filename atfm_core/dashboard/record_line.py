"""The draft against what is issued, and the button that issues it."""

from datetime import datetime
from typing import Any

import streamlit as st

from atfm_core.dashboard import day_actions
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal
from atfm_core.files.time_zones import in_zone
from atfm_core.operations.revisions import Revision
from atfm_core.operations.slots.messages import SlotCounts
from atfm_core.reporting.briefing import Briefing

_ISSUE_HELP = "Record this plan as sent. Flights that have left will keep its slots, whatever you change afterwards."


def issue_button(session: Session, briefing: Briefing, label: str = "Issue") -> None:
    is_ready = day_actions.settled_plan(session) is not None
    primary: Any = "primary" if session.draft.day.issued else "secondary"
    st.button(
        label,
        on_click=day_actions.issue,
        args=[session, briefing],
        disabled=not is_ready,
        help=_ISSUE_HELP,
        type=primary,
        key="issue",
    )


def _clock(time: datetime, zone: str) -> str:
    return f"{in_zone([time], zone)[0]:%H:%M} ({zone})"


def when_issued(revision: Revision, zone: str) -> str:
    return f"at {_clock(revision.time, zone)}" if revision.time else "before the day"


def record_line(session: Session) -> None:
    """At the top of every page, once a plan is issued."""
    day, zone, briefing = session.draft.day, session.zone, session.briefing
    if not (issued := day.issued):
        return
    clock = ""
    if day.now and day.frozen_until:
        until = f"{in_zone([day.frozen_until], zone)[0]:%H:%M}"
        clock = f" It is {_clock(day.now, zone)}, and flights that leave before {until} are frozen."
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="record-line"):
        if (shown := session.revision_on_show) and session.is_stale:
            words = f"**This is revision {shown.number}**, as issued {literal(when_issued(shown, zone))}."
            st.markdown(words, width="stretch")
            st.button("Back to the draft", on_click=session.recall_or_solve)
        elif shown:
            words = (
                f"**Revision {shown.number} is issued**, {literal(when_issued(shown, zone))}: {shown.counts.in_words}."
            )
            st.markdown(words + literal(clock), width="stretch")
        elif briefing:
            is_settled = day_actions.settled_plan(session)
            changes = _changes(session, briefing).in_words if is_settled else "not solved yet"
            st.markdown(f"**Draft**, against revision {issued.number}: {changes}.{literal(clock)}", width="stretch")
            issue_button(session, briefing, f"Issue revision {issued.number + 1}")


def _changes(session: Session, briefing: Briefing) -> SlotCounts:
    kept, issued = st.session_state.get("draft-changes"), session.draft.day.issued
    if not (kept and kept[0] is briefing and kept[1] is issued):
        kept = st.session_state["draft-changes"] = briefing, issued, session.draft.day.changes(briefing.result)
    return kept[2]
