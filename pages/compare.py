"""What changed between two runs, or between methods?"""

import streamlit as st

from atfm_core.dashboard.session import current
from atfm_core.dashboard.views.methods import methods_side_by_side
from atfm_core.dashboard.views.runs import two_runs

session = current()
runs, methods = st.tabs(["Two plans", "Methods (Table 1)"], on_change="rerun", key="compare-tab")

if runs.open:
    with runs:
        two_runs(session)
if methods.open:
    with methods:
        methods_side_by_side(session)
