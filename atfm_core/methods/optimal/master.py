"""The master problem: the options that are worth a look, each with its cost and the ranges of rows that it loads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.optimal.routes import RoutePool, Stays, Trajectories
from atfm_core.methods.optimal.rows import Rows, row_range
from atfm_core.methods.routing import arrival_cost, departure_cost
from atfm_core.model.counters import each_in_ranges
from atfm_core.model.spreads import chance_inside, possible_minutes


class Matrix(NamedTuple):
    """min costs · x, where each sub-flow's options sum to its size and each row stays within its limit.

    Indices are unsigned, which spares the kernels a check for negative ones.
    """

    first_option: np.ndarray  # by sub-flow. One more entry ends the last.
    sizes: np.ndarray
    costs: np.ndarray
    first_range: np.ndarray  # by option. One more entry ends the last.
    begins: np.ndarray  # by range, in rising order within an option: it loads the rows [begins, ends)
    ends: np.ndarray
    limits: np.ndarray
    first_share: np.ndarray  # by option. One more entry ends the last.
    share_rows: np.ndarray  # by share, in rising order within an option: a row of expected load
    shares: np.ndarray  # and the chance with which the option loads it


@dataclass(frozen=True, eq=False)
class Master:
    """An *option* is a trajectory of a sub-flow, or its cancellation. They are by sub-flow, departure and route."""

    pool: RoutePool
    rows: Rows
    options: Trajectories
    matrix: Matrix

    @cached_property
    def sub_flow(self) -> np.ndarray:
        return self.pool.sub_flow[self.options.routes]

    def find(self, trajectories: Trajectories) -> np.ndarray:
        """The options that are these trajectories, which must have been `required`."""
        return np.searchsorted(_keys(self.pool, self.options), _keys(self.pool, trajectories))

    def carry(self, earlier: "Master", values: np.ndarray) -> np.ndarray:
        """`values` of the options of an `earlier` master over the same pool or a part of it, for these; else 0."""
        keys, earlier_keys = _keys(self.pool, self.options), _keys(self.pool, earlier.options)
        positions = np.searchsorted(earlier_keys, keys).clip(max=len(earlier_keys) - 1)
        return np.where(earlier_keys[positions] == keys, values[positions], 0)

    def least(self, by_option: np.ndarray) -> np.ndarray:
        """By sub-flow."""
        return np.minimum.reduceat(by_option, self.matrix.first_option[:-1].astype(int))

    def most(self, by_option: np.ndarray) -> np.ndarray:
        """By sub-flow."""
        return -self.least(-by_option)

    def ranks(self, by_option: np.ndarray) -> np.ndarray:
        """By option: its place within its sub-flow, from 0 for the least."""
        above = by_option - self.least(by_option)[self.sub_flow]
        order = np.argsort(self.sub_flow + above / (2 * self.most(above) + 1e-300)[self.sub_flow], kind="stable")
        ranks = np.empty(len(order), np.int64)
        ranks[order] = np.arange(len(order)) - self.matrix.first_option[self.sub_flow]
        return ranks

    def only(self, options: np.ndarray) -> "Master":
        """This master with some of its options, in rising order. Each sub-flow must keep one."""
        matrix = self.matrix
        firsts, ends = matrix.first_range[options].astype(int), matrix.first_range[options + 1].astype(int)
        ranges = each_in_ranges(firsts, ends)[1]
        first_shares, end_shares = matrix.first_share[options].astype(int), matrix.first_share[options + 1].astype(int)
        shares = each_in_ranges(first_shares, end_shares)[1]
        matrix = matrix._replace(
            first_option=np.searchsorted(options, matrix.first_option).astype(np.uint32),
            costs=matrix.costs[options],
            first_range=np.append(0, (ends - firsts).cumsum()).astype(np.uint32),
            begins=matrix.begins[ranges],
            ends=matrix.ends[ranges],
            first_share=np.append(0, (end_shares - first_shares).cumsum()).astype(np.uint32),
            share_rows=matrix.share_rows[shares],
            shares=matrix.shares[shares],
        )
        return Master(self.pool, self.rows, self.options.take(options), matrix)

    def values(self, prices: np.ndarray) -> np.ndarray:
        """By option: its cost, plus the prices of the rows that it loads."""
        return self.matrix.costs + self.sums(prices)

    def sums(self, by_row: np.ndarray) -> np.ndarray:
        """By option: the sum of a figure over the rows that it loads."""
        matrix, running = self.matrix, np.append(0, by_row.cumsum(dtype=float))
        whole = np.bincount(self._option_of_range, running[matrix.ends] - running[matrix.begins], len(matrix.costs))
        return whole + self.shares @ by_row if len(matrix.shares) else whole

    def load(self, flights: np.ndarray) -> np.ndarray:
        """By row, when so many `flights` take each option."""
        matrix, weights, count = self.matrix, flights[self._option_of_range], len(self.matrix.limits) + 1
        whole = (np.bincount(matrix.begins, weights, count) - np.bincount(matrix.ends, weights, count)).cumsum()[:-1]
        if not len(matrix.shares):
            return whole
        return whole + self.shares.T @ np.pad(flights, (0, len(matrix.costs) - len(flights)))

    @cached_property
    def shares(self) -> sparse.csr_array:
        """[option, row]: what it adds to each expected load."""
        matrix = self.matrix
        parts = matrix.shares.astype(float), matrix.share_rows.astype(np.int32), matrix.first_share.astype(np.int32)
        return sparse.csr_array(parts, (len(matrix.costs), len(matrix.limits)))

    def usage(self, options: np.ndarray) -> sparse.csr_array:
        """[position in `options`, row]: the load of one flight."""
        owners, rows = self.entries(options)
        whole = sparse.csr_array((np.ones(len(rows)), (owners, rows)), (len(options), len(self.matrix.limits)))
        return whole + self.shares[options] if len(self.matrix.shares) else whole

    def entries(self, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(position in `options`, row) for each row that each of them loads with a whole flight."""
        matrix = self.matrix
        owners, ranges = each_in_ranges(matrix.first_range[options].astype(int), matrix.first_range[options + 1])
        of_range, rows = each_in_ranges(matrix.begins[ranges].astype(int), matrix.ends[ranges])
        return owners[of_range], rows

    @cached_property
    def _option_of_range(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.matrix.costs)), np.diff(self.matrix.first_range))


