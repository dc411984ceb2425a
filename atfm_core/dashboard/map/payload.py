"""A scene as the JSON that `browser/scene.js` reads. Long arrays go as base64, in the narrowest type that fits."""

import base64
import hashlib
import json
import threading
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from cachetools import LRUCache

from atfm_core.charts.geometry import Frame, land
from atfm_core.charts.map_events import map_events
from atfm_core.charts.map_scene import Moved, Scene
from atfm_core.charts.map_trouble import overloads, sector_days, sector_slots
from atfm_core.files.time_zones import in_zone
from atfm_core.planning.margins import margin_of
from atfm_core.planning.margins.margin import PLANNED_LOAD
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.place_names import airport_cities

Json = dict[str, Any]

_NO_LIMIT = 1e6  # JSON has no infinity
_kept: WeakKeyDictionary[Briefing, LRUCache] = WeakKeyDictionary()
_keeping = threading.Lock()


def packed(values: Any, per_unit: int = 1) -> Json:
    """Whole numbers; or with `per_unit`, numbers to the nearest such part of one."""
    whole = np.rint(np.asarray(values, float).ravel() * per_unit).astype(np.int64)
    low, high = whole.min(initial=0), whole.max(initial=0)
    kind = next(kind for kind in ("int8", "int16", "int32") if np.iinfo(kind).min <= low <= high <= np.iinfo(kind).max)
    data = whole.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"packed": base64.b64encode(data).decode(), "type": kind, "perUnit": per_unit}


def _part(scene: Scene, name: str, make: Callable[[], Json]) -> Json:
    """Made once for each scene. Its `id` lets the browser keep what it has already read."""
    key = name, *(None if each is None else tuple(each.tolist()) for each in (scene.flights, scene.marked))
    with _keeping:
        part = (parts := _kept.setdefault(scene.briefing, LRUCache(12))).get(key)
    if part is None:
        text = json.dumps(make(), separators=(",", ":"), allow_nan=False)
        part = {"id": hashlib.sha256(text.encode()).hexdigest()[:16], "json": text}
        with _keeping:
            parts[key] = part
    return part


def ground(scene: Scene) -> Json:
    """What all plans of a scenario share: the land, the network and its names."""
    return _part(scene, "ground", lambda: _ground(scene))


def whole_day(scene: Scene, *, with_trouble: bool = True) -> Json:
    """The flows, the trouble and the events of the day as filed, or as planned."""
    return _part(scene, f"day {scene.filed} {with_trouble}", lambda: _whole_day(scene, with_trouble))


def motion(scene: Scene) -> Json:
    """What playing the day takes, both as filed and as planned."""
    return _part(scene, "motion", lambda: _motion(scene))


def clock(briefing: Briefing, zone: str) -> Json:
    """`local` is each slot's start on the zone's clocks, in minutes since 1970."""
    timeline = briefing.problem.timeline
    local = in_zone(timeline.slot_starts, zone).to_numpy("datetime64[m]").astype(np.int64)
    start = int(np.datetime64(timeline.start, "m").astype(np.int64))
    return {"zone": zone, "slotMinutes": timeline.slot_minutes, "start": start, "local": local.tolist()}


def moved_links(scene: Scene, moved: Moved) -> Json:
    links = len(scene.briefing.problem.network.links)
    return {
        name: packed(np.bincount(table["resource"].to_numpy(int), table["flights"].to_numpy(float), links))
        for name, table in zip(("onto", "off"), moved, strict=True)
    }


@lru_cache(16)
def _coasts(whole: Frame, tolerance: float) -> Json:
    rings = land(whole, tolerance)
    corners = np.concatenate(rings) if rings else np.empty(0)
    return {"corners": packed(corners, 100), "lengths": packed([len(ring) for ring in rings])}


def _ground(scene: Scene) -> Json:
    network, scenario = scene.briefing.problem.network, scene.briefing.result.scenario
    sectors = zip(scenario.sectors["sector"], scenario.sectors["name"], scene.sector_rings, strict=True)
    return {
        "home": asdict(scene.frame),
        "whole": asdict(scene.whole_frame),
        "land": _coasts(scene.whole_frame, min(scene.whole_frame.size / 3000, 0.04)),
        "points": network.points.tolist(),
        "positions": packed(scene.positions, 10_000),
        "waypoints": network.waypoints,
        "cities": list(airport_cities(scenario).values()),
        "movements": packed(scene.movements),
        "tails": packed(network.tail),
        "heads": packed(network.head),
        "sectors": [{"code": code, "name": name, "rings": rings} for code, name, rings in sectors],
    }


def _whole_day(scene: Scene, with_trouble: bool) -> Json:
    briefing, problem = scene.briefing, scene.briefing.problem
    day: Json = {
        "isFiled": scene.filed or scene.result.method == "as-filed",
        "isExpected": margin_of(problem.settings).shown_load("sector") is not PLANNED_LOAD,
        "flows": packed(np.bincount(scene.legs["link"], minlength=len(problem.network.links))),
        "events": [asdict(each) for each in map_events(scene)],
        "sectors": [],
        "overloads": [],
    }
    if with_trouble and scene.marked is None:
        sectors = sector_days(scene.result).drop(columns="name")
        day["sectors"] = sectors.assign(limit=sectors["limit"].clip(upper=_NO_LIMIT)).to_dict("records")
        measures = briefing.pressed_measures if problem.measures else []
        day["overloads"] = [asdict(each) for each in overloads(scene.result, measures)]
    return day


def _motion(scene: Scene) -> Json:
    briefing, flights = scene.briefing, scene.briefing.result.scenario.flights
    tracks: dict[bytes, int] = {}
    motion: Json = {"flights": flights["flight"].tolist(), "moved": moved_links(scene, scene.reroutes())}
    for name, side in (("filed", Scene(briefing, scene.flights, filed=True)), ("planned", scene)):
        load, limit, state = sector_slots(side.result)
        by_slot = {"load": packed(load, 10), "limit": packed(limit.clip(max=_NO_LIMIT), 10), "state": packed(state)}
        motion[name] = by_slot | _journeys(side.legs, briefing.problem.flights.scheduled, tracks)
    legs = np.frombuffer(b"".join(tracks), np.int32).reshape(-1, 2)
    lengths = [len(track) // legs.strides[0] for track in tracks]
    return motion | {"tracks": {"lengths": packed(lengths), "links": packed(legs[:, 0]), "minutes": packed(legs[:, 1])}}


def _journeys(legs: pd.DataFrame, scheduled: np.ndarray, tracks: dict[bytes, int]) -> Json:
    """A track is a run of links with the minutes that each takes. Flights share them, and new ones join `tracks`."""
    flights, firsts = np.unique(legs["flight"], return_index=True)
    rows = np.column_stack([legs["link"], legs["leaves"] - legs["enters"]]).astype(np.int32)
    bounds = zip(firsts.tolist(), [*firsts[1:].tolist(), len(rows)], strict=False)
    departures = legs["enters"].to_numpy()[firsts]
    return {
        "flight": packed(flights),
        "track": packed([tracks.setdefault(rows[first:end].tobytes(), len(tracks)) for first, end in bounds]),
        "departure": packed(departures),
        "delay": packed(departures - scheduled[flights]),
    }
