"""Where does traffic flow?"""

import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard import shell
from atfm_core.dashboard.views import maps

with st.container(height=640, border=False):
    maps.player(Scene(shell.plan_on_show()), None, None, lambda _: None)