_ROUTE_BITS, _DEPARTURE_BITS = 28, 17  # 2¹⁷ minutes are 91 days


def _keys(pool: RoutePool, trajectories: Trajectories) -> np.ndarray:
    """Numbers that sort as the options do."""
    sub_flow = pool.sub_flow[trajectories.routes]
    return (((sub_flow << _DEPARTURE_BITS) + trajectories.departures) << _ROUTE_BITS) + trajectories.routes


class _Menus(NamedTuple):
    """The routes of each sub-flow, with their stays on counters that have rows."""

    leaders: np.ndarray
    routes: np.ndarray
    first_route: np.ndarray  # by sub-flow
    minutes: np.ndarray  # by route of the pool
    prices: np.ndarray
    stays: Stays


def build_master(
    pool: RoutePool, rows: Rows, prices: np.ndarray, ceilings: np.ndarray, required: Trajectories
) -> Master:
    """The `required` options, and all others whose cost plus `prices` is at most their sub-flow's ceiling.

    An option is left out if another of its sub-flow costs no more and loads no row that it does not.
    """
    demand, order = pool.demand, np.argsort(pool.sub_flow, kind="stable")
    has_rows = rows.lane[pool.stays.table["counter"]] >= 0
    stays = Stays(pool.stays.table[has_rows], np.append(0, has_rows.cumsum())[pool.stays.first])
    first_route = np.searchsorted(pool.sub_flow[order], np.arange(len(demand.sizes) + 1))
    menus = _Menus(demand.leaders, order, first_route, pool.minutes, pool.prices, stays)
    running, keys = np.append(0, prices.cumsum(dtype=float)), np.append(np.unique(_keys(pool, required)), -1)

    # Memory that is never written costs nothing, so a generous first guess is free.
    most_ranges, buffer_size = int(np.diff(stays.first).max(initial=0)), 64 * len(pool) + len(keys)
    share_rows = int(demand.is_expected(rows.counters).sum())
    while True:
        demand.monitor.check()
        options = Trajectories(np.empty(buffer_size, np.int64), np.empty(buffer_size, np.int64))
        matrix = Matrix(
            np.zeros(len(first_route), np.uint32),
            demand.sizes,
            np.empty(buffer_size),
            np.zeros(buffer_size + 1, np.uint32),
            np.empty(4 * buffer_size + most_ranges, np.uint32),
            np.empty(4 * buffer_size + most_ranges, np.uint32),
            demand.limits[rows.cells],
            np.zeros(buffer_size + 1, np.uint32),
            np.empty(min(share_rows, 32) * buffer_size + share_rows, np.uint32),
            np.empty(min(share_rows, 32) * buffer_size + share_rows, np.float32),
        )
        if (
            count := _list_options(demand.flat, menus, rows, running, ceilings, keys, share_rows, options, matrix)
        ) >= 0:
            break
        buffer_size *= 4
    ranges, shares = matrix.first_range[count], matrix.first_share[count]
    matrix = matrix._replace(
        costs=matrix.costs[:count].copy(),
        first_range=matrix.first_range[: count + 1].copy(),
        begins=matrix.begins[:ranges].copy(),
        ends=matrix.ends[:ranges].copy(),
        first_share=matrix.first_share[: count + 1].copy(),
        share_rows=matrix.share_rows[:shares].copy(),
        shares=matrix.shares[:shares].copy(),
    )
    return Master(pool, rows, options.take(np.arange(count)), matrix)


