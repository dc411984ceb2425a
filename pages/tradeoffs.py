"""What does safety cost?"""

import streamlit as st

from atfm_core.dashboard import shell, sweep_view
from atfm_core.dashboard.widgets import literal

session = shell.enter()
sweep_view.sweep_form(session)

task = sweep_view.current_task()
if task is None:
    st.info("Press **Run the sweep** to solve and replay the scenario at each value, and see what safety costs.")
    st.stop()
with st.container():
    if not task.done.is_set():
        sweep_view.sweep_progress(task, len(task.sweep.figures))
    if task.error:
        st.error(literal(task.error))
if task.sweep.figures:
    sweep_view.sweep_charts(session, task.sweep)
