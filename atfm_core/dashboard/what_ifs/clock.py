"""The Now control: planning the rest of the day again."""

from datetime import datetime, timedelta

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.replanning import replan_from, settled_plan
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import moment_in_utc, show_error
from atfm_core.files.time_zones import in_zone
from atfm_core.operations.allocations import LONGEST_FREEZE_MINUTES

_USUAL_NOTICE = timedelta(hours=1)  # of the latest what-if


def now_control(session: Session) -> None:
    if not session.briefing or (scenario := session.briefing.result.scenario).flights.empty:
        return
    zone = session.zone
    starts = [start for what_if in session.draft.active if (start := getattr(what_if, "start", None))]
    usual = session.now or (starts[-1] - _USUAL_NOTICE if starts else scenario.flights["departure"].median().floor("h"))
    usual = in_zone([usual], zone)[0]
    st.markdown("**Re-plan the rest of the day**")
    with st.form(f"now-{usual}", enter_to_submit=False):
        with st.container(horizontal=True):
            date = st.date_input("Today", usual.date(), format="YYYY-MM-DD")
            time = st.time_input(f"Now ({zone})", usual.time(), step=600)
            minutes = st.number_input("Freeze (min)", 0, LONGEST_FREEZE_MINUTES, session.freeze_minutes, 5)
        st.caption("Flights that leave before the freeze ends keep their plan.")
        submitted = st.form_submit_button("Re-plan from now", disabled=not settled_plan(session))
    if submitted:
        try:
            replan_from(session, moment_in_utc(datetime.combine(date, time), zone), minutes)
        except InputError as error:
            show_error(error)
        else:
            st.rerun()
