"""Each flight's departure error and speed, draw by draw."""

from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.model.error_curves import ErrorCurves, flown_speeds
from atfm_core.model.problem import Problem
from atfm_core.risk.replays.draws import keys_of, normal


class FlightErrors:
    """Arrays are [draw, position in `flights`]. By default those are all flights."""

    def __init__(self, problem: Problem, seed: int, flights: np.ndarray | None = None) -> None:
        scenario, self.flights = problem.scenario, np.arange(len(problem.flights)) if flights is None else flights
        self.scenario, self.aircraft = scenario, problem.aircraft[self.flights]
        self.seed, self.table = seed, scenario.flights.iloc[self.flights]
        self.origins, self.airports = pd.factorize(self.table["origin"])
        self.of_departures, self.of_speeds = ErrorCurves.of_departures(scenario), ErrorCurves.of_speeds(scenario)

    @cached_property
    def keys(self) -> dict[str, np.ndarray]:
        keys = {kind: keys_of(self.seed, kind, self.table["flight"].tolist()) for kind in ("departure", "speed")}
        return keys | {"airport": keys_of(self.seed, "airport", self.airports.tolist())}

    def delays(self, draws: range) -> np.ndarray:
        """Actual less planned departure."""
        scores = normal(self.keys["departure"], draws)
        if shared := self.scenario.settings.departure_error_correlation:
            of_airport = normal(self.keys["airport"], draws)[:, self.origins]
            scores = np.sqrt(1 - shared) * scores + np.sqrt(shared) * of_airport
        return self.of_departures.of_flights(self.flights, scores)

    def speeds(self, draws: range) -> np.ndarray:
        return self.speeds_with(self.of_speeds.of_flights(self.flights, normal(self.keys["speed"], draws)))

    def speeds_with(self, errors: np.ndarray) -> np.ndarray:
        return flown_speeds(self.scenario, self.aircraft, errors)
