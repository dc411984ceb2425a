"""The spot that the visitor has chosen on the map. The Map page shows its load, and what-if forms start from it."""

from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
import streamlit as st

from atfm_core.common.geography import central_longitude
from atfm_core.dashboard.session import current
from atfm_core.model.problem import Problem
from atfm_core.reporting.place_names import place_names

PlaceKind = Literal["sector", "airport", "waypoint", "link"]


class Place(NamedTuple):
    kind: PlaceKind
    name: str

    def words(self, problem: Problem) -> str:
        names = place_names(problem)
        return names.airport(self.name) if self.kind == "airport" else names.resource(self.kind, self.name)

    def resources(self, problem: Problem) -> list[int]:
        kinds = ("arrival", "departure") if self.kind == "airport" else (self.kind,)
        return [problem.resources.find(kind, self.name) for kind in kinds]


class Spot(NamedTuple):
    place: Place | None  # None on empty ground
    lat: float
    lon: float
    time: datetime | None = None  # UTC; only if the visitor has set the map's clock


def spot_of(problem: Problem, place: Place) -> Spot:
    """In the middle of the place."""
    network = problem.network
    if place.kind in ("airport", "waypoint"):
        points = np.array([network.points.get_loc(place.name)])
    else:
        number = place.resources(problem)[0] - problem.resources.rows[place.kind].start
        links = [number] if place.kind == "link" else network.sector == number
        points = np.union1d(network.tail[links], network.head[links])
    if not len(points):
        return Spot(place, 0, 0)
    return Spot(place, float(network.lat[points].mean()), float(central_longitude(network.lon[points])))


def choose(spot: Spot | None) -> None:
    st.session_state["spot"] = spot and (current().draft.base, spot)


def chosen() -> Spot | None:
    """It is forgotten with its scenario."""
    base, spot = st.session_state.get("spot") or (None, None)
    return spot if base is current().draft.base else None
