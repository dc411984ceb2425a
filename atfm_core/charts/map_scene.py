"""What a map shows, as plain tables. The interactive deck and the still picture both draw from these."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from atfm_core.charts.geometry import Frame, Ring, mercator
from atfm_core.common.geography import circle, unwrap
from atfm_core.planning.result import minute_loads_of
from atfm_core.studies.briefing import Briefing
from atfm_core.studies.what_ifs.kinds import Storm

Moved = tuple[pd.DataFrame, pd.DataFrame]  # the links that flights were moved onto, and off


@dataclass(eq=False)
class Scene:
    briefing: Briefing
    minute: int | None = None  # of the model's timeline; None shows the whole day
    flights: np.ndarray | None = None  # row numbers; None shows all
    marked: np.ndarray | None = None  # resources to pick out in place of events; the map then fits the flights

    @cached_property
    def frame(self) -> Frame:
        briefing, network = self.briefing, self.briefing.problem.network
        if self.marked is None:  # from the corridors, so that a first plan's map need not wait for a second recount
            links = [link for corridor in briefing.problem.corridors for link in corridor.filed_route]
        else:
            links = [*self.chosen(briefing.filed_legs)["link"], *self.chosen(briefing.legs)["link"]]
        used = np.union1d(network.tail[links], network.head[links]) if links else slice(None)
        return Frame.around(network.lat[used], network.lon[used])

    @cached_property
    def positions(self) -> np.ndarray:
        return self.frame.positions(self.briefing.problem.network)

    def chosen(self, legs: pd.DataFrame) -> pd.DataFrame:
        return legs if self.flights is None else legs[legs["flight"].isin(self.flights)]

    def segments(self, links: np.ndarray) -> pd.DataFrame:
        network = self.briefing.problem.network
        ends = {"source": self.positions[network.tail[links]], "target": self.positions[network.head[links]]}
        return pd.DataFrame(
            {"resource": links, "name": network.links[links]} | {k: v.tolist() for k, v in ends.items()}
        )

    def airways(self) -> pd.DataFrame:
        """Every link, once for both directions."""
        network = self.briefing.problem.network
        has_reverse = network.links_between(network.head, network.tail) >= 0
        return self.segments(np.flatnonzero((network.tail < network.head) | ~has_reverse))

    def volumes(self, legs: pd.DataFrame) -> pd.DataFrame:
        """The links that `legs` use, with the number of flights on each; the busiest last, to be drawn on top."""
        counts = legs["link"].value_counts(ascending=True)
        return self.segments(counts.index.to_numpy()).assign(flights=counts.to_numpy())

    def traffic(self) -> pd.DataFrame:
        return self.volumes(self.chosen(self.briefing.legs))

    def reroutes(self) -> Moved:
        """The links that rerouted flights take up, and the filed links that they leave."""
        planned, filed = self.chosen(self.briefing.legs), self.chosen(self.briefing.filed_legs)
        taken, left = route_differences(planned, filed)
        return self.volumes(taken), self.volumes(left)

    def planned_and_filed(self) -> Moved:
        """Like `reroutes`, but a cancelled flight's filed route counts as left."""
        taken, left = self.reroutes()
        return taken, left if len(self.chosen(self.briefing.legs)) else self.volumes(
            self.chosen(self.briefing.filed_legs)
        )

    def _is_on(self, start: Any, end: Any) -> Any:
        if self.minute is None:
            return True
        now = self.briefing.problem.timeline.times(self.minute)
        return (start <= now) & (now < end)

    def event_paths(self) -> list[dict[str, Any]]:
        """A path and a tip for each storm and each resource with an event, at the minute shown or in the day."""
        resources = self.briefing.problem.resources
        if self.marked is not None:
            return [
                {"path": path, "tip": f"Full or closed: {resources.describe(r)}"}
                for r in self.marked
                for path in self._outline(r)
            ]
        events = self.briefing.result.scenario.events
        events = events[self._is_on(events["start"], events["end"]) & events["start"].notna()].drop_duplicates(
            ["kind", "name"]
        )
        marks = []
        for resource, event in zip(resources.find_all(events), events.itertuples(), strict=True):
            state = f"capacity {event.capacity:g}" if event.capacity else "closed"
            marks += [
                {"path": path, "tip": f"Event: {resources.describe(resource)}, {state}. {event.note}"}
                for path in self._outline(resource)
            ]
        for storm in self.briefing.what_ifs:
            if isinstance(storm, Storm) and self._is_on(storm.start or datetime.min, storm.end or datetime.max):
                marks.append(
                    {"path": self._circle(storm.lat, storm.lon, storm.radius_nm), "tip": f"Storm: {storm.name}"}
                )
        return marks

    def _circle(self, lat: float, lon: float, radius_nm: float) -> Ring:
        lats, lons = circle(lat, lon, radius_nm)
        return np.column_stack([unwrap(lons, unwrap(lon, self.frame.centre_lon)), lats]).round(3).tolist()

    def _outline(self, resource: int) -> list[Ring]:
        network, resources = self.briefing.problem.network, self.briefing.problem.resources
        kind, name = resources.kinds[resource], resources.names[resource]
        if kind == "link":
            return [self.positions[[network.tail[resource], network.head[resource]]].tolist()]
        if kind == "sector":
            return self._sector_rings(resource - resources.rows["sector"].start, name)
        point = network.points.get_loc(name)
        return [self._circle(network.lat[point], network.lon[point], (self.frame.east - self.frame.west) / 2)[::4]]

    def _expected_sector_loads(self) -> tuple[np.ndarray, np.ndarray]:
        """With margins from flights, the limits are on these. Both are given to a tenth of an aircraft."""
        problem, expected = self.briefing.problem, minute_loads_of(self.briefing.result).expected
        load = expected.by_check.reshape(-1, expected.minutes.size)
        limit = self.briefing.limit[problem.resources.rows["sector"]].repeat(expected.minutes.shape[1], axis=1)
        fullest = (load / np.maximum(limit, 0.1)).argmax(axis=1)
        at = np.arange(len(load)), fullest if self.minute is None else np.abs(expected.minutes - self.minute).argmin()
        return load[at].round(1), limit[at].round(1)

    def sectors(self) -> pd.DataFrame:
        """Each sector with its load and limit: at the minute shown, or when it is fullest."""
        problem = self.briefing.problem
        rows = problem.resources.rows["sector"]
        resources, load, limit = (
            np.arange(rows.start, rows.stop),
            self.briefing.load[rows],
            problem.resources.limit[rows],
        )
        if self.minute is None:
            fullest = np.arange(len(load)), (_share(load, limit) + load * 1e-6).argmax(axis=1)
            load, limit = load[fullest], limit[fullest]
        else:
            loads, minute = minute_loads_of(self.briefing.result), min(self.minute, problem.timeline.length_minutes - 1)
            load, limit = loads.at(resources, minute), loads.limit_at(resources, minute)
        load, limit = self._expected_sector_loads() if problem.spreads else (load.astype(int), limit.astype(int))
        names = problem.resources.names[rows]
        return pd.DataFrame(
            {
                "resource": resources,
                "name": names,
                "load": load,
                "limit": limit,
                "share": _share(load, limit),
                "rings": [self._sector_rings(number, name) for number, name in enumerate(names)],
            }
        )

    def _sector_rings(self, number: int, name: str) -> list[Ring]:
        """The sector's outline, or else the hull of its links."""
        network, outlines = self.briefing.problem.network, self.briefing.result.scenario.outlines
        if name in outlines:
            return self.frame.rings(outlines[name])
        inside = network.sector == number
        hull = shapely.MultiPoint(self.positions[np.union1d(network.tail[inside], network.head[inside])]).convex_hull
        return [] if hull.is_empty else self.frame.rings(shapely.geometry.mapping(hull.buffer(0.05, quad_segs=2)))

    def clear_spot(self, ring: Ring) -> list[float]:
        """A place for a sector's label: inside it, in view, and away from its edge and from airports."""
        frame, whole = self.frame, shapely.make_valid(shapely.Polygon(ring))
        shape = whole.intersection(shapely.box(frame.west, frame.south, frame.east, frame.north))
        west, south, east, north = (whole if shape.is_empty else shape).bounds
        lons, lats = (axis.ravel() for axis in np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21)))
        spots = shapely.points(lons, lats)
        airports = shapely.MultiPoint(self.positions[self.briefing.problem.network.waypoints :])
        from_edge = shapely.distance(spots, shapely.LinearRing(ring)) * shapely.contains_xy(whole, lons, lats)
        from_frame = np.min([lons - frame.west, frame.east - lons, lats - frame.south, frame.north - lats], axis=0)
        best = np.min([2 * from_edge, from_frame, 0.7 * shapely.distance(spots, airports)], axis=0).argmax()
        return [float(lons[best]), float(lats[best])]

    def airports(self) -> pd.DataFrame:
        network, table = self.briefing.problem.network, self.briefing.result.scenario.airports
        legs = self.chosen(self.briefing.legs)
        movements = np.bincount(np.concatenate([legs["tail"], legs["head"]]), minlength=len(network.points))
        return pd.DataFrame(
            {
                "name": table["airport"],
                "full_name": table["name"],
                "position": self.positions[network.waypoints :].tolist(),
                "movements": movements[network.waypoints :],
            }
        )

    def aircraft(self) -> pd.DataFrame:
        """Where each airborne flight is at the minute shown."""
        legs, minute = self.chosen(self.briefing.legs), -1 if self.minute is None else self.minute
        legs = legs[(legs["enters"] <= minute) & (minute < legs["leaves"])]
        tail, head = self.positions[legs["tail"]], self.positions[legs["head"]]
        done = ((minute - legs["enters"]) / (legs["leaves"] - legs["enters"])).to_numpy()[:, None]
        names = self.briefing.result.scenario.flights["flight"].iloc[legs["flight"]]
        flights = self.briefing.result.schedule.set_index("flight").loc[names].reset_index()
        return flights[["flight", "origin", "destination", "departure_delay_minutes"]].assign(
            position=(tail + done * (head - tail)).round(4).tolist(),
            heading=np.degrees(
                np.arctan2(head[:, 0] - tail[:, 0], mercator(head[:, 1]) - mercator(tail[:, 1]))
            ).round(),
        )


def _share(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Of the limit. Any load on a limit of 0 counts as twice too much."""
    return np.where(limit > 0, load / np.maximum(limit, 1), np.where(load > 0, 2.0, 0.0))


def route_differences(legs: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs that only the one plan flies, and those that only the other does, for flights that fly in both."""
    both = legs[["flight", "link"]].merge(other[["flight", "link"]], how="outer", indicator=True)
    both = both[both["flight"].isin(np.intersect1d(legs["flight"], other["flight"]))]
    return both[both["_merge"] == "left_only"], both[both["_merge"] == "right_only"]
