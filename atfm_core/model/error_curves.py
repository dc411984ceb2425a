"""How far a flight may be off its departure time and its speed. The replay and the margins from flights both use it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from atfm_core.files.time_zones import local_hours
from atfm_core.scenario.scenario import Scenario

NORMAL = -1


@dataclass(frozen=True, eq=False)
class ErrorCurves:
    """One kind of error. A curve turns a standard normal score into an error, so all curves meet the same bad days."""

    mean: float
    sigma: float
    quantiles: list[tuple[np.ndarray, np.ndarray]]  # of each empirical curve: (probabilities, values)
    curve_of: np.ndarray  # by flight: which of those, or NORMAL

    @classmethod
    def of_departures(cls, scenario: Scenario) -> Self:
        """In minutes: actual less planned."""
        settings = scenario.settings
        mean, sigma = settings.departure_error_mean_minutes, settings.departure_error_sigma_minutes
        return cls(mean, sigma, *_empirical_curves(scenario, "departure"))

    @classmethod
    def of_speeds(cls, scenario: Scenario) -> Self:
        """As a share of the cruise speed."""
        return cls(0.0, scenario.settings.speed_error_sigma, *_empirical_curves(scenario, "speed"))

    def along(self, curve: int, scores: np.ndarray) -> np.ndarray:
        return self.mean + self.sigma * scores if curve == NORMAL else np.interp(ndtr(scores), *self.quantiles[curve])

    def of_flights(self, flights: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """`scores` has a column for each of `flights`."""
        errors = self.along(NORMAL, scores)
        for curve in range(len(self.quantiles)):
            members = np.flatnonzero(self.curve_of[flights] == curve)
            errors[:, members] = self.along(curve, scores[:, members])
        return errors


def _empirical_curves(scenario: Scenario, kind: str) -> tuple[list[tuple[np.ndarray, np.ndarray]], np.ndarray]:
    quantiles: list[tuple[np.ndarray, np.ndarray]] = []
    flights, curve_of = scenario.flights, np.full(len(scenario.flights), NORMAL)
    if scenario.settings.error_distribution == "empirical":
        zones = scenario.airports.set_index("airport")["timezone"]
        hours = local_hours(flights["departure"], pd.Series(zones[flights["origin"]].to_numpy()))
        stated = scenario.quantiles[scenario.quantiles["kind"] == kind].sort_values(["probability", "value"])
        # The widest band first, so that a narrower one overrides it.
        for (first, last), band in sorted(stated.groupby(["from_hour", "to_hour"]), key=lambda b: b[0][0] - b[0][1]):
            curve_of[(first <= hours) & (hours < last)] = len(quantiles)
            quantiles.append((band["probability"].to_numpy(), band["value"].to_numpy()))
    return quantiles, curve_of


def flown_speeds(scenario: Scenario, aircraft: np.ndarray | int, errors: np.ndarray) -> np.ndarray:
    """Cruise speeds that are off by these shares, within each type's range."""
    slowest, fastest = (scenario.aircraft[end].to_numpy()[aircraft] for end in ("min_speed_kt", "max_speed_kt"))
    return ((slowest + fastest) / 2 * (1 + errors)).clip(slowest, fastest)
