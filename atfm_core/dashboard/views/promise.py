"""Saying that a plan is riskier than it promises, and offering the cure."""

import streamlit as st

from atfm_core.dashboard.session import Session
from atfm_core.dashboard.streamlit_internals import Container
from atfm_core.reporting.briefing import Briefing
from atfm_core.risk.promise import can_be_cured


def promise_notice(session: Session, briefing: Briefing, place: Container) -> None:
    """It may come late, so it is given a `place`: what follows it is then not drawn anew."""
    if session.job or not session.has("worst_slot") or not briefing.broken_promise:
        return
    with place.container(horizontal=True, vertical_alignment="center"):
        st.warning(briefing.broken_promise)
        if can_be_cured(briefing.result):
            st.button(
                "Use margins from flight errors",
                on_click=session.use_margins_from_flights,
                help="Plans again, with each sector's margin set so that the replay keeps the promise.",
            )