def master_of(pool: RoutePool, rows: Rows, options: Trajectories) -> Master:
    """These options and no others."""
    return build_master(pool, rows, np.zeros(len(rows.cells)), np.full(len(pool.demand.sizes), -np.inf), options)


@inner
def _write_ranges(
    counters: np.ndarray,
    stays: np.ndarray,
    departure: int,
    rows: Rows,
    running: np.ndarray,
    matrix: Matrix,
    option: int,
) -> float:
    """Write an option's ranges of rows. Returns the sum of their prices, which is infinite in a closure."""
    first, price = np.int64(matrix.first_range[option]), 0.0
    at = first
    for stay in stays:
        begin, end = row_range(rows, rows.lane[stay.counter], departure + stay.begins, departure + stay.ends)
        if begin < end and stay.spread < 0:
            price += np.inf if counters[stay.counter].is_closure else running[end] - running[begin]
            matrix.begins[at], matrix.ends[at] = begin, end
            at += 1
    matrix.first_range[option + 1] = at
    return price


@inner
def _write_shares(
    flat: FlatProblem, stays: np.ndarray, departure: int, rows: Rows, running: np.ndarray, matrix: Matrix, option: int
) -> float:
    """Write an option's shares of the expected loads. Returns the sum of their prices."""
    at, written_to, price = np.int64(matrix.first_share[option]), 0, 0.0
    for stay in stays:
        if stay.spread < 0:
            continue
        begin, end = departure + stay.begins, departure + stay.ends
        soonest, latest = possible_minutes(flat.spreads, stay.spread, begin, end)
        first_row, end_row = row_range(rows, rows.lane[stay.counter], soonest, latest)
        for row in range(first_row, end_row):
            share = chance_inside(flat.spreads, stay.spread, rows.minutes[row], begin, end)
            price += share * (running[row + 1] - running[row])
            if row < written_to:  # the flight has come back to a sector, and may be in it on either visit
                matrix.shares[at - (written_to - row)] += share
            else:
                matrix.share_rows[at], matrix.shares[at] = row, share
                at, written_to = at + 1, row + 1
    matrix.first_share[option + 1] = at
    return price


