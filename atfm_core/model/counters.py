"""The one rule for what a flight loads: every limit is a counter, which a flight holds over an interval of minutes.

| Counter | Load at minute m | So a flight holds it over |
|---|---|---|
| Occupancy | Flights with entry ≤ m < exit | [entry, exit) |
| Rate, or measure | Passages in [m, m + window) | (passage − window, passage] |
| Expected occupancy | Σ the chance that each flight is inside | [entry, exit), blurred: see spreads.py |
| Connection: its first flight | 1 until the aircraft is ready | [ready − window, ready) |
| Connection: its second | 1 once it has left | [departure, departure + window) |

A counter is checked once in each *period*, from its first minute. A *cell* is one counter at one checked minute; cells
are numbered counter by counter, so an interval of minutes is a range of cells. counter_tables.py lists the counters.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.model.plan import NO_LINK, Plan, leg_minutes
from atfm_core.model.problem import Problem
from atfm_core.model.spreads import chance_inside, possible_minutes

UNLIMITED = 2**23  # far above any load, and small enough for single precision to count down from
ON_THE_LINK, AT_ENTRY, AT_EXIT, AT_SECTOR_ENTRY = 0, 1, 2, 3  # the last: unless the link before is in the same sector
# In place of a counter. The flights of a flow hold the same counters, but for those of their own two connections.
NO_COUNTER, INBOUND, OUTBOUND = -1, -2, -3


def whole_numbers(*names: str) -> list[tuple[str, str]]:
    return [(name, "i4") for name in names]


# Structured arrays keep what one step of a kernel needs side by side, and keep argument lists short.
COUNTER = np.dtype(
    whole_numbers("resource")  # or a measure or a connection, as `Problem` numbers them
    + whole_numbers("first_cell", "end_cell", "first_minute", "period", "window", "is_closure", "is_expected")
    + whole_numbers("limit"),  # of a measure or a connection
    align=True,
)
HOLD = np.dtype(whole_numbers("counter", "where", "window", "stream"), align=True)
# A flight's connections. It holds each as it would a rate, but so many minutes later.
TRIP = np.dtype(whole_numbers("flow", "inbound", "inbound_offset", "outbound", "outbound_offset"), align=True)


class CounterGroup(NamedTuple):
    """Counters before they are numbered: a hold counts them from the group's first."""

    table: np.ndarray  # COUNTER
    cells: np.ndarray  # how many each has
    links: np.ndarray  # by hold
    holds: np.ndarray  # HOLD


class Counters(NamedTuple):
    """The counters, and those that flying each link holds. A closure is a counter with a limit of 0 or none."""

    table: np.ndarray  # COUNTER; the window of an occupancy is 1
    holds: np.ndarray  # HOLD, link by link
    first_hold: np.ndarray  # by link. One more entry ends the last.
    link_sector: np.ndarray
    streams: np.ndarray  # [stream, flow]: the flows to which a hold applies
    trips: np.ndarray  # TRIP, by flight

    @property
    def cells(self) -> int:
        return int(self.table["end_cell"].max(initial=0))

    def locate(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's counter and minute."""
        counters = np.searchsorted(self.table["end_cell"], cells, side="right")
        first_cell, first_minute, period = (
            self.table[name][counters] for name in ("first_cell", "first_minute", "period")
        )
        return counters, first_minute + (cells - first_cell) * period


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
    return rate_minutes(math.floor(leaves if hold.where == AT_EXIT else enters), hold.window)


@inner
def cell_from(counter: Any, minute: Any) -> Any:
    """A counter's first cell at or after `minute`. Minutes [a, b) are the cells [cell_from(a), cell_from(b))."""
    checks_before = (np.maximum(minute - counter["first_minute"], 0) + counter["period"] - 1) // counter["period"]
    return np.minimum(counter["first_cell"] + checks_before, counter["end_cell"])


@inner
def is_held(counters: Counters, hold: Any, flow: int, link: int, link_before: int) -> bool:
    """Whether one of a link's holds applies to a flight of `flow` that comes from `link_before`, or from NO_LINK."""
    stays_inside = hold.where == AT_SECTOR_ENTRY and counters.link_sector[link_before] == counters.link_sector[link]
    return counters.streams[hold.stream, flow] and not stays_inside


@inner
def own_counter(counter: int, trip: Any) -> tuple[int, int]:
    """The counter that a hold means for one flight, or NO_COUNTER; and by how many minutes the hold is put back."""
    if counter == INBOUND:
        return trip.inbound + 0, trip.inbound_offset + 0
    if counter == OUTBOUND:
        return trip.outbound + 0, trip.outbound_offset + 0
    return counter + 0, 0


class Legs(NamedTuple):
    flows: np.ndarray
    links: np.ndarray
    links_before: np.ndarray
    enters: np.ndarray
    leaves: np.ndarray


@compiled
def _list_intervals(counters: Counters, legs: Legs, out: Intervals) -> int:
    found = 0
    for leg, link in enumerate(legs.links):
        for hold in counters.holds[counters.first_hold[link] : counters.first_hold[link + 1]]:
            if is_held(counters, hold, legs.flows[leg], link, legs.links_before[leg]):
                out.owners[found], out.counters[found] = leg, hold.counter
                out.begins[found], out.ends[found] = held_minutes(hold, legs.enters[leg], legs.leaves[leg])
                found += 1
    return found


def leg_intervals(counters: Counters, legs: Legs) -> Intervals:
    """What each leg holds, with INBOUND and OUTBOUND left as they are. The owners are positions in `legs`."""
    room = np.empty((4, int(np.diff(counters.first_hold)[legs.links].sum())), np.int32)
    found = _list_intervals(counters, Legs(*(np.array(values, np.int64) for values in legs)), Intervals(*room))
    return Intervals(*room[:, :found])


def _with_own_counters(intervals: Intervals, trips: np.ndarray) -> Intervals:
    """`own_counter` for each interval. `trips` are by owner."""
    owners, held, begins, ends = intervals
    for stand_in, name in ((INBOUND, "inbound"), (OUTBOUND, "outbound")):
        at = np.flatnonzero(held == stand_in)
        held[at], offsets = trips[name][owners[at]], trips[f"{name}_offset"][owners[at]]
        begins[at], ends[at] = begins[at] + offsets, ends[at] + offsets
    return Intervals(*(values[held != NO_COUNTER] for values in intervals))


def route_intervals(
    problem: Problem, counters: Counters, flights: np.ndarray, departures: np.ndarray, routes: np.ndarray
) -> Intervals:
    """What each of `flights` holds, by owner and then by cell. Consecutive links in one sector make one interval."""
    minutes = leg_minutes(problem, flights, routes)
    leaves, flown = departures[:, None] + minutes.cumsum(axis=1), routes != NO_LINK
    owner_of_leg, before = np.nonzero(flown)[0], np.roll(routes, 1, axis=1)  # every route ends in NO_LINK
    flows = problem.flights.flow[flights][owner_of_leg]
    legs = leg_intervals(counters, Legs(flows, routes[flown], before[flown], (leaves - minutes)[flown], leaves[flown]))
    legs = _with_own_counters(legs._replace(owners=owner_of_leg[legs.owners]), counters.trips[flights])
    order = np.argsort(legs.owners * len(counters.table) + legs.counters, kind="stable")
    owners, held, begins, ends = (values[order] for values in legs)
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


def records(dtype: np.dtype, **fields: Any) -> np.ndarray:
    """A structured array from its columns. Those that are left out are 0."""
    table = np.zeros(np.broadcast(*fields.values()).shape, dtype)
    for name, values in fields.items():
        table[name] = values
    return table
