"""The cells that have a row in the master problem. Few cells ever bind, so a cell gets one only when it must."""

from typing import NamedTuple, Self

import numpy as np

from atfm_core.common.compiled import inner
from atfm_core.methods.demand import Demand
from atfm_core.model.counters import Intervals, cell_ranges, each_in_ranges


class Rows(NamedTuple):
    """Rows are in the order of their cells, so an interval of minutes is a range of rows too.

    A closure's counter has a row for each closed cell and for no other. No option may use those.
    """

    cells: np.ndarray
    counters: np.ndarray
    minutes: np.ndarray
    lane: np.ndarray  # by counter: its line of `before`, or -1 if it has no row
    before: np.ndarray  # [lane, minute]: the first row of the counter that is at or after that minute

    @classmethod
    def of(cls, demand: Demand, cells: np.ndarray) -> Self:
        counters, minutes_in_all = demand.flat.counters, demand.problem.timeline.length_minutes + 1
        cells = _distinct(np.concatenate([cells, demand.closed_cells]))
        counter, minutes = counters.locate(cells)
        is_open = (counters.table["is_closure"][counter] == 1) & (demand.limits[cells] > 0)
        cells, counter, minutes = cells[~is_open], counter[~is_open], minutes[~is_open]
        with_rows, lane_of_row = np.unique(counter, return_inverse=True)
        lane = np.full(len(counters.table), -1, np.int32)
        lane[with_rows] = np.arange(len(with_rows))
        edges = np.concatenate([[0], lane_of_row * minutes_in_all + minutes + 1, [len(with_rows) * minutes_in_all]])
        before = np.repeat(np.arange(len(cells) + 1, dtype=np.int32), np.diff(edges))
        return cls(cells, counter, minutes, lane, before.reshape(-1, minutes_in_all))

    def carry(self, earlier: "Rows", values: np.ndarray, otherwise: float | np.ndarray) -> np.ndarray:
        """`values` of the `earlier` rows, for these."""
        carried = np.zeros(len(self.cells)) + otherwise
        _, here, there = np.intersect1d(self.cells, earlier.cells, assume_unique=True, return_indices=True)
        carried[here] = values[there]
        return carried


@inner
def row_range(rows: Rows, lane: int, begin: int, end: int) -> tuple[int, int]:
    """The rows [first, last) of one counter's minutes [begin, end)."""
    last = rows.before.shape[1] - 1
    return rows.before[lane, min(max(begin, 0), last)], rows.before[lane, min(max(end, 0), last)]


def _distinct(cells: np.ndarray) -> np.ndarray:
    """In rising order. Cells come nearly sorted, where this is many times faster than `np.unique`."""
    cells = np.sort(cells.astype(np.int64), kind="stable")
    return cells[np.diff(cells, prepend=-1) > 0]


def _ranges_around(demand: Demand, cells: np.ndarray, slots: float) -> tuple[np.ndarray, np.ndarray]:
    counters, at = demand.flat.counters.locate(cells)
    minutes = round(slots * demand.problem.timeline.slot_minutes)
    return cell_ranges(demand.flat.counters, Intervals(cells, counters, at - minutes, at + minutes + 1))


def cells_around(demand: Demand, cells: np.ndarray, slots: float) -> np.ndarray:
    """`cells`, and those of the same counters within so many slots of them."""
    firsts, ends = _ranges_around(demand, _distinct(cells), slots)
    return each_in_ranges(np.maximum(firsts, np.append(0, ends)[:-1]), ends)[1]


def smoothed(demand: Demand, rows: Rows, values: np.ndarray, slots: float) -> np.ndarray:
    """By row: the mean of `values` over the cells within so many slots of it. A cell with no row counts as 0."""
    firsts, ends = _ranges_around(demand, rows.cells, slots)
    running = np.append(0, values.cumsum())
    sums = running[np.searchsorted(rows.cells, ends)] - running[np.searchsorted(rows.cells, firsts)]
    return sums.clip(0) / (ends - firsts)


def sum_by_slot(demand: Demand, rows: Rows, prices: np.ndarray) -> np.ndarray:
    """[resource and then measure, slot]: the sum of the prices of the slot's minutes.

    One more flight in every slot is six more in an hour of six slots, so a measure's long window counts that often.
    """
    problem, counters = demand.problem, demand.flat.counters.table[rows.counters]
    by_slot, slot = np.zeros((problem.first_connection, problem.timeline.slots)), problem.timeline.slot_minutes
    own = counters["resource"] < len(by_slot)
    places = np.where(counters["resource"] < problem.first_measure, 1, counters["window"] / slot)
    np.add.at(by_slot, (counters["resource"][own], rows.minutes[own] // slot), (prices * places)[own])
    return by_slot


def spread_over_cells(demand: Demand, by_slot: np.ndarray | None) -> tuple[Rows, np.ndarray]:
    """The reverse of `sum_by_slot` for resources: each slot's price, shared evenly among its checked minutes."""
    if by_slot is None:
        rows = Rows.of(demand, np.zeros(0, np.int64))
        return rows, np.zeros(len(rows.cells))
    table, slot_minutes = demand.flat.counters.table, demand.problem.timeline.slot_minutes
    # A sector with a limit on its expected load is seldom held back by the one on its planned load.
    has_expected = np.isin(table["resource"], table["resource"][table["is_expected"] == 1])
    is_priced = (table["is_closure"] == 0) & (has_expected == (table["is_expected"] == 1))
    priced = np.flatnonzero(is_priced & (table["resource"] < demand.problem.first_measure))
    which, slots = np.nonzero((by_slot > 0)[table["resource"][priced]])
    counters = priced[which]
    minutes = Intervals(counters, counters, slots * slot_minutes, (slots + 1) * slot_minutes)
    owners, cells = each_in_ranges(*cell_ranges(demand.flat.counters, minutes))
    rows = Rows.of(demand, cells)
    prices = np.zeros(len(rows.cells))
    shares = by_slot[table["resource"][counters], slots] / np.bincount(owners)
    prices[np.searchsorted(rows.cells, cells)] = shares[owners]
    return rows, prices
