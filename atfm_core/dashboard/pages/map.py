"""Where does traffic flow?"""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import maps

briefing, zone = shell.plan_on_show(), current().zone

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    playing = st.toggle("Play the day")
    reroutes = st.toggle("Reroutes against filed routes", key="reroutes", persist_state="session", width="stretch")
    flights = maps.flight_filter(briefing)
maps.player(briefing, zone, flights, reroutes, playing)
