"""The row above the map."""

import numpy as np
import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.charts.still_map import map_geojson, still_map
from atfm_core.dashboard.map.spot import Place, choose, chosen, spot_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views.map_panel import is_placing, set_placing
from atfm_core.dashboard.widgets import download, show_chart
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.place_names import place_names


def place_finder(session: Session, briefing: Briefing) -> None:
    """The keyboard's way to an airport or a sector. It shows whatever was clicked."""
    problem, spot = briefing.problem, chosen()
    places = [Place("airport", code) for code in problem.scenario.airports["airport"]]
    places += [Place("sector", code) for code in problem.scenario.sectors["sector"]]
    by_words = {place.words(problem): place for place in places}
    words = spot.place.words(problem) if spot and spot.place in places and spot.place else None
    choices = sorted(by_words)
    st.selectbox(
        "Find a place",
        choices,
        choices.index(words) if words else None,
        placeholder="Find a place",
        label_visibility="collapsed",
        **session.controls.bind("find-place", words, lambda new: choose(new and spot_of(problem, by_words[new]))),
    )


def flight_filter(briefing: Briefing) -> np.ndarray | None:
    """The rows of the flights to show, or None for all."""
    table, airport = briefing.result.scenario.flights, place_names(briefing.problem).airport
    is_filtered = any(st.session_state.get(f"map-{name}") for name in ("origin", "destination", "flight"))
    with st.popover("Some flights" if is_filtered else "All flights", icon=":material/filter_list:", key="map-filter"):
        shown = table
        for end, label in (("origin", "From"), ("destination", "To")):
            codes = sorted(shown[end].unique(), key=airport)
            if code := st.selectbox(
                label, codes, None, airport, key=f"map-{end}", placeholder="Any airport", persist_state="session"
            ):
                shown = shown[shown[end] == code]
        if name := st.text_input("Flight", key="map-flight", placeholder="Any flight", persist_state="session").strip():
            shown = shown[shown["flight"].str.casefold() == name.casefold()]
    if shown.empty and len(table):
        st.toast("No flight matches, so all are shown.")
    return shown.index.to_numpy() if 0 < len(shown) < len(table) else None


def storm_button(session: Session) -> bool:
    """Returns whether a storm is being placed."""
    is_possible = not session.fault and len(session.draft.scenario.flights) > 0
    is_idle = is_possible and not is_placing()
    st.button("Place a storm", icon=":material/thunderstorm:", on_click=set_placing, args=[True], disabled=not is_idle)
    return is_possible and is_placing()


def tilt_switch(is_placing_a_storm: bool) -> bool:
    """Returns whether the map is to be tilted. A storm is placed on the flat one."""
    is_on = st.toggle("Tilted", key="map-tilted", disabled=is_placing_a_storm, persist_state="session")
    return is_on and not is_placing_a_storm


def exports(scene: Scene) -> None:
    with st.popover("Save", icon=":material/download:"):
        if st.button("Picture of the day", type="tertiary", icon=":material/image:"):
            _picture(scene)
        download("Map as GeoJSON", lambda: map_geojson(scene), "map-UTC.geojson", type="tertiary")


@st.dialog("The day, for print", width="large")
def _picture(scene: Scene) -> None:
    is_filed = (
        st.segmented_control("Show", ["As filed", "As planned"], default="As planned", required=True) == "As filed"
    )
    moved = scene.reroutes() if not is_filed and st.checkbox("Pick out the reroutes") else None
    title = f"The day's flows {'as filed' if is_filed else 'as planned'}, and each sector at its most pressed"
    show_chart(still_map(Scene(scene.briefing, scene.flights, filed=is_filed), moved, title), key="still")
