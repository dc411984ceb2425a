"""What a map shows, as plain tables. The interactive deck and the still picture both draw from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from atfm_core.analysis.briefing import Briefing
from atfm_core.charts.geometry import Frame, mercator


@dataclass(eq=False)
class Scene:
    briefing: Briefing
    minute: int | None = None  # of the model's timeline; None shows the whole day
    flights: np.ndarray | None = None  # row numbers; None shows all

    @cached_property
    def frame(self) -> Frame:
        network, legs = self.briefing.problem.network, self.briefing.filed_legs
        used = np.union1d(legs["tail"], legs["head"]) if len(legs) else slice(None)
        return Frame.around(network.lat[used], network.lon[used])

    @cached_property
    def positions(self) -> np.ndarray:
        return self.frame.positions(self.briefing.problem.network)

    def _chosen(self, legs: pd.DataFrame) -> pd.DataFrame:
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
        return self.volumes(self._chosen(self.briefing.legs))

    def reroutes(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The links that rerouted flights take up, and the filed links that they leave."""
        planned, filed = self._chosen(self.briefing.legs), self._chosen(self.briefing.filed_legs)
        taken, left = route_differences(planned, filed)
        return self.volumes(taken), self.volumes(left)

    def sectors(self) -> pd.DataFrame:
        """Each sector with its load and limit: at the minute shown, or when it is fullest."""
        problem = self.briefing.problem
        rows = problem.resources.rows["sector"]
        load, limit = self.briefing.load[rows], problem.resources.limit[rows]
        share = np.where(limit > 0, load / np.maximum(limit, 1), 2.0 * (load > 0))
        if self.minute is None:
            slots = (share + load * 1e-6).argmax(axis=1)
        else:
            slots = np.full(len(load), min(self.minute // problem.timeline.slot_minutes, problem.timeline.slots - 1))
        cells = np.arange(len(load)), slots
        names = problem.resources.names[rows]
        return pd.DataFrame(
            {
                "resource": np.arange(rows.start, rows.stop),
                "name": names,
                "load": load[cells].astype(int),
                "limit": limit[cells].astype(int),
                "share": share[cells],
                "rings": [self._sector_rings(number, name) for number, name in enumerate(names)],
            }
        )

    def _sector_rings(self, number: int, name: str) -> list[list[list[float]]]:
        """The sector's outline, or else the hull of its links."""
        network, outlines = self.briefing.problem.network, self.briefing.result.scenario.outlines
        if name in outlines:
            return self.frame.rings(outlines[name])
        inside = network.sector == number
        hull = shapely.MultiPoint(self.positions[np.union1d(network.tail[inside], network.head[inside])]).convex_hull
        return [] if hull.is_empty else self.frame.rings(shapely.geometry.mapping(hull.buffer(0.05, quad_segs=2)))

    def clear_spot(self, ring: list[list[float]]) -> list[float]:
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
        legs = self._chosen(self.briefing.legs)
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
        legs, minute = self._chosen(self.briefing.legs), -1 if self.minute is None else self.minute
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


def route_differences(legs: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs that only the one plan flies, and those that only the other does, for flights that fly in both."""
    both = legs[["flight", "link"]].merge(other[["flight", "link"]], how="outer", indicator=True)
    both = both[both["flight"].isin(np.intersect1d(legs["flight"], other["flight"]))]
    return both[both["_merge"] == "left_only"], both[both["_merge"] == "right_only"]
