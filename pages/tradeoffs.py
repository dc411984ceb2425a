"""What does safety cost?"""

import streamlit as st

from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import sweep_form, sweeps

session = current()
with st.container(horizontal=True, vertical_alignment="bottom"):
    sweep_form.sweep_form(session)
    sweeps.papers_figures_button(session)

if task := sweep_form.present_task(session):
    with st.container(gap="xsmall"):
        sweeps.sweep_state(session, task)
    sweeps.sweep_charts(session, task)
