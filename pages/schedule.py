"""What happens to each flight?"""

import streamlit as st

from atfm_core.charts.delays import delay_histogram
from atfm_core.dashboard import shell
from atfm_core.dashboard.schedule_view import filtered_schedule
from atfm_core.dashboard.widgets import csv_button, show_chart, show_table

briefing = shell.plan_on_show()
schedule = briefing.result.schedule
if schedule.empty:
    st.info("This scenario has no flights.")
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    shown = filtered_schedule(schedule)
    csv_button("Schedule as CSV", schedule, "schedule.csv", type="primary", help="Every flight, with times in UTC.")
st.caption(f"{len(shown):,} of {len(schedule):,} flights")
show_table(shown[[*shown.columns.drop("route"), "route"]], height=420)
show_chart(delay_histogram(briefing), key="delays")
