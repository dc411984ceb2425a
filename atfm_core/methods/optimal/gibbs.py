"""The annealer's inner loop: each flight in turn redraws its option by cost plus prices.

The draw is Gibbs sampling (Geman and Geman, 1984). The prices are those of an augmented Lagrangian (Hestenes, 1969):
one more flight in a row pays max(0, π + ρ · (the others' load − the limit + last place)), with price π and slope ρ.
A share w of an expected load pays that price as it rises, integrated from the others' load to that load + w.
"""

from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.optimal.master import Master, Matrix

_UNLIKELY = 8.0  # an option this many temperatures above the best is never drawn
STEEPEST = 1e12  # in typical prices: the most for a price or a slope, so that their products fit single precision
_RESTING_PASSES = 4  # a flight that keeps drawing the same option is redrawn in one pass of this many


class Spans(NamedTuple):
    """The rows that any option of a sub-flow loads, as one range for each counter.

    A draw sums the prices along its spans once. An option's range is then the difference of two of those sums.
    """

    first: np.ndarray  # by sub-flow. One more entry ends the last.
    begins: np.ndarray  # by span
    ends: np.ndarray
    sum_before: np.ndarray  # by range of the matrix: which two sums
    sum_after: np.ndarray


class RowPrices(NamedTuple):
    """By row."""

    prices: np.ndarray  # π
    slopes: np.ndarray  # ρ, before the level's stiffness
    lp_prices: np.ndarray
    last_places: np.ndarray  # in slopes: what the first flight over the limit pays above π
    headroom: np.ndarray  # in aircraft: how far under its limit a row's price tries to hold it


class Level(NamedTuple):
    """One level of the schedule. `SolverParameters` describes each."""

    temperatures: np.ndarray  # by sub-flow
    stiffness: float
    price_step: float
    overload_factor: float
    pull_to_lp: float
    slope_growth: float  # the factor, for each pass that a row ends overloaded
    resting_after: int


class Draws(NamedTuple):
    choices: np.ndarray  # by flight: its option
    best_choices: np.ndarray  # the cheapest with which a pass has ended and no row was overloaded
    counts: np.ndarray  # by option: how often it was drawn


def spans_of(master: Master) -> Spans:
    matrix, ranges = master.matrix, len(master.matrix.begins)
    spans = Spans(np.zeros(len(matrix.first_option), np.uint32), *np.empty((4, ranges), np.uint32))
    _find_spans(matrix, master.rows.counters, spans)
    return spans


@compiled
def _find_spans(matrix: Matrix, counter_of_row: np.ndarray, spans: Spans) -> None:
    """A span is [min begin, max end) over the ranges of one sub-flow that lie in one counter."""
    span_of_counter = np.full(counter_of_row[-1] + 1 if len(counter_of_row) else 0, -1)
    offsets, count = np.empty(len(spans.begins), np.int64), 0
    for sub_flow in range(len(matrix.sizes)):
        first_span = count
        first = matrix.first_range[matrix.first_option[sub_flow]]
        end = matrix.first_range[matrix.first_option[sub_flow + 1]]
        for held in range(first, end):
            counter = counter_of_row[matrix.begins[held]]
            if span_of_counter[counter] < first_span:
                span_of_counter[counter] = count
                spans.begins[count], spans.ends[count] = matrix.begins[held], matrix.ends[held]
                count += 1
            span = span_of_counter[counter]
            spans.begins[span] = min(spans.begins[span], matrix.begins[held])
            spans.ends[span] = max(spans.ends[span], matrix.ends[held])
        rows_before = np.int64(0)
        for span in range(first_span, count):
            offsets[span] = rows_before - np.int64(spans.begins[span])
            rows_before += np.int64(spans.ends[span]) - np.int64(spans.begins[span])
        for held in range(first, end):
            offset = offsets[span_of_counter[counter_of_row[matrix.begins[held]]]]
            spans.sum_before[held], spans.sum_after[held] = matrix.begins[held] + offset, matrix.ends[held] + offset
        spans.first[sub_flow + 1] = count


@inner
def _shift(matrix: Matrix, option: int, flights: np.float32, slopes: np.ndarray, next_price: np.ndarray) -> None:
    """Add (1) or remove (−1) a flight: the next one's price moves by the slope, in each row that it loads."""
    for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
        for row in range(matrix.begins[held], matrix.ends[held]):
            next_price[row] += flights * slopes[row]
    for held in range(matrix.first_share[option], matrix.first_share[option + 1]):
        row = matrix.share_rows[held]
        next_price[row] += flights * matrix.shares[held] * slopes[row]


@inner
def option_values(
    matrix: Matrix,
    spans: Spans,
    sub_flow: int,
    costs: np.ndarray,
    prices: np.ndarray,
    slopes: np.ndarray,
    sums: np.ndarray,
    values: np.ndarray,
) -> np.float32:
    """values[i] = cost + Σ max(0, price) over the rows of the sub-flow's i-th option. Returns the least."""
    total, at = np.float32(0), np.uint32(0)
    for span in range(spans.first[sub_flow], spans.first[sub_flow + 1]):
        for row in range(spans.begins[span], spans.ends[span]):
            total += max(prices[row], np.float32(0))
            at += np.uint32(1)
            sums[at] = total
    first, least = matrix.first_option[sub_flow], np.float32(np.inf)
    for option in range(first, matrix.first_option[sub_flow + 1]):
        value = costs[option]
        for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
            value += sums[spans.sum_after[held]] - sums[spans.sum_before[held]]
        for held in range(matrix.first_share[option], matrix.first_share[option + 1]):
            row = matrix.share_rows[held]
            before = max(prices[row], np.float32(0))
            after = max(prices[row] + matrix.shares[held] * slopes[row], np.float32(0))
            value += (after - before) * (after + before) / (slopes[row] + slopes[row])
        values[option - first], least = value, min(least, value)
    return least


