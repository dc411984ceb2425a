"""What a map shows, as plain tables. The dashboard's map and the still picture both draw from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from atfm_core.charts.geometry import Frame, Ring
from atfm_core.charts.map_trouble import sector_days
from atfm_core.planning.result import Result, minute_loads_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.place_names import airport_cities

Moved = tuple[pd.DataFrame, pd.DataFrame]  # the links that flights were moved onto, and off


@dataclass(eq=False)
class Scene:
    briefing: Briefing
    flights: np.ndarray | None = None  # row numbers; None shows all
    marked: np.ndarray | None = None  # resources to pick out in place of events and loads
    filed: bool = False  # the day with no action, in place of the plan

    @property
    def result(self) -> Result:
        return self.briefing.filed if self.filed else self.briefing.result

    @cached_property
    def legs(self) -> pd.DataFrame:
        return self.chosen(minute_loads_of(self.result).legs)

    @cached_property
    def whole_frame(self) -> Frame:
        """From the corridors, so that every plan of a scenario has the same."""
        problem = self.briefing.problem
        network, routes = problem.network, [corridor.filed_route for corridor in problem.corridors]
        links = np.concatenate(routes) if routes else slice(None)
        used = np.union1d(network.tail[links], network.head[links])
        return Frame.around(network.lat[used], network.lon[used])

    @cached_property
    def frame(self) -> Frame:
        """What the map opens on: the chosen flights, or else the bulk of the traffic."""
        briefing = self.briefing
        if self.flights is None or not len(self.flights):
            return self.whole_frame.bulk(self.positions[briefing.problem.network.waypoints :], self.movements)
        legs = self.chosen(briefing.filed_legs), self.chosen(briefing.legs)
        used = self.positions[np.concatenate([each[end] for each in legs for end in ("tail", "head")])]
        return Frame(*(used.min(axis=0) - 0.5).tolist(), *(used.max(axis=0) + 0.5).tolist())

    @cached_property
    def positions(self) -> np.ndarray:
        return self.whole_frame.positions(self.briefing.problem.network)

    @cached_property
    def movements(self) -> np.ndarray:
        """By airport: the departures and arrivals that the timetable gives the chosen flights."""
        scenario = self.briefing.result.scenario
        flights = scenario.flights if self.flights is None else scenario.flights.iloc[self.flights]
        ends = pd.concat([flights["origin"], flights["destination"]])
        return ends.value_counts().reindex(scenario.airports["airport"], fill_value=0).to_numpy()

    def chosen(self, legs: pd.DataFrame) -> pd.DataFrame:
        return legs if self.flights is None else legs[legs["flight"].isin(self.flights)]

    def segments(self, links: np.ndarray) -> pd.DataFrame:
        network = self.briefing.problem.network
        ends = {"source": self.positions[network.tail[links]], "target": self.positions[network.head[links]]}
        return pd.DataFrame(
            {"resource": links, "name": network.links[links]} | {k: v.tolist() for k, v in ends.items()}
        )

    def volumes(self, legs: pd.DataFrame) -> pd.DataFrame:
        """The links that `legs` use, with the number of flights on each; the busiest last, to be drawn on top."""
        counts = legs["link"].value_counts(ascending=True)
        return self.segments(counts.index.to_numpy()).assign(flights=counts.to_numpy())

    def traffic(self) -> pd.DataFrame:
        return self.volumes(self.legs)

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

    def sectors(self) -> pd.DataFrame:
        """Each sector when it is most pressed, with its outline."""
        return sector_days(self.result).assign(rings=self.sector_rings)

    @cached_property
    def sector_rings(self) -> list[list[Ring]]:
        names = self.briefing.result.scenario.sectors["sector"]
        return [self._sector_rings(number, name) for number, name in enumerate(names)]

    def _sector_rings(self, number: int, name: str) -> list[Ring]:
        """The sector's outline, or else the hull of its links."""
        network, outlines = self.briefing.problem.network, self.briefing.result.scenario.outlines
        if name in outlines:
            return self.whole_frame.rings(outlines[name])
        inside = network.sector == number
        hull = shapely.MultiPoint(self.positions[np.union1d(network.tail[inside], network.head[inside])]).convex_hull
        if hull.is_empty:
            return []
        return self.whole_frame.rings(shapely.geometry.mapping(hull.buffer(0.05, quad_segs=2)))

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
        network, scenario = self.briefing.problem.network, self.briefing.result.scenario
        flown = np.bincount(np.concatenate([self.legs["tail"], self.legs["head"]]), minlength=len(network.points))
        return pd.DataFrame(
            {
                "name": scenario.airports["airport"],
                "city": [city or code for code, city in airport_cities(scenario).items()],
                "position": self.positions[network.waypoints :].tolist(),
                "movements": flown[network.waypoints :],
            }
        )


def route_differences(legs: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs that only the one plan flies, and those that only the other does, for flights that fly in both."""

    def keys(table: pd.DataFrame) -> pd.Series:
        return table["flight"].astype(np.int64) * 2**32 + table["link"]

    def only_in(one: pd.DataFrame, another: pd.DataFrame) -> pd.DataFrame:
        return one[one["flight"].isin(another["flight"]) & ~keys(one).isin(keys(another))]

    return only_in(legs, other), only_in(other, legs)
