"""Whole minutes and slots. Inside the model, a time is the minutes since the first slot began."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

MINUTE = np.timedelta64(60, "s")


def round_to_step(minutes: Any, step: int) -> np.ndarray:
    """To the nearest multiple of `step`, halves upward."""
    return np.floor(np.asarray(minutes) / step + 0.5 + 1e-9) * step


@dataclass(frozen=True)
class Timeline:
    start: pd.Timestamp
    slot_minutes: int
    slots: int

    @property
    def length_minutes(self) -> int:
        return self.slots * self.slot_minutes

    def minutes(self, times: Any) -> np.ndarray:
        """Minutes since the start; NaN for a missing time."""
        return (np.asarray(times, "datetime64[s]") - np.datetime64(self.start, "s")) / MINUTE

    def times(self, minutes: Any) -> np.ndarray:
        return np.datetime64(self.start, "s") + np.asarray(minutes, np.int64) * MINUTE

    @property
    def slot_starts(self) -> np.ndarray:
        return self.times(np.arange(self.slots) * self.slot_minutes)

    def slots_touched(self, start: pd.Timestamp, end: pd.Timestamp) -> slice:
        """The slots that [start, end) touches. A missing end of the period is open."""
        first, last = self.minutes([start.to_datetime64(), end.to_datetime64()]) / self.slot_minutes
        return slice(
            0 if np.isnan(first) else max(0, int(np.floor(first))),
            self.slots if np.isnan(last) else max(0, int(np.ceil(last))),
        )

    def minutes_touched(self, start: datetime | None, end: datetime | None) -> tuple[int, int]:
        """The period, widened to whole slots, as capacities change by those."""
        first, last, _ = self.slots_touched(pd.Timestamp(start), pd.Timestamp(end)).indices(self.slots)
        return first * self.slot_minutes, last * self.slot_minutes
