"""Synthetic records of past days, with errors that are known."""

import numpy as np
import pandas as pd


def history(days, mean=6, sigma=12, shared=0.0, speed_sigma=0.03, skewed=False, seed=0):
    """Sixty flights a day between four airports, from 06:00 to 21:00 UTC. The timetable is padded by 10%."""
    random, per_day = np.random.default_rng(seed), 60
    day, origin = np.repeat(np.arange(days), per_day), np.tile(np.arange(per_day) % 4, days)
    scores = shared**0.5 * random.normal(size=(days, 4))[day, origin] + (1 - shared) ** 0.5 * random.normal(
        size=len(day)
    )
    delays = 10 * np.exp(scores) if skewed else mean + sigma * scores
    airborne = 200 / (1 + speed_sigma * random.normal(size=len(day)))

    def clock(minutes):
        return pd.Timestamp("2025-01-01") + pd.to_timedelta(np.round(minutes), unit="min")

    scheduled = day * 1440 + 360 + np.tile(np.arange(per_day) * 15, days)
    return pd.DataFrame(
        {
            "origin": np.array(["P1", "P2", "P3", "P4"])[origin],
            "destination": "Q1",
            "departure": clock(scheduled),
            "arrival": clock(scheduled + 220),
            "actual_departure": clock(scheduled + delays),
            "actual_arrival": clock(scheduled + delays + airborne),
        }
    )
