"""The master LP by a first-order method: primal-dual hybrid gradient with Halpern's anchoring.

The bound needs only prices, not a vertex, and these steps resume from the last round's answer.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from atfm_core.compiled import compiled, inner
from atfm_core.methods.optimal.pool import Pool


class Master(NamedTuple):
    """min costs · x, where each sub-flow's options sum to its size and each row stays within its room."""

    first: np.ndarray  # by sub-flow: its first option. One more entry ends the last.
    sizes: np.ndarray
    costs: np.ndarray
    starts: np.ndarray  # by option: where its rows start
    rows: np.ndarray
    room: np.ndarray

    @classmethod
    def of(cls, pool: Pool, options: np.ndarray, cells: np.ndarray) -> Self:
        """The master over `options`, sorted by sub-flow, with a row for each of `cells`."""
        demand, usage = pool.demand, pool.usage[options][:, cells]
        bounds = np.searchsorted(pool.sub_flow[options], np.arange(len(demand.sizes) + 1))
        # Unsigned indices spare the kernels a check for negative ones.
        first, starts, rows = (array.astype(np.uint32) for array in (bounds, usage.indptr, usage.indices))
        return cls(first, demand.sizes, pool.costs[options], starts, rows, demand.room[cells])

    @property
    def usage(self) -> sparse.csr_array:
        """[option, row]"""
        return sparse.csr_array((np.ones(len(self.rows)), self.rows, self.starts), (len(self.costs), len(self.room)))


@inner
def option_value(master: Master, prices: np.ndarray, option: int) -> float:
    value = master.costs[option]
    for entry in range(master.starts[option], master.starts[option + 1]):
        value += prices[master.rows[entry]]
    return value


@inner
def _project(values: np.ndarray, first: int, last: int, total: int) -> None:
    """Move values[first:last] to the nearest point that is not negative and sums to `total`."""
    level, kept = -np.inf, last - first + 1
    for option in range(first, last):
        level = max(level, values[option] - total)
    while kept > 1:
        above, count = 0.0, 0
        for option in range(first, last):
            if values[option] > level:
                above, count = above + values[option], count + 1
        if count >= kept or count == 0:
            break
        level, kept = (above - total) / count, count
    for option in range(first, last):
        values[option] = max(0.0, values[option] - level)


@compiled
def _iterate(
    master: Master,
    x_anchor: np.ndarray,
    price_anchor: np.ndarray,
    x_step: np.ndarray,
    price_step: np.ndarray,
    steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    x, next_x, prices, next_prices = (x_anchor.copy(), x_anchor.copy(), price_anchor.copy(), price_anchor.copy())
    load = np.zeros(len(prices))
    for step in range(steps):
        pull = 1 / (step + 2)
        for sub_flow in range(len(master.sizes)):
            first, last = master.first[sub_flow], master.first[sub_flow + 1]
            for option in range(first, last):
                next_x[option] = x[option] - x_step[sub_flow] * option_value(master, prices, option)
            _project(next_x, first, last, master.sizes[sub_flow])
            for option in range(first, last):
                reflected = 2 * next_x[option] - x[option]
                x[option] = reflected + pull * (x_anchor[option] - reflected)
                if reflected != 0:
                    for entry in range(master.starts[option], master.starts[option + 1]):
                        load[master.rows[entry]] += reflected
        for row in range(len(prices)):
            next_prices[row] = max(0.0, prices[row] + price_step[row] * (load[row] - master.room[row]))
            reflected = 2 * next_prices[row] - prices[row]
            prices[row], load[row] = reflected + pull * (price_anchor[row] - reflected), 0.0
    return next_x, next_prices


def _step_sizes(master: Master, travel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The longest stable steps, shared out so that a price that has far to `travel` moves faster."""
    options, counts, usage = len(master.costs), np.diff(master.first), master.usage
    members = sparse.csr_array((np.ones(options), np.arange(options), master.first), (len(counts), options))
    # A row matters to a sub-flow only if some of its options use it and some do not.
    matters = members @ usage
    matters.data = (matters.data < np.repeat(counts, np.diff(matters.indptr))).astype(float)
    x_step = 1 / np.maximum(matters @ travel, travel.min())
    price_step = travel / np.maximum(matters.sum(axis=0), 1)

    root, vector, norm = np.sqrt(price_step), np.random.default_rng(0).random(len(travel)), 0.0
    for _ in range(12):  # power iteration for the norm of the scaled matrix
        values = usage @ (root * vector)
        vector = root * (
            usage.T @ (np.repeat(x_step, counts) * (values - np.repeat(members @ values / counts, counts)))
        )
        norm = float(np.sqrt((vector**2).sum()))
        vector /= norm or 1
    scale = 0.98 / np.sqrt(max(norm, 0.4))
    return x_step * scale, price_step * scale


def improve(
    master: Master, x: np.ndarray, prices: np.ndarray, travel: np.ndarray, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """Flows and prices closer to the LP's optimum. `travel` guesses how far each price is from its own."""
    return _iterate(master, x, prices, *_step_sizes(master, travel), steps)
