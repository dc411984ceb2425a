"""Where does traffic flow?"""

import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard import shell
from atfm_core.dashboard.map_view import show_map, time_slider

briefing, zone = shell.plan_on_show(), shell.enter().zone

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    minute = time_slider(briefing, zone)
    show_reroutes = st.toggle("Reroutes against filed routes", key="reroutes", persist_state="session")
show_map(Scene(briefing, minute), height=520, show_reroutes=show_reroutes)
