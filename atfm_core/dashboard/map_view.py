"""The map with its controls and legend."""

from datetime import timedelta

import pandas as pd
import streamlit as st

from atfm_core.analysis.briefing import Briefing
from atfm_core.charts import style
from atfm_core.charts.deck import SECTOR_SHADES, traffic_deck
from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard.widgets import legend


def show_map(scene: Scene, height: int, show_reroutes: bool = False) -> None:
    st.pydeck_chart(traffic_deck(scene, height, show_reroutes), height=height)
    entries = [(style.PLAN, 0.8, "line", "Planned flights (wider is more)")]
    if show_reroutes:
        entries += [(style.REROUTE, 0.8, "line", "Rerouted onto"), (style.FILED, 0.8, "line", "Filed, and left")]
    if scene.minute is not None:
        entries += [(style.PLAN, 1, "✈", "On time"), (style.OVERLOAD, 1, "✈", "Delayed")]
    legend([*entries, *((colour, opacity, "area", words) for _, colour, opacity, words in SECTOR_SHADES)])


def time_slider(briefing: Briefing, zone: str) -> int:
    """The chosen minute of the model's timeline. It starts at the busiest slot."""
    timeline, slots = briefing.problem.timeline, briefing.busy_slots
    busiest = int(briefing.load[briefing.problem.resources.rows["link"]].sum(axis=0).argmax())
    first, last, start = (
        style.in_zone(timeline.times([slot * timeline.slot_minutes]), zone)[0].to_pydatetime()
        for slot in (slots.start, slots.stop, max(busiest, slots.start))
    )
    chosen = st.slider(f"Time ({zone})", first, last, start, timedelta(minutes=1), "MMM D, HH:mm")
    return slots.start * timeline.slot_minutes + (chosen - first) // pd.Timedelta(minutes=1)
