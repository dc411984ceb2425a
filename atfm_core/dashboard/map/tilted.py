"""The tilted view. The canvas map keeps its clock, switch and legend, and pydeck draws in place of its ground."""

import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.charts.tilted_map import MOST_ARCS, Look, tilted_map
from atfm_core.dashboard.map.component import mount
from atfm_core.dashboard.map.maps import PLAYER, playing

_NO_WEBGL = "This browser has no WebGL, which the tilted view needs, so the map stays flat."


def is_possible() -> bool:
    """Once the browser has said that it is not, this says so on the page."""
    if lacks_webgl := st.session_state.get("lacks-webgl", False):
        st.info(_NO_WEBGL)
    return not lacks_webgl


def tilted_player(scene: Scene) -> None:
    # A fragment, so that a move of the clock draws only this. It keeps the scenes, and what they have worked out.
    st.fragment(_at_the_clocks_time)({"planned": scene, "filed": Scene(scene.briefing, scene.flights, filed=True)})


def _at_the_clocks_time(scenes: dict[str, Scene]) -> None:
    scene, stage = scenes["planned"], st.container(key="tilted-stage")
    hint = "Drag to move, scroll to zoom, and hold Shift to turn"
    data = playing(scene) | {"tilted": {"mostArcs": MOST_ARCS}, "hint": hint}
    if not (told := mount(scene, data, height="stretch", key=PLAYER)):
        return
    if not told["hasWebGL"]:
        st.session_state["lacks-webgl"] = True
        st.rerun()
    look = Look(told["width"], told["height"], told["palette"])
    deck = tilted_map(scenes[told["shown"]], told["minute"], look)
    stage.pydeck_chart(deck, height=look.height)
