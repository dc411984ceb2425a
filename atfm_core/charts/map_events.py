"""The storms, closures, changes of capacity and measures of a day, each with its places and its period."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from atfm_core.charts.geometry import Ring
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.map_trouble import Places, places_of, places_of_measure
from atfm_core.common.geography import circle, unwrap
from atfm_core.common.wording import first_few
from atfm_core.model.problem import Problem
from atfm_core.reporting.place_names import limit_name
from atfm_core.studies.what_ifs.kinds import Storm


@dataclass(frozen=True)
class MapEvent:
    title: str
    kind: Literal["storm", "closure", "capacity", "measure"]
    start: int  # minutes of the timeline
    end: int
    places: Places
    ring: Ring | None = None  # a storm's edge


def map_events(scene: Scene) -> list[MapEvent]:
    """The scenario's own come first, and then its what-ifs, the newest last."""
    briefing, problem = scene.briefing, scene.briefing.problem
    if scene.marked is not None:
        places = [(limit_name(problem, resource), places_of(problem, [resource])) for resource in scene.marked]
        return [MapEvent(title, "closure", 0, problem.timeline.length_minutes, place) for title, place in places]
    storms = [what_if for what_if in briefing.what_ifs if isinstance(what_if, Storm)]
    table = problem.scenario.events
    events = [
        *_of_table(problem, table[~table["note"].isin([storm.name for storm in storms])]),
        *(
            MapEvent(measure.name, "measure", measure.start, measure.end, places_of_measure(measure))
            for measure in problem.measures[: len(problem.scenario.measures)]
        ),
        *(storm_event(scene, storm) for storm in storms),
    ]

    def age(event: MapEvent) -> int:  # a what-if's name starts that of each of its measures
        return max((n for n, each in enumerate(briefing.what_ifs) if event.title.startswith(each.name)), default=-1)

    return sorted((event for event in events if event.start < event.end), key=age)


def storm_event(scene: Scene, storm: Storm) -> MapEvent:
    problem = scene.briefing.problem
    lats, lons = circle(storm.lat, storm.lon, storm.radius_nm)
    ring = np.column_stack([unwrap(lons, unwrap(storm.lon, scene.whole_frame.centre_lon)), lats]).round(3).tolist()
    closed = [problem.resources.find(*target) for target in storm.covered(problem.network)]
    period = problem.timeline.minutes_touched(storm.start, storm.end)
    return MapEvent(storm.name, "storm", *period, places_of(problem, closed), ring)


def _of_table(problem: Problem, table: pd.DataFrame) -> list[MapEvent]:
    """Rows with the same note and period are one event."""
    events, table = [], table.assign(resource=problem.resources.find_all(table))
    for (note, start, end), rows in table.groupby(["note", "start", "end"], dropna=False, sort=False):
        is_closure = not rows["capacity"].any()
        names = first_few([limit_name(problem, resource) for resource in rows["resource"]], 2)
        title = note or f"{names}: {'closed' if is_closure else 'capacity changed'}"
        period, places = problem.timeline.minutes_touched(start, end), places_of(problem, rows["resource"])
        events.append(MapEvent(title, "closure" if is_closure else "capacity", *period, places))
    return events
