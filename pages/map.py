"""Where does traffic flow, where is the trouble, and what if something happened there?"""

import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard import shell
from atfm_core.dashboard.map import maps, tilted
from atfm_core.dashboard.map.spot import choose, chosen
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import map_panel, map_tools
from atfm_core.dashboard.what_ifs.storm_form import move_storm

briefing, session, storm = shell.plan_on_show(), current(), None

with st.container(key="map-page", gap="xsmall"):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        map_tools.place_finder(session, briefing)
        scene = Scene(briefing, map_tools.flight_filter(briefing))
        is_placing = map_tools.storm_button(session)
        map_tools.exports(scene)
        is_tilted = map_tools.tilt_switch(is_placing)
        if briefing.what_ifs:
            st.page_link(script_of("compare"), label="Who pays?", icon=":material/arrow_forward:")
    is_tilted = is_tilted and tilted.is_possible()
    with st.container(key="map-and-panel", horizontal=True, wrap=False, gap="small"):
        canvas, spot = st.container(key="map-canvas"), chosen()
        if is_placing or spot:
            with st.container(key="map-panel", gap="xsmall"):
                if is_placing:
                    storm = map_panel.storm_panel(session)
                elif spot:
                    map_panel.spot_panel(session, briefing, spot)
        with canvas:
            if is_tilted:
                tilted.tilted_player(scene)
            else:
                maps.player(scene, spot.place if spot else None, storm, move_storm if is_placing else choose)
