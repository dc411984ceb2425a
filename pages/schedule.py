"""What happens to each flight, and why?"""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import schedule as views
from atfm_core.dashboard.views.pins import pin_list, pin_or_swap
from atfm_core.dashboard.views.revisions import revision_list
from atfm_core.dashboard.views.slots import slot_table

session = current()
if session.fault and not session.briefing:  # a pin may be why there is no plan
    pin_list(session)
    if session.draft.day.issued:
        revision_list(session)
briefing = shell.plan_on_show()
if briefing.result.schedule.empty:
    st.info("This scenario has no flights. Add some on the Scenario page.")
    st.stop()

titles = ["Slots", "Pin or swap", "Timeline", "Fairness", *(["Revisions"] if session.draft.day.issued else [])]
slots, pins, timeline, fairness, *revisions = tabs = st.tabs(titles, on_change="rerun", key="schedule-tab")
with next((tab for tab in tabs if tab.open), slots):
    if revisions and revisions[0].open:
        revision_list(session)
    elif fairness.open:
        views.fairness(briefing)
    else:
        with (toolbar := st.container(horizontal=True, vertical_alignment="center")):
            shown = views.filtered_schedule(briefing)
        if shown.empty:
            st.info("No flight matches. Clear the search or the filter.")
        elif pins.open:
            pin_or_swap(session, briefing, shown)
        elif timeline.open:
            views.timeline(briefing, shown, session.zone)
        elif session.is_quick or session.has("slots"):
            slot_table(briefing, shown, toolbar)
        else:
            st.info("The slots will appear here once the plan is finished and the cause of each delay is found.")
