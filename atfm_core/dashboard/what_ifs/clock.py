"""The day's clock: planning the rest of the day again."""

from datetime import datetime, timedelta

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard import entries
from atfm_core.dashboard.day_actions import replan_from, settled_plan
from atfm_core.dashboard.run_labels import run_labels
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, moment_in_utc, show_error
from atfm_core.operations.allocations import LONGEST_FREEZE_MINUTES
from atfm_core.reporting.briefing import Briefing

_USUAL_NOTICE = timedelta(hours=1)  # of the latest what-if
_ON_SHOW, _AS_FILED = "on show", "as-filed"


def now_control(session: Session) -> None:
    if not session.briefing or (scenario := session.briefing.result.scenario).flights.empty:
        return
    zone, day = session.zone, session.draft.day
    starts = [start for what_if in session.draft.active if (start := getattr(what_if, "start", None))]
    usual = starts[-1] - _USUAL_NOTICE if starts else day.now or scenario.flights["departure"].median().floor("h")
    today, clock = entries.moment(f"now-after-{day.now}", max(usual, day.now or usual))
    st.markdown("**Re-plan the rest of the day**")
    with st.container(border=True):
        with st.container(horizontal=True):
            date = st.date_input("Today", format="YYYY-MM-DD", **today)
            time = st.time_input(f"Now ({zone})", step=600, **clock)
            freeze = entries.entry("freeze", day.freeze_minutes)
            minutes = st.number_input("Freeze (min)", 0, LONGEST_FREEZE_MINUTES, step=5, **freeze)
        if day.issued:
            chosen = None
            st.caption(f"Flights that leave before the freeze ends keep their slots of revision {day.issued.number}.")
        else:
            chosen = _plan_to_take_as_issued(session)
        submitted = st.button("Re-plan from now", disabled=not (day.issued or settled_plan(session)))
    if submitted:
        try:
            now = moment_in_utc(datetime.combine(date, time), zone)
            replan_from(session, now, minutes, _briefing(session, session.briefing, chosen) if chosen else None)
        except InputError as error:
            show_error(error)
        else:
            st.rerun()


def _plan_to_take_as_issued(session: Session) -> str:
    saved, on_show = run_labels(session, session.draft.setting("title")), session.history[-1:]
    labels = {_ON_SHOW: "The plan on show"} | {item: name for item, name in saved.items() if item not in on_show}
    labels[_AS_FILED] = "No slots: the day as filed"
    chosen = st.selectbox("Take as issued", list(labels), format_func=labels.__getitem__, key=f"as-issued-{on_show}")
    st.caption(
        f"Nothing is issued yet, so “{literal(labels[chosen])}” becomes revision 1. Flights that leave before the "
        "freeze ends keep its slots. To treat a what-if as news, choose the plan from before it."
    )
    return chosen


def _briefing(session: Session, on_show: Briefing, chosen: str) -> Briefing:
    if chosen == _AS_FILED:
        return Briefing(on_show.filed, on_show.what_ifs)
    return on_show if chosen == _ON_SHOW else session.briefing_of(chosen)
