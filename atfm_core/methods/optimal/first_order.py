"""The master LP by a first-order method. The bound needs only prices, not a vertex, and steps resume from any point."""

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.optimal.master import Master, Matrix

_FAR = 1e9  # from 0: beyond this, rounding would lose part of a flight


@inner
def project(values: np.ndarray, total: int) -> None:
    """Move `values` to the nearest point that is not negative and sums to `total`.

    That is max(0, value − level), with the level found by Michelot's iteration (1986):
    the mean excess of those above it.
    """
    greatest = -np.inf
    for i in range(len(values)):
        greatest = max(greatest, values[i])
    if abs(greatest) > _FAR:  # a shift of all the values leads to the same point
        for i in range(len(values)):
            values[i] -= greatest
        greatest = 0.0
    level, kept = greatest - total, len(values) + 1
    while kept > 1:
        above, count = 0.0, 0
        for i in range(len(values)):
            above += values[i] if values[i] > level else 0.0
            count += values[i] > level
        if count >= kept or count == 0:
            break
        level, kept = (above - total) / count, count
    for i in range(len(values)):
        values[i] = max(0.0, values[i] - level)


@compiled
def iterate(
    matrix: Matrix,
    x_anchor: np.ndarray,
    price_anchor: np.ndarray,
    x_step: np.ndarray,
    price_step: np.ndarray,
    steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Steps of the primal-dual hybrid gradient method (Chambolle and Pock, 2011), from the anchors:

        x' = project(x − x_step · (costs + Aᵀπ)),    π' = max(0, π + price_step · (A(2x' − x) − limits)).

    The next point is the reflection 2z' − z, pulled 1/(k + 2) of the way to the anchor (Lu and Yang, 2024).
    """
    x, next_x, prices, next_prices = x_anchor.copy(), x_anchor.copy(), price_anchor.copy(), price_anchor.copy()
    running, load_change = np.zeros(len(prices) + 1), np.zeros(len(prices) + 1)
    expected_load = np.zeros(len(prices))
    for step in range(steps):
        pull = 1 / (step + 2)
        for row in range(len(prices)):
            running[row + 1] = running[row] + prices[row]
        for sub_flow in range(len(matrix.sizes)):
            first, last = matrix.first_option[sub_flow], matrix.first_option[sub_flow + 1]
            for option in range(first, last):
                value = matrix.costs[option]
                for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
                    value += running[matrix.ends[held]] - running[matrix.begins[held]]
                for held in range(matrix.first_share[option], matrix.first_share[option + 1]):
                    value += matrix.shares[held] * prices[matrix.share_rows[held]]
                next_x[option] = x[option] - x_step[sub_flow] * value
            project(next_x[first:last], matrix.sizes[sub_flow])
            for option in range(first, last):
                reflected = 2 * next_x[option] - x[option]
                x[option] = reflected + pull * (x_anchor[option] - reflected)
                if reflected != 0:
                    for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
                        load_change[matrix.begins[held]] += reflected
                        load_change[matrix.ends[held]] -= reflected
                    for held in range(matrix.first_share[option], matrix.first_share[option + 1]):
                        expected_load[matrix.share_rows[held]] += reflected * matrix.shares[held]
        load = 0.0
        for row in range(len(prices)):
            load, load_change[row] = load + load_change[row], 0.0
            excess, expected_load[row] = load + expected_load[row] - matrix.limits[row], 0.0
            next_prices[row] = max(0.0, prices[row] + price_step[row] * excess)
            reflected = 2 * next_prices[row] - prices[row]
            prices[row] = reflected + pull * (price_anchor[row] - reflected)
    return next_x, next_prices


@compiled
def contested_rows(matrix: Matrix, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row is *contested* within a sub-flow if some of its options load the row and some do not.

    Returns Σ weights over each sub-flow's contested rows, and how many sub-flows each row is contested in: the column
    and row sums of diagonal preconditioning (Pock and Chambolle, 2011), without the loads that no choice can change.
    """
    by_sub_flow, by_row, users = np.zeros(len(matrix.sizes)), np.zeros(len(weights)), np.zeros(len(weights), np.int32)
    least, most = np.ones(len(weights)), np.zeros(len(weights))
    for sub_flow in range(len(matrix.sizes)):
        first, last = matrix.first_option[sub_flow], matrix.first_option[sub_flow + 1]
        for held in range(matrix.first_range[first], matrix.first_range[last]):
            for row in range(matrix.begins[held], matrix.ends[held]):
                users[row] += 1
        for held in range(matrix.first_range[first], matrix.first_range[last]):
            for row in range(matrix.begins[held], matrix.ends[held]):
                if 0 < users[row] < last - first:
                    by_sub_flow[sub_flow] += weights[row]
                    by_row[row] += 1
                users[row] = 0
        # An expected load is contested by as much as the options' shares of it differ.
        for held in range(matrix.first_share[first], matrix.first_share[last]):
            row, share = matrix.share_rows[held], matrix.shares[held]
            users[row], least[row], most[row] = users[row] + 1, min(least[row], share), max(most[row], share)
        for held in range(matrix.first_share[first], matrix.first_share[last]):
            row = matrix.share_rows[held]
            difference = most[row] - (least[row] if users[row] == last - first else 0.0)
            by_sub_flow[sub_flow] += difference * weights[row]
            by_row[row] += difference
            users[row], least[row], most[row] = 0, 1.0, 0.0
    return by_sub_flow, by_row


def _step_sizes(master: Master, expected_moves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The longest stable steps, shared out so that a price that has far to go moves faster."""
    by_sub_flow, by_row = contested_rows(master.matrix, expected_moves)
    x_step, price_step = 1 / np.maximum(by_sub_flow, expected_moves.min()), expected_moves / np.maximum(by_row, 1)
    counts, sub_flow = np.diff(master.matrix.first_option), master.sub_flow
    root, vector, norm = np.sqrt(price_step), np.random.default_rng(0).random(len(by_row)), 0.0
    for _ in range(12):  # power iteration for the norm of the scaled matrix, which must end below 1
        values = master.sums(root * vector)
        vector = root * master.load(x_step[sub_flow] * (values - (np.bincount(sub_flow, values) / counts)[sub_flow]))
        norm = float(np.sqrt((vector**2).sum()))
        vector /= norm or 1
    scale = 0.98 / np.sqrt(max(norm, 0.4))
    return x_step * scale, price_step * scale


def improve(
    master: Master, flows: np.ndarray, prices: np.ndarray, expected_moves: np.ndarray, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """Flows and prices closer to the LP's optimum. `expected_moves` guesses how far each price is from its own."""
    return iterate(master.matrix, flows, prices, *_step_sizes(master, expected_moves), steps)
