"""The departure and speed errors of past flights, as normal curves and as they were."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from atfm_core.calibration.fit import Fit
from atfm_core.files.time_zones import local_hours
from atfm_core.scenario.settings import Settings

BAND_HOURS = 4
LEAST_FLIGHTS, LEAST_IN_A_BAND, LEAST_AIRPORT_DAYS = 30, 200, 10
# Denser in the tails, where a straight line between two quantiles would mislead most.
_TAIL = np.array([0, 0.0002, 0.0005, 0.001, 0.002, 0.005])
_PROBABILITIES = np.concatenate([_TAIL, np.arange(1, 100) / 100, 1 - _TAIL[::-1]]).round(4)


@dataclass
class FlightFits:
    settings: dict[str, object] = field(default_factory=dict)
    curves: list[pd.DataFrame] = field(default_factory=list)  # rows for quantiles.csv
    fits: list[Fit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def keep_curve(self, kind: str, errors: pd.Series, hours: tuple[int, int] = (0, 24)) -> None:
        values = np.quantile(errors, _PROBABILITIES).round(4)
        curve = {"kind": kind, "probability": _PROBABILITIES, "value": values}
        self.curves.append(pd.DataFrame(curve | {"from_hour": hours[0], "to_hour": hours[1]}))

    def keep_usual(self, fit: Fit, mean: float, sigma: float) -> None:
        basis = f"fewer than {LEAST_FLIGHTS} flights, so the scenario's own figures stay"
        self.fits.append(replace(fit, mean=mean, sigma=sigma, basis=basis))


def fit_flights(flights: pd.DataFrame, usual: Settings) -> FlightFits:
    found, delays = FlightFits(), flights["departure_error"]
    whole_day = Fit.of("Departure error", "min", delays, 1)
    if whole_day.samples < LEAST_FLIGHTS:
        found.keep_usual(whole_day, usual.departure_error_mean_minutes, usual.departure_error_sigma_minutes)
    else:
        found.fits.append(whole_day)
        found.settings["departure_error_mean_minutes"] = round(whole_day.mean, 2)
        found.settings["departure_error_sigma_minutes"] = round(whole_day.sigma, 2)
        found.keep_curve("departure", delays)
        _fit_shared_delay(found, flights, _fit_bands(found, flights, whole_day))

    speeds = flights["speed_error"].dropna()
    speed = Fit.of("Speed error", "%", 100 * speeds, 0.1)
    if speed.samples < LEAST_FLIGHTS:
        found.keep_usual(speed, 0, 100 * usual.speed_error_sigma)
    else:
        found.fits.append(speed)
        found.settings["speed_error_sigma"] = round(speed.sigma / 100, 4)
        found.keep_curve("speed", speeds)
    return found


def _fit_bands(found: FlightFits, flights: pd.DataFrame, whole_day: Fit) -> pd.Series:
    """Delay builds up through a day. Returns each flight's band, or -1 where the whole day's fit stands in."""
    bands = (local_hours(flights["departure"], flights["zone"]) // BAND_HOURS * BAND_HOURS).astype(int)
    for first, delays in flights["departure_error"].groupby(bands):
        fit = Fit.of(f"Departure error, {first:02}–{first + BAND_HOURS:02} local time", "min", delays, 1)
        if fit.samples < LEAST_IN_A_BAND:
            basis = f"fewer than {LEAST_IN_A_BAND} flights, so pooled over the whole day"
            fit, bands = replace(fit, mean=whole_day.mean, sigma=whole_day.sigma, basis=basis), bands.replace(first, -1)
        else:
            found.keep_curve("departure", delays, (first, first + BAND_HOURS))
        found.fits.append(fit)
    return bands


def _fit_shared_delay(found: FlightFits, flights: pd.DataFrame, bands: pd.Series) -> None:
    """The mean product of the normal scores of two flights from one airport on one day."""
    by_band = flights["departure_error"].groupby(bands)
    scores = ndtri(by_band.rank() / (by_band.transform("size") + 1))
    days = pd.DataFrame({"n": 1, "sum": scores, "squares": scores**2}).groupby([flights["origin"], flights["flies_on"]])
    days = days.sum().query("n > 1")
    if len(days) < LEAST_AIRPORT_DAYS or not scores.var():
        found.notes.append("There are too few days to tell how much delay an airport's departures share.")
        return
    products = (days["sum"] ** 2 - days["squares"]).sum() / (days["n"] * (days["n"] - 1)).sum()
    shared = found.settings["departure_error_correlation"] = round(float(np.clip(products / scores.var(), 0, 1)), 3)
    found.notes.append(
        f"Departures from one airport on one day correlate by {shared:.2f} ({len(days):,} airport days)."
    )
