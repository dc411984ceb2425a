"""What is the problem, and what does the plan do about it? It all fits one screen."""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import overview
from atfm_core.dashboard.views.flown import flown_lead
from atfm_core.dashboard.views.promise import promise_notice

briefing, session = shell.plan_on_show(), current()

with st.container(key="overview", gap="xsmall"):
    flown_lead(session, briefing)
    overview.story(session, briefing)
    overview.figures(session, briefing)
    promise_notice(session, briefing, st.empty())
    with st.container(key="overview-pictures", horizontal=True, wrap=False):
        with st.container(key="overview-map", gap="xsmall"):
            overview.day_map(briefing)
        with st.container(key="overview-charts"):
            overview.most_pressed(briefing, session.zone)
