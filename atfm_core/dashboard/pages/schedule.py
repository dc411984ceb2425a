"""What happens to each flight, and why?"""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import schedule as views
from atfm_core.dashboard.views.pins import pin_or_swap
from atfm_core.dashboard.views.slots import slot_table
from atfm_core.dashboard.widgets import csv_button, download
from atfm_core.files.writing import workbook_bytes

briefing, zone = shell.plan_on_show(), current().zone
schedule = briefing.result.schedule
if schedule.empty:
    st.info("This scenario has no flights. Add some on the Scenario page.")
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    shown = views.filtered_schedule(schedule)
    csv_button("Schedule as CSV", schedule, "schedule.csv", type="primary", help="Every flight, with times in UTC.")
    download("xlsx", lambda: workbook_bytes({"schedule (UTC)": schedule}), "schedule.xlsx")

flights, slots, pins, timeline, fairness = st.tabs(
    ["Flights", "Slots", "Pin or swap", "Timeline", "Fairness"], on_change="rerun", key="schedule-tab"
)
if fairness.open:
    with fairness:
        views.fairness(briefing)
elif shown.empty:
    st.info("No flight matches. Clear Find or Only.")
elif slots.open:
    with slots:
        slot_table(briefing, briefing.slots.loc[shown.index])
elif pins.open:
    with pins:
        pin_or_swap(current(), briefing, shown)
elif timeline.open:
    with timeline:
        views.timeline(briefing, shown, zone)
else:
    with flights:
        views.flight_list(briefing, shown)
