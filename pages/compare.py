"""What does the plan buy when it is flown? What changed between two runs, or between methods?"""

import streamlit as st

from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import flown
from atfm_core.dashboard.views.methods import methods_side_by_side
from atfm_core.dashboard.views.runs import two_runs

session = current()
views = {"Two plans": two_runs, flown.TAB: flown.flown_day, "Methods (Table 1)": methods_side_by_side}
# With one plan so far there is nothing to set it against but the baselines.
leads = session.briefing and session.briefing.is_for_the_flown_day and not (session.plan_before or session.draft.active)
st.session_state.setdefault("compare-tab", flown.TAB if leads and not session.draft.day.issued else "Two plans")
for tab, view in zip(st.tabs(list(views), on_change="rerun", key="compare-tab"), views.values(), strict=True):
    if tab.open:
        with tab:
            view(session)
