"""Running totals over draws. Their size does not depend on how many draws there are."""

from typing import Any, NamedTuple, Self

import numpy as np

from atfm_core.common.compiled import inner

Z_95 = 1.959964


class Tally(NamedTuple):
    load: np.ndarray  # [resource, slot]: the sum over draws
    load_squared: np.ndarray
    overloads: np.ndarray  # [resource, slot]: how many draws passed capacity
    overload_chances: np.ndarray  # [sector, slot]: as that, but averaged over the capacity's error, so less noisy
    # [load, sector, slot]: how many draws had that load. The last also counts any greater, and 0 is not kept up.
    # The load comes first because memory that is never written costs nothing.
    sector_loads: np.ndarray
    totals: np.ndarray  # [(sector violations, merging conflicts, pairs over capacity), (sum, sum of squares)]

    @classmethod
    def empty(cls, shape: tuple[int, ...], sectors: int, most_load: int) -> Self:
        chances, histogram = np.zeros((sectors, shape[1])), np.zeros((most_load + 1, sectors, shape[1]), np.int32)
        return cls(np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64), chances, histogram, np.zeros((3, 2)))

    def add_totals(self, violations: np.ndarray, conflicts: np.ndarray, pairs: np.ndarray) -> None:
        """Each is by draw."""
        for total, counts in zip(self.totals, (violations, conflicts, pairs), strict=True):
            total += counts.sum(), (counts.astype(float) ** 2).sum()

    def sector_quantiles(self, shares: np.ndarray, draws: int, sectors: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """[share, position in `sectors` and `slots`]"""
        quantiles, at_least = np.zeros((len(shares), len(slots)), np.float32), np.zeros(len(slots), np.int64)
        for histogram in self.sector_loads[:0:-1]:
            if histogram.any():
                at_least += histogram[sectors, slots]
            quantiles += draws - at_least < shares[:, None] * draws
        return quantiles


@inner
def pairs_beyond(crossings: Any, capacity: Any) -> Any:
    """The pairs among a waypoint's crossings in one slot, less those among as many as its capacity allows."""
    allowed = np.minimum(crossings, np.floor(capacity))
    return (crossings * (crossings - 1) - allowed * (allowed - 1)) / 2


def mean_interval(total: float, total_of_squares: float, draws: int) -> tuple[float, float, float]:
    """A mean count with its 95% interval."""
    mean = total / draws
    half = Z_95 * np.sqrt(max(total_of_squares / draws - mean**2, 0) / max(draws - 1, 1))
    return float(mean), float(max(mean - half, 0)), float(mean + half)


def share_interval(count: np.ndarray, draws: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A probability with Wilson's 95% interval, which stays honest near 0."""
    share, pad = count / draws, Z_95**2 / draws
    half = np.sqrt(pad * share * (1 - share) + pad**2 / 4)
    return (
        share,
        ((share + pad / 2 - half) / (1 + pad)).clip(0, share),
        ((share + pad / 2 + half) / (1 + pad)).clip(share, 1),
    )
