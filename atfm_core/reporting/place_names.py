"""What people call a place: its city or its full name first, and then its code."""

import threading
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import cached

from atfm_core.common.messages import Message
from atfm_core.common.places import city_of
from atfm_core.common.wording import capitalised
from atfm_core.model.problem import Problem, first_place
from atfm_core.operations.slots.causes import HeldByLimit
from atfm_core.scenario.scenario import Scenario

_AT = {"departure": "Departures at", "arrival": "Arrivals at", "entry": "Entries into"}


def airport_cities(scenario: Scenario) -> dict[str, str]:
    """By code: the city that it serves, or else the name in airports.csv, or else nothing."""
    airports = scenario.airports[["airport", "lat", "lon", "name"]].itertuples(index=False)
    return {code: city_of(code, lat, lon) or name for code, lat, lon, name in airports}


class PlaceNames:
    def __init__(self, scenario: Scenario) -> None:
        self._cities = airport_cities(scenario)
        self._sectors = dict(zip(scenario.sectors["sector"], scenario.sectors["name"], strict=True))

    def city(self, code: str) -> str:
        return self._cities.get(code) or code

    def airport(self, code: str) -> str:
        """Singapore (WSSS)"""
        return _with_code(self._cities.get(code, ""), code) or code

    def sector(self, code: str) -> str:
        """Singapore FIR (WSJC)"""
        return _with_code(self._sectors.get(code, ""), code) or f"Sector {code}"

    def resource(self, kind: str, name: str) -> str:
        """`kind` is that of a resource or of a measure; or `measure`, for one that goes by its own name."""
        if kind == "measure":
            return name
        if kind == "sector":
            return self.sector(name)
        if kind in _AT:
            return f"{_AT[kind]} {self.sector(name) if kind == 'entry' else self.airport(name)}"
        return f"{kind.capitalize()} {name.replace('>', ' → ') if kind == 'link' else name}"


def _with_code(name: str, code: str) -> str:
    return f"{name} ({code})" if name and name != code else ""


@cached(WeakKeyDictionary(), key=lambda problem: problem, lock=threading.Lock())
def place_names(problem: Problem) -> PlaceNames:
    return PlaceNames(problem.scenario)


def limit_name(problem: Problem, number: int) -> str:
    """Of a resource or a measure, as `Problem` numbers them. An all-day rate is named after its place."""
    names = place_names(problem)
    if number < problem.first_measure:
        return names.resource(problem.resources.kinds[number], problem.resources.names[number])
    measure = problem.measures[number - problem.first_measure]
    if number - problem.first_measure < len(problem.scenario.measures):
        return measure.name
    place = first_place(problem, measure)
    twin = problem.resources.find(measure.kind, place)  # the airport's capacity for the length of a slot
    has_both = twin >= 0 and np.isfinite(problem.resources.capacity[twin]).any()
    return names.resource(measure.kind, place) + (", by the hour" if has_both else "")


def cause_name(problem: Problem, cause: Message) -> str:
    """A slot list names places by their codes. This is how its cause reads on screen."""
    return limit_name(problem, cause.fields["limit"]) if isinstance(cause, HeldByLimit) else capitalised(cause)
