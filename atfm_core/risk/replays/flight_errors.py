"""Each flight's departure error and speed, draw by draw."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from atfm_core.files.time_zones import local_hours
from atfm_core.model.problem import Problem
from atfm_core.risk.replays.draws import keys_of, normal


class FlightErrors:
    """Errors start as standard normal scores, so that the two distributions meet the same good and bad days."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.settings = problem, problem.settings
        flights, airports = problem.scenario.flights, problem.scenario.airports
        self.keys = {kind: keys_of(seed, kind, flights["flight"].tolist()) for kind in ("departure", "speed")}
        self.origins = pd.Index(airports["airport"]).get_indexer(flights["origin"])
        self.keys["airport"] = keys_of(seed, "airport", airports["airport"].tolist())
        self.curves: dict[str, list[tuple[np.ndarray, np.ndarray, np.ndarray]]] = {"departure": [], "speed": []}
        if self.settings.error_distribution == "empirical":
            hours = local_hours(flights["departure"], pd.Series(airports["timezone"].to_numpy()[self.origins]))
            curves = problem.scenario.quantiles.sort_values(["probability", "value"]).groupby(
                ["kind", "from_hour", "to_hour"]
            )
            # The widest first, so that a narrower band overrides it.
            for (kind, first, last), curve in sorted(curves, key=lambda item: item[0][1] - item[0][2]):
                members = np.flatnonzero((first <= hours) & (hours < last))
                self.curves[kind].append((members, curve["probability"].to_numpy(), curve["value"].to_numpy()))

    def _errors(self, kind: str, scores: np.ndarray, mean: float, sigma: float) -> np.ndarray:
        errors = mean + sigma * scores
        for members, probabilities, values in self.curves[kind]:
            errors[:, members] = np.interp(ndtr(scores[:, members]), probabilities, values)
        return errors

    def delays(self, draws: range) -> np.ndarray:
        """[draw, flight]: actual less planned departure."""
        settings, scores = self.settings, normal(self.keys["departure"], draws)
        if shared := settings.departure_error_correlation:
            scores = (
                np.sqrt(1 - shared) * scores + np.sqrt(shared) * normal(self.keys["airport"], draws)[:, self.origins]
            )
        mean, sigma = settings.departure_error_mean_minutes, settings.departure_error_sigma_minutes
        return self._errors("departure", scores, mean, sigma)

    def speeds(self, draws: range) -> np.ndarray:
        """[draw, flight]"""
        scores = normal(self.keys["speed"], draws)
        return self.speeds_with(self._errors("speed", scores, 0, self.settings.speed_error_sigma))

    def speeds_with(self, errors: np.ndarray) -> np.ndarray:
        """Cruise speeds that are off by these shares, within each type's range."""
        problem = self.problem
        slowest, fastest = problem.scenario.aircraft[["min_speed_kt", "max_speed_kt"]].to_numpy()[problem.aircraft].T
        return (problem.network.cruise_kt[problem.aircraft] * (1 + errors)).clip(slowest, fastest)