@inner
def draw(values: np.ndarray, least: np.float32, temperature: float, chance: float) -> int:
    """An index, with probability in proportion to exp(−value / temperature). `chance` is uniform on [0, 1)."""
    total, coldness = np.float32(0), np.float32(1 / temperature)
    for i in range(len(values)):
        above = (values[i] - least) * coldness
        if above < _UNLIKELY:
            total += np.exp(-above)
        values[i] = total
    drawn, threshold = 0, chance * total
    while drawn < len(values) - 1 and values[drawn] <= threshold:
        drawn += 1
    return drawn


@inner
def _count_excess(matrix: Matrix, choices: np.ndarray, excess: np.ndarray) -> bool:
    """excess = load − limit, by row. Returns whether every row keeps its limit."""
    one = np.float32(1)
    for row in range(len(excess)):
        excess[row] = 0
    for option in choices:
        for held in range(matrix.first_range[option], matrix.first_range[option + 1]):
            excess[matrix.begins[held]] += one
            excess[matrix.ends[held]] -= one
    load, is_over = np.float32(0), False
    for row in range(len(matrix.limits)):
        load += excess[row]
        excess[row] = load - matrix.limits[row]
    for option in choices:
        for held in range(matrix.first_share[option], matrix.first_share[option + 1]):
            excess[matrix.share_rows[held]] += matrix.shares[held]
    for row in range(len(matrix.limits)):
        is_over |= excess[row] > 0
    return not is_over


@inner
def update_prices(
    rows: RowPrices, level: Level, excess: np.ndarray, slopes: np.ndarray, next_price: np.ndarray
) -> None:
    """The multiplier step, π ← max(0, π + step · ρ · excess + pull · (the LP's price − π)).

    An overloaded row takes a longer step, and its slope grows.
    """
    zero, one, growth = np.float32(0), np.float32(1), np.float32(level.slope_growth)
    step, overload_step = np.float32(level.price_step), np.float32(level.price_step * level.overload_factor)
    stiffness, pull, steepest = np.float32(level.stiffness), np.float32(level.pull_to_lp), np.float32(STEEPEST)
    for row in range(len(slopes)):
        over, price = np.float32(excess[row]), rows.prices[row]
        rows.slopes[row] = min(rows.slopes[row] * (growth if over > zero else one), steepest)
        slopes[row] = min(stiffness * rows.slopes[row], steepest)
        price += (overload_step if over > zero else step) * slopes[row] * (over + rows.headroom[row]) + pull * (
            rows.lp_prices[row] - price
        )
        rows.prices[row] = min(max(zero, price), steepest)
        next_price[row] = rows.prices[row] + slopes[row] * (over + rows.headroom[row] + rows.last_places[row])


@compiled
def redraw(
    matrix: Matrix,
    spans: Spans,
    sub_flows: np.ndarray,
    costs: np.ndarray,
    rows: RowPrices,
    level: Level,
    passes: int,
    seed: int,
    draws: Draws,
) -> float:
    """Pass over the flights again and again, drawing by `costs`. Returns the true cost of `draws.best_choices`."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator, one for each thread)
    choices, best_cost, row_count = draws.choices, np.inf, len(matrix.limits)
    slopes, next_price = np.empty(row_count, np.float32), np.empty(row_count, np.float32)
    sums, values = np.zeros(row_count + 1, np.float32), np.empty(len(costs), np.float32)
    excess = np.empty(row_count + 1, np.float32)
    _count_excess(matrix, choices, excess)
    repeats = np.zeros(len(choices), np.int32)  # by flight: draws in a row that have changed nothing
    for number in range(passes):
        update_prices(rows, level, excess, slopes, next_price)
        cost = 0.0
        for flight in range(len(choices)):
            sub_flow = sub_flows[flight]
            first, end = np.int64(matrix.first_option[sub_flow]), np.int64(matrix.first_option[sub_flow + 1])
            is_resting = repeats[flight] >= level.resting_after and (number + flight) % _RESTING_PASSES != 0
            if end - first > 1 and not is_resting:
                before = choices[flight]
                _shift(matrix, before, np.float32(-1), slopes, next_price)
                least = option_values(matrix, spans, sub_flow, costs, next_price, slopes, sums, values)
                chance = np.random.random()  # noqa: NPY002
                choices[flight] = first + draw(values[: end - first], least, level.temperatures[sub_flow], chance)
                _shift(matrix, choices[flight], np.float32(1), slopes, next_price)
                repeats[flight] = repeats[flight] + 1 if choices[flight] == before else 0
            draws.counts[choices[flight]] += 1
            cost += matrix.costs[choices[flight]]
        if _count_excess(matrix, choices, excess) and cost < best_cost:
            best_cost = cost
            for flight in range(len(choices)):
                draws.best_choices[flight] = choices[flight]
    return best_cost
