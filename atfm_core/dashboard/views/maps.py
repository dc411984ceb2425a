"""The map with its controls, legend and exports."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.charts import style
from atfm_core.charts.deck import SECTOR_SHADES, traffic_deck
from atfm_core.charts.loads import load_chart
from atfm_core.charts.map_scene import Moved, Scene
from atfm_core.charts.still_map import map_geojson, still_map
from atfm_core.dashboard.widgets import download, legend, show_chart
from atfm_core.files.time_zones import in_zone
from atfm_core.studies.briefing import Briefing

MAP_HEIGHT = 470
_FRAME_SECONDS, _FRAME_MINUTES = 0.4, 3


def show_map(scene: Scene, height: int, moved: Moved | None = None, width: int = 850, **options: Any) -> Any:
    """`moved` are links to pick out: those that flights were moved onto, and off."""
    event = st.pydeck_chart(traffic_deck(scene, height, moved, width), height=height, **options)
    entries = [(style.PLAN, 0.8, "line", "Flights (wider is more)")]
    if moved:
        entries += [(style.REROUTE, 0.8, "line", "Moved onto"), (style.FILED, 0.8, "line", "Moved off")]
    if scene.minute is not None:
        entries += [(style.PLAN, 1, "✈", "On time"), (style.OVERLOAD, 1, "✈", "Delayed")]
    if len(scene.briefing.result.scenario.events) or scene.marked is not None:
        entries += [(style.OVERLOAD, 1, "line", "Event" if scene.marked is None else "Full or closed")]
    legend([*entries, *((colour, opacity, "area", words) for _, colour, opacity, words in SECTOR_SHADES)])
    return event


def flight_filter(briefing: Briefing) -> np.ndarray | None:
    table = briefing.result.scenario.flights
    pairs = table["origin"] + " → " + table["destination"]
    pair = st.selectbox("City pair", sorted(pairs.unique()), None, placeholder="All", width=200)
    chosen = table[pairs == pair] if pair else table
    flight = st.selectbox("Flight", chosen["flight"], None, placeholder="All", width=170)
    chosen = chosen[chosen["flight"] == flight] if flight else chosen
    return chosen.index.to_numpy() if pair or flight else None


def _day(briefing: Briefing) -> range:
    slots, slot_minutes = briefing.busy_slots, briefing.problem.timeline.slot_minutes
    return range(slots.start * slot_minutes, slots.stop * slot_minutes + 1)


def _clock(briefing: Briefing, minute: int, zone: str) -> Any:
    return in_zone(briefing.problem.timeline.times([minute]), zone)[0].to_pydatetime()


def minute_shown(briefing: Briefing) -> int:
    """It starts at the busiest slot, and is kept as a time so that it survives a new solve."""
    timeline, day = briefing.problem.timeline, _day(briefing)
    kept = int(timeline.minutes(st.session_state["map-time"])) if "map-time" in st.session_state else -1
    busiest = briefing.load[briefing.problem.resources.rows["link"]].sum(axis=0).argmax() * timeline.slot_minutes
    return kept if kept in day else max(int(busiest), day[0])


def _remember(briefing: Briefing, minute: int) -> None:
    st.session_state["map-time"] = briefing.problem.timeline.times(minute)


def _time_slider(briefing: Briefing, zone: str) -> None:
    day, minute = _day(briefing), minute_shown(briefing)
    first = _clock(briefing, day[0], zone)  # the slider keeps this offset from UTC throughout
    key = f"time-{zone}-{first}-{len(day)}"

    def moved() -> None:
        _remember(briefing, day[0] + (st.session_state[key] - first) // pd.Timedelta(minutes=1))

    last, now = (first + timedelta(minutes=m - day[0]) for m in (day[-1], minute))
    st.slider(f"Time ({zone})", first, last, now, timedelta(minutes=1), "MMM D, HH:mm", key=key, on_change=moved)


def player(briefing: Briefing, zone: str, flights: np.ndarray | None, reroutes: bool, playing: bool) -> None:
    """The time slider and the map. Only this part runs again when the time moves."""

    @st.fragment(run_every=_FRAME_SECONDS if playing else None)
    def frame() -> None:
        day = _day(briefing)
        with st.container(height=72, border=False, vertical_alignment="center"):
            if playing:
                minute = day[(minute_shown(briefing) - day[0] + _FRAME_MINUTES) % len(day)]
                _remember(briefing, minute)
                st.progress(day.index(minute) / len(day), f"{_clock(briefing, minute, zone):%b %d, %H:%M} ({zone})")
            else:
                _time_slider(briefing, zone)
        scene = Scene(briefing, minute_shown(briefing), flights)
        moved = scene.reroutes() if reroutes else None
        key = f"map-{scene.frame}"
        picked = show_map(scene, MAP_HEIGHT, moved, on_select="rerun", key=key).selection.objects
        resources = [item["resource"] for layer in picked.values() for item in layer if "resource" in item]
        if resources and resources[0] < len(briefing.load):
            show_chart(load_chart(briefing, resources[0], zone), key="picked")
        else:
            st.caption("Click a link or a sector to see its load through the day.")
        if not playing:
            _exports(scene, moved, f"Map at {_clock(briefing, minute_shown(briefing), zone):%b %d, %H:%M} ({zone})")

    frame()


def _exports(scene: Scene, moved: Moved | None, title: str) -> None:
    download("Map as GeoJSON", lambda: map_geojson(scene), "map.geojson")
    with (picture := st.expander("Map as a picture", on_change="rerun", key="picture")):
        if picture.open:
            show_chart(still_map(scene, moved, title), key="still")
