"""The one rule for what a flight loads: every limit is a counter, which a flight holds over an interval of minutes.

| Counter | Load at minute m | So a flight holds it over |
|---|---|---|
| Occupancy | Flights with entry ≤ m < exit | [entry, exit) |
| Rate | Passages in [m, m + window) | (passage − window, passage] |
| Expected occupancy | Σ the chance that each flight is inside | [entry, exit), blurred: see spreads.py |

A counter is checked at every multiple of its *period*. A *cell* is one counter at one checked minute; cells are
numbered counter by counter, so an interval of minutes is a range of cells. A new kind of limit is one more `_Family`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.model.plan import NO_LINK, Plan, leg_minutes
from atfm_core.model.problem import Problem
from atfm_core.model.spreads import GRAINS, chance_inside, possible_minutes

UNLIMITED = 2**23  # far above any load, and small enough for single precision to count down from
ON_THE_LINK, AT_ENTRY, AT_EXIT = 0, 1, 2

# Structured arrays keep what one step of a kernel needs side by side, and keep argument lists short.
COUNTER = np.dtype(
    [(name, "i4") for name in ("resource", "first_cell", "end_cell", "period", "window", "is_closure", "is_expected")],
    align=True,
)
HOLD = np.dtype([("counter", "i4"), ("where", "i4"), ("window", "i4")], align=True)


class Counters(NamedTuple):
    """The counters, and those that flying each link holds. A closure is a counter with a limit of 0 or none."""

    table: np.ndarray  # COUNTER; the window of an occupancy is 1
    holds: np.ndarray  # HOLD, link by link
    first_hold: np.ndarray  # by link. One more entry ends the last.

    @property
    def cells(self) -> int:
        return int(self.table["end_cell"].max(initial=0))

    def locate(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's counter and minute."""
        counters = np.searchsorted(self.table["end_cell"], cells, side="right")
        return counters, (cells - self.table["first_cell"][counters]) * self.table["period"][counters]


class Intervals(NamedTuple):
    """`owners[i]` holds `counters[i]` over the minutes [begins[i], ends[i])."""

    owners: np.ndarray
    counters: np.ndarray
    begins: np.ndarray
    ends: np.ndarray


@inner
def rate_minutes(passage: Any, window: int) -> tuple[Any, Any]:
    """The minutes m, as [begin, end), for which m ≤ `passage` < m + `window`. `passage` is a whole minute."""
    return passage + 1 - window, passage + 1


