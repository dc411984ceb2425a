"""The maps that pages show."""

from collections.abc import Callable
from dataclasses import asdict, replace

import numpy as np

from atfm_core.charts.map_events import map_events, storm_event
from atfm_core.charts.map_scene import Moved, Scene
from atfm_core.dashboard.map import payload
from atfm_core.dashboard.map.component import Height, mount, selection
from atfm_core.dashboard.map.payload import Json
from atfm_core.dashboard.map.spot import Place, Spot
from atfm_core.planning.result import peaks_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.studies.what_ifs.kinds import Storm

PLAYER = "day-map"  # the flat and the tilted view share this key, and so their clock


def overview_map(briefing: Briefing, *, filed: bool, height: Height) -> None:
    """The whole day at a glance. `height` includes the legend; "stretch" fills the container."""
    scene = Scene(briefing, filed=filed)
    mount(scene, _whole_day(scene), height=height, key="whole-day-map")


def show_map(scene: Scene, height: Height, moved: Moved | None = None, *, key: str = "flights-map") -> None:
    """`moved` are links to pick out: those that flights were moved onto, and off."""
    mount(scene, _whole_day(scene) | {"moved": moved and payload.moved_links(scene, moved)}, height=height, key=key)


def storm_map(briefing: Briefing, storm: Storm, height: Height, on_click: Callable[[Spot], None]) -> None:
    """The day as filed, with a storm that a click moves."""
    scene = Scene(briefing, filed=True)
    data = _whole_day(scene, with_trouble=False) | _placing(scene, storm)
    mount(scene, data, height=height, key="storm-map", on_click=on_click)


def player(scene: Scene, place: Place | None, storm: Storm | None, on_click: Callable[[Spot], None]) -> None:
    """The day in motion, filling its container. `place` is picked out, and `storm` is one that is not yet added."""
    data = playing(scene, storm)
    if storm:
        data |= _placing(scene, storm)
    elif place:
        data["selected"] = selection(scene.briefing.problem, place)
    else:
        data["hint"] = "Click a place for its load, or to try a what-if there"
    mount(scene, data, height="stretch", key=PLAYER, on_click=on_click)


def playing(scene: Scene, storm: Storm | None = None) -> Json:
    return _whole_day(scene) | {
        "filedDay": payload.whole_day(replace(scene, filed=True)),
        "motion": payload.motion(scene),
        "opening": opening(scene, storm),
    }


def opening(scene: Scene, storm: Storm | None = None) -> Json:
    """The minute to show first, and a `reason` that changes only when the clock should move there again.

    It is in the middle of the newest event; or of the first chosen flight; or when most is over its limit as filed.
    """
    briefing, timeline = scene.briefing, scene.briefing.problem.timeline
    events = [storm_event(scene, storm)] if storm else map_events(scene)
    if scene.flights is not None and not storm:
        legs = scene.legs if len(scene.legs) else scene.chosen(briefing.filed_legs)
        first = legs[legs["flight"] == legs["flight"][legs["enters"].idxmin()]]
        return {"minute": int(first["enters"].min() + first["leaves"].max()) // 2, "reason": scene.flights.tolist()}
    if timed := [event for event in events if event.end - event.start < timeline.length_minutes]:
        start, end = timed[-1].start, timed[-1].end
        return {"minute": (start + end) // 2, "reason": timeline.times([start, end]).astype(str).tolist()}
    peaks, links = peaks_of(briefing.filed), briefing.problem.resources.rows["link"]
    slot = np.lexsort([peaks.load[links].sum(axis=0), peaks.excess.sum(axis=0)])[-1]
    return {"minute": int(slot) * timeline.slot_minutes, "reason": briefing.result.scenario.settings.title}


def _whole_day(scene: Scene, *, with_trouble: bool = True) -> Json:
    return {
        "day": payload.whole_day(scene, with_trouble=with_trouble),
        "title": scene.briefing.result.scenario.settings.title,
        "isFewFlights": scene.flights is not None,
        "isMarking": scene.marked is not None,
    }


def _placing(scene: Scene, storm: Storm) -> Json:
    return {"preview": asdict(storm_event(scene, storm)), "isPlacing": True, "hint": "Click to move the storm"}
