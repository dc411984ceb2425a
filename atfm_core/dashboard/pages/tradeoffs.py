"""What does safety cost?"""

import streamlit as st

from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import sweeps
from atfm_core.dashboard.widgets import literal

session = current()
sweeps.sweep_form(session)

task = sweeps.current_task()
if task is None:
    st.info("Press **Run the sweep** to solve and replay the scenario at each value, and see what safety costs.")
    st.stop()
with st.container():
    sweeps.sweep_progress(task)
    if task.error:
        st.error(literal(task.error))
if task.sweep.figures:
    sweeps.sweep_charts(session, task)
