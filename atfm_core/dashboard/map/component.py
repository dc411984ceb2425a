"""Putting the canvas on a page, and hearing of clicks on it."""

import json
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Literal

import streamlit as st

from atfm_core.charts.map_scene import Scene
from atfm_core.common.geography import unwrap
from atfm_core.dashboard.map import payload
from atfm_core.dashboard.map.payload import Json
from atfm_core.dashboard.map.spot import Place, Spot
from atfm_core.dashboard.session import current
from atfm_core.model.problem import Problem

Height = int | Literal["stretch"]

_FOLDER = Path(__file__).with_name("browser")


@cache
def _sources() -> dict[str, str]:
    modules = {path.name: path.read_text("utf-8") for path in sorted(_FOLDER.glob("*.js"))}
    linker = _FOLDER.with_name("link.js").read_text("utf-8")
    script = f'{linker}\nexport default await link({json.dumps(modules)}, "main.js");'
    return {"js": script} | {kind: (_FOLDER / f"map.{kind}").read_text("utf-8") for kind in ("html", "css")}


def mount(
    scene: Scene, data: Json, *, height: Height, key: str, on_click: Callable[[Spot], None] | None = None
) -> Json | None:
    """`data` is what to draw on the scene's ground: see `browser/main.js`. The view is kept under `key`.

    Returns what a tilted map last told of its clock and its room: see `browser/tilted.js`.
    """
    briefing, sources = scene.briefing, _sources()

    def clicked() -> None:
        if on_click and (message := st.session_state[key].get("click")):
            on_click(read_click(briefing.problem, message))

    shared = {"ground": payload.ground(scene), "clock": payload.clock(briefing, current().zone)}
    canvas = st.components.v2.component("atfm_map", html=sources["html"], css=sources["css"], js=sources["js"])
    data = data | shared | {"key": key, "takesClicks": on_click is not None}
    return canvas(key=key, data=data, height=height, on_click_change=clicked, on_told_change=lambda: None).get("told")


def _names(problem: Problem, kind: str) -> list[str]:
    """In the order in which the browser numbers them."""
    if kind == "sector":
        return problem.scenario.sectors["sector"].tolist()
    return (problem.network.links if kind == "link" else problem.network.points).tolist()


def read_click(problem: Problem, message: Json) -> Spot:
    place, kind, number, minute = None, message["kind"], message["number"], message["minute"]
    if kind and number < len(names := _names(problem, kind)):
        if kind == "point":
            kind = "waypoint" if number < problem.network.waypoints else "airport"
        place = Place(kind, names[number])
    time = None if minute is None else problem.timeline.start.to_pydatetime() + timedelta(minutes=int(minute))
    return Spot(place, round(message["lat"], 2), round(float(unwrap(message["lon"], 0)), 2), time)


def selection(problem: Problem, place: Place) -> Json:
    """The reverse of `read_click`'s place."""
    kind = place.kind if place.kind in ("sector", "link") else "point"
    return {"kind": kind, "number": _names(problem, kind).index(place.name)}
