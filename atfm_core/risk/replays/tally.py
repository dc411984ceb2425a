"""Running totals over draws. Their size does not depend on how many draws there are."""

from typing import Any, NamedTuple, Self

import numpy as np

from atfm_core.common.compiled import inner

Z_95 = 1.959964


class Tally(NamedTuple):
    load: np.ndarray  # [resource, slot]: the sum over draws
    load_squared: np.ndarray
    overloads: np.ndarray  # [resource, slot]: how many draws passed capacity
    sector_loads: np.ndarray  # [sector, slot, load]: how many draws had that load
    totals: np.ndarray  # [(sector violations, merging conflicts, pairs over capacity), (sum, sum of squares)]

    @classmethod
    def empty(cls, shape: tuple[int, ...], sectors: int, most_load: int) -> Self:
        histogram = np.zeros((sectors, shape[1], most_load + 1), np.int32)
        return cls(np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64), histogram, np.zeros((3, 2)))

    def add_totals(self, violations: np.ndarray, conflicts: np.ndarray, pairs: np.ndarray) -> None:
        """Each is by draw."""
        for total, counts in zip(self.totals, (violations, conflicts, pairs), strict=True):
            total += counts.sum(), (counts.astype(float) ** 2).sum()

    def sector_quantile(self, share: float) -> np.ndarray:
        """[sector, slot]"""
        at_most = self.sector_loads.cumsum(axis=2)
        return (at_most < share * at_most[:, :, -1:]).sum(axis=2)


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
