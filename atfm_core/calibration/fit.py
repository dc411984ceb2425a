"""A distribution that was fitted, with the histogram that it came from."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

_BINS = 60


@dataclass(frozen=True, eq=False)
class Fit:
    subject: str
    unit: str
    samples: int
    mean: float
    sigma: float
    edges: np.ndarray
    shares: np.ndarray  # of all samples, in each bin: the far tails are outside the edges
    basis: str = ""  # where the figures come from, if not from these samples alone

    @classmethod
    def of(cls, subject: str, unit: str, values: Any, step: float, weights: Any = None) -> Self:
        """`step` is the precision of the records, such as a minute. The width of a bin is a multiple of it."""
        values = np.asarray(values, float)
        weights = np.ones(len(values)) if weights is None else np.asarray(weights, float)
        if not weights.sum():
            return cls(subject, unit, 0, 0, 0, np.array([-step, step]), np.zeros(1))
        mean = float(np.average(values, weights=weights))
        sigma = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
        low, high = np.quantile(values, [0.002, 0.98], weights=weights, method="inverted_cdf")
        low, high = min(low, mean - 2.5 * sigma), max(high, mean + 2.5 * sigma)
        width = step * max(1, np.ceil((high - low) / _BINS / step))
        edges = np.arange(np.floor(low / width), np.floor(high / width) + 2) * width - step / 2
        shares = np.histogram(values, edges, weights=weights)[0] / weights.sum()
        return cls(subject, unit, int(weights.sum()), mean, sigma, edges, shares)