@inner
def _dominates(matrix: Matrix, one: int, other: int) -> bool:
    """Whether `one` costs no more than `other`, and loads no row by more."""
    if matrix.costs[one] > matrix.costs[other]:
        return False
    at, end = np.int64(matrix.first_range[other]), matrix.first_range[other + 1]
    for own in range(matrix.first_range[one], matrix.first_range[one + 1]):
        if own > matrix.first_range[one] and matrix.begins[own] < matrix.ends[own - 1]:
            at += 1  # it passes a measure twice, so the other must too
        while at < end and matrix.ends[at] < matrix.ends[own]:
            at += 1
        if at == end or matrix.begins[at] > matrix.begins[own]:
            return False
    at, end = np.int64(matrix.first_share[other]), matrix.first_share[other + 1]
    for own in range(matrix.first_share[one], matrix.first_share[one + 1]):
        while at < end and matrix.share_rows[at] < matrix.share_rows[own]:
            at += 1
        if at == end or matrix.share_rows[at] > matrix.share_rows[own] or matrix.shares[at] < matrix.shares[own]:
            return False
    return True


@inner
def _cost(flight: Any, departure: int, minutes: int) -> float:
    if minutes == 0:
        return flight.cancellation_cost if departure == flight.scheduled else np.inf
    return departure_cost(flight, departure) + arrival_cost(flight, departure + minutes)


@compiled
def _list_options(
    flat: FlatProblem,
    menus: _Menus,
    rows: Rows,
    running: np.ndarray,
    ceilings: np.ndarray,
    required: np.ndarray,
    share_rows: int,
    options: Trajectories,
    matrix: Matrix,
) -> int:
    """Fill `options` and `matrix`. Returns how many options there are, or -1 if they do not fit."""
    count, next_required = 0, 0
    for sub_flow in range(len(menus.leaders)):
        flight, ceiling = flat.flights[menus.leaders[sub_flow]], ceilings[sub_flow]
        fastest, free_cost = flat.flows[flight.flow].fastest, np.inf  # the least cost of an option with no rows
        for shift in flat.shifts:
            departure, first_at_this_time = flight.scheduled + shift, count
            key = ((sub_flow << _DEPARTURE_BITS) + departure) << _ROUTE_BITS
            is_any_required = required[next_required] >> _ROUTE_BITS == key >> _ROUTE_BITS
            if shift and not is_any_required and _cost(flight, departure, fastest) > min(ceiling, free_cost):
                continue
            for route in menus.routes[menus.first_route[sub_flow] : menus.first_route[sub_flow + 1]]:
                cost = _cost(flight, departure, menus.minutes[route]) + menus.prices[route]
                is_required = required[next_required] == key + route
                next_required += is_required
                if not is_required and (cost > ceiling or cost >= free_cost):
                    continue
                stays = menus.stays.table[menus.stays.first[route] : menus.stays.first[route + 1]]
                if count == len(matrix.costs) or matrix.first_range[count] + len(stays) > len(matrix.begins):
                    return -1
                if matrix.first_share[count] + share_rows > len(matrix.shares):
                    return -1
                options.routes[count], options.departures[count], matrix.costs[count] = route, departure, cost
                value = cost + _write_ranges(flat.counters.table, stays, departure, rows, running, matrix, count)
                is_kept = value + _write_shares(flat, stays, departure, rows, running, matrix, count) <= ceiling
                for other in range(first_at_this_time, count):
                    is_kept = is_kept and not _dominates(matrix, other, count)
                if is_kept or is_required:
                    has_shares = matrix.first_share[count] < matrix.first_share[count + 1]
                    if matrix.first_range[count] == matrix.first_range[count + 1] and not has_shares:
                        free_cost = min(free_cost, cost)
                    count += 1
        matrix.first_option[sub_flow + 1] = count
    return count