def counted_slot(passage: Any, slot_minutes: int) -> Any:
    """The one slot at whose start a passage, at a whole minute, holds a rate."""
    return -(-rate_minutes(passage, slot_minutes)[0] // slot_minutes)


@inner
def held_minutes(hold: Any, enters: float, leaves: float) -> tuple[int, int]:
    """The minutes [begin, end) over which a flight that enters and leaves a link at these times holds a counter."""
    if hold.where == ON_THE_LINK:
        return math.ceil(enters), math.ceil(leaves)
    return rate_minutes(math.floor(enters if hold.where == AT_ENTRY else leaves), hold.window)


@inner
def cell_from(counter: Any, minute: Any) -> Any:
    """A counter's first cell at or after `minute`. Minutes [a, b) are the cells [cell_from(a), cell_from(b))."""
    checks_before = (np.maximum(minute, 0) + counter["period"] - 1) // counter["period"]
    return np.minimum(counter["first_cell"] + checks_before, counter["end_cell"])


@compiled
def _list_intervals(
    counters: Counters, links: np.ndarray, enters: np.ndarray, leaves: np.ndarray, out: Intervals
) -> None:
    found = 0
    for leg in range(len(links)):
        for hold in counters.holds[counters.first_hold[links[leg]] : counters.first_hold[links[leg] + 1]]:
            out.owners[found], out.counters[found] = leg, hold.counter
            out.begins[found], out.ends[found] = held_minutes(hold, enters[leg], leaves[leg])
            found += 1


def leg_intervals(counters: Counters, links: np.ndarray, enters: np.ndarray, leaves: np.ndarray) -> Intervals:
    """What each leg holds. The owners are positions in `links`."""
    count = int(np.diff(counters.first_hold)[links].sum())
    intervals = Intervals(*np.empty((4, count), np.int32))
    links, enters, leaves = (np.array(values, np.int64) for values in (links, enters, leaves))
    _list_intervals(counters, links, enters, leaves, intervals)
    return intervals


def route_intervals(
    problem: Problem, counters: Counters, flights: np.ndarray, departures: np.ndarray, routes: np.ndarray
) -> Intervals:
    """What each of `flights` holds, by owner and then by cell. Consecutive links in one sector make one interval."""
    minutes = leg_minutes(problem, flights, routes)
    leaves, flown = departures[:, None] + minutes.cumsum(axis=1), routes != NO_LINK
    legs = leg_intervals(counters, routes[flown], (leaves - minutes)[flown], leaves[flown])
    owners = np.nonzero(flown)[0][legs.owners]
    order = np.argsort(owners * len(counters.table) + legs.counters, kind="stable")
    owners, held, begins, ends = (values[order] for values in (owners, *legs[1:]))
    opens = np.ones(len(owners) + 1, bool)
    opens[1:-1] = (owners[1:] != owners[:-1]) | (held[1:] != held[:-1]) | (begins[1:] != ends[:-1])
    return Intervals(owners[opens[:-1]], held[opens[:-1]], begins[opens[:-1]], ends[opens[1:]])


def cell_ranges(counters: Counters, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
    """The first cell of each interval, and the one after its last."""
    held = counters.table[intervals.counters]
    return cell_from(held, intervals.begins), cell_from(held, intervals.ends)


def each_in_ranges(firsts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every number in each [first, end), with the position of its range: (positions, numbers)."""
    counts = (ends - firsts).astype(np.int64)
    positions = np.repeat(np.arange(len(counts)), counts)
    return positions, np.arange(len(positions)) + np.repeat(firsts - (counts.cumsum() - counts), counts)


def spreads_of(problem: Problem, counters: Counters, flights: np.ndarray, intervals: Intervals) -> np.ndarray:
    """By interval: its owner's spread if it is in a counter of expected load, and else -1."""
    held, spreads = counters.table[intervals.counters], np.full(len(intervals.owners), -1)
    if (is_expected := held["is_expected"] == 1).any():
        sectors = held["resource"][is_expected] - problem.resources.rows["sector"].start
        spreads[is_expected] = problem.spread_in(flights[intervals.owners[is_expected]], sectors)
    return spreads


def cell_shares(
    problem: Problem, counters: Counters, flights: np.ndarray, intervals: Intervals
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(owner, cell, load) for each cell that each interval holds. The load is 1, or the chance of being inside."""
    spreads = spreads_of(problem, counters, flights, intervals)
    if not problem.spreads or (spreads < 0).all():
        interval, cells = each_in_ranges(*cell_ranges(counters, intervals))
        return intervals.owners[interval], cells, np.ones(len(cells))
    table = problem.spreads.table
    begins, ends = np.where(
        spreads >= 0, possible_minutes(table, spreads, intervals.begins, intervals.ends), intervals[2:]
    )
    interval, cells = each_in_ranges(*cell_ranges(counters, intervals._replace(begins=begins, ends=ends)))
    loads, is_blurred = np.ones(len(cells)), spreads[interval] >= 0
    blurred, minutes = interval[is_blurred], counters.locate(cells[is_blurred])[1]
    loads[is_blurred] = chance_inside(
        table, spreads[blurred], minutes, intervals.begins[blurred], intervals.ends[blurred]
    )
    return intervals.owners[interval[loads > 0]], cells[loads > 0], loads[loads > 0]


def loaded_cells(problem: Problem, counters: Counters, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a plan loads, and the load of each."""
    flown = np.flatnonzero(plan.flown)
    intervals = route_intervals(problem, counters, flown, plan.departures[flown], plan.routes[flown])
    _, cells, loads = cell_shares(problem, counters, flown, intervals)
    cells, position = np.unique(cells, return_inverse=True)
    return cells, np.bincount(position, loads)


@dataclass(frozen=True)
class _Family:
    """Counters that are held in the same way."""

    resource_of_link: np.ndarray  # the resource whose counter each link holds, or -1
    where: int
    window: int
    period: int
    is_closure: bool = False
    is_expected: bool = False


def _sectors(problem: Problem, period: int) -> _Family:
    sector, first = problem.network.sector, problem.resources.rows["sector"].start
    return _Family(np.where(sector >= 0, first + sector, -1), ON_THE_LINK, 1, period)


def _families(problem: Problem, occupancy_period: int, rate_period: int) -> Iterator[_Family]:
    network, rows, slot = problem.network, problem.resources.rows, problem.timeline.slot_minutes

    def airports(kind: str, points: np.ndarray) -> np.ndarray:
        return np.where(points >= network.waypoints, rows[kind].start + points - network.waypoints, -1)

    yield _Family(np.arange(len(network.links)), ON_THE_LINK, 1, occupancy_period)
    yield _sectors(problem, occupancy_period)
    yield _Family(
        np.where(network.head < network.waypoints, rows["waypoint"].start + network.head, -1),
        AT_EXIT,
        slot,
        rate_period,
    )
    yield _Family(airports("departure", network.tail), AT_ENTRY, slot, rate_period)
    yield _Family(airports("arrival", network.head), AT_EXIT, slot, rate_period)


def _keeping(family: _Family, resources: np.ndarray) -> np.ndarray:
    """The family's resource for each link, or -1 where `resources` is false."""
    return np.where(resources[family.resource_of_link], family.resource_of_link, -1)


def _assemble(problem: Problem, families: list[_Family]) -> Counters:
    tables: list[np.ndarray] = []
    holds, links_held = [], []
    for family in families:
        links = np.flatnonzero(family.resource_of_link >= 0)
        resources, counter = np.unique(family.resource_of_link[links], return_inverse=True)
        first = sum(len(table) for table in tables)
        holds.append(records(HOLD, counter=first + counter, where=family.where, window=family.window))
        flags = {"is_closure": family.is_closure, "is_expected": family.is_expected}
        tables.append(records(COUNTER, resource=resources, period=family.period, window=family.window, **flags))
        links_held.append(links)
    table, links = np.concatenate(tables), np.concatenate(links_held)
    sizes = problem.timeline.length_minutes // table["period"]
    table["end_cell"] = sizes.cumsum()
    table["first_cell"] = table["end_cell"] - sizes
    order = np.argsort(links, kind="stable")
    first_hold = np.searchsorted(links[order], np.arange(len(problem.network.links) + 1))
    return Counters(table, np.concatenate(holds)[order], first_hold)


def records(dtype: np.dtype, **fields: Any) -> np.ndarray:
    """A structured array from its columns. Those that are left out are 0."""
    table = np.zeros(np.broadcast(*fields.values()).shape, dtype)
    for name, values in fields.items():
        table[name] = values
    return table


def planning_counters(problem: Problem) -> Counters:
    """The counters that a plan must keep, without those that all the flights together could not overload."""
    settings, resources = problem.settings, problem.resources
    # Every time is a multiple of the time step, so a minute between two steps can break no limit that they keep.
    step = settings.time_step_minutes
    period = settings.slot_minutes if settings.counting == "slot" else step
    flights_by_link = np.zeros(len(problem.network.links))
    for corridor, flights in zip(problem.corridors, np.bincount(problem.flights.flow), strict=True):
        flights_by_link[corridor.links] += flights
    lowest_limit, ever_closed = resources.limit.min(axis=1), (resources.capacity == 0).any(axis=1)

    def most_load(family: _Family) -> np.ndarray:
        has_one = family.resource_of_link >= 0
        return np.bincount(family.resource_of_link[has_one], flights_by_link[has_one], len(lowest_limit))

    families = []
    for family in _families(problem, period, period):
        most = most_load(family)
        families.append(_Family(_keeping(family, most > lowest_limit), family.where, family.window, period))
        if family.where == ON_THE_LINK:  # a closure holds at every minute, however loads are counted
            families.append(_Family(_keeping(family, ever_closed & (most > 0)), ON_THE_LINK, 1, step, True))
    if problem.spreads and problem.expected_limits is not None:
        family = _sectors(problem, problem.spreads.table.period)
        lowest_limit[resources.rows["sector"]] = problem.expected_limits.min(axis=1)
        at_risk = _keeping(family, most_load(family) > lowest_limit)
        families.append(_Family(at_risk, ON_THE_LINK, 1, family.period, is_expected=True))
    return _assemble(problem, families)


def observing_counters(problem: Problem) -> Counters:
    """A counter for every resource, as loads are reported: occupancy at every minute, and passages slot by slot."""
    return _assemble(problem, list(_families(problem, 1, problem.timeline.slot_minutes)))


def cell_limits(problem: Problem, counters: Counters) -> np.ndarray:
    """By cell: the greater of the limits of the slots that hold the first and the last minute of its window."""
    resources, timeline, table = problem.resources, problem.timeline, counters.table
    limits = np.empty(counters.cells, np.float32)
    kinds = table[["period", "window", "is_closure", "is_expected"]]
    starts = np.flatnonzero(np.append(True, kinds[1:] != kinds[:-1])) if len(table) else np.zeros(0, int)
    for alike in np.split(table, starts)[1:]:
        if alike["is_closure"][0]:
            by_slot = np.where(resources.capacity[alike["resource"]] == 0, 0, UNLIMITED).astype(np.float32)
        elif alike["is_expected"][0] and problem.expected_limits is not None:
            stated = problem.expected_limits[alike["resource"] - resources.rows["sector"].start]
            by_slot = (np.floor(np.minimum(stated, UNLIMITED) * GRAINS) / GRAINS).astype(np.float32)
        else:
            by_slot = np.minimum(resources.limit[alike["resource"]], UNLIMITED).astype(np.float32)
        minutes = np.arange(0, timeline.length_minutes, alike["period"][0])
        last_minutes = np.minimum(minutes + alike["window"][0], timeline.length_minutes) - 1
        block = limits[alike["first_cell"][0] : alike["end_cell"][-1]].reshape(len(alike), -1)
        np.take(by_slot, minutes // timeline.slot_minutes, axis=1, out=block, mode="clip")
        if alike["window"][0] > 1:
            np.maximum(block, by_slot.take(last_minutes // timeline.slot_minutes, axis=1), out=block)
    return limits
