"""Where sub-flows can compete: the cells that more flights can hold than the limit allows."""

import numpy as np
from scipy import sparse

from atfm_core.common.compiled import compiled
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.places import bar_full_cells
from atfm_core.methods.routing import (
    ANY_VALUE,
    Choices,
    Router,
    backward_pass,
    forward_pass,
    new_choices,
    new_router,
    reached,
    window_below,
)
from atfm_core.model.counters import NO_COUNTER, cell_from, each_in_ranges
from atfm_core.model.spreads import possible_minutes


def contested_cells(demand: Demand) -> sparse.csr_array:
    """[sub-flow, cell]: true if the sub-flow can hold the cell, and all who can would overload it.

    It *can* hold a cell if one of its trajectories does, and that trajectory would keep every limit in an empty sky.
    Going along a counter, a new contest can start only where someone's range begins or the limit falls. So the
    columns are those cells alone.
    """
    sub_flow, firsts, ends = _ranges_held(demand)
    cells = np.union1d(firsts, np.flatnonzero(np.diff(demand.limits) < 0) + 1)
    most_load = demand.sizes[sub_flow] * _most_passages(demand)[demand.flat.counters.locate(firsts)[0]]
    joining, leaving = (np.bincount(np.searchsorted(cells, at), most_load, len(cells) + 1) for at in (firsts, ends))
    cells = cells[(joining - leaving).cumsum()[:-1] > demand.limits[cells]]
    of_range, columns = each_in_ranges(*np.searchsorted(cells, np.array([firsts, ends])))
    starts = np.searchsorted(sub_flow[of_range], np.arange(len(demand.sizes) + 1))
    return sparse.csr_array((np.ones(len(columns), bool), columns, starts), (len(demand.sizes), len(cells)))


def _most_passages(demand: Demand) -> np.ndarray:
    """By counter: how often one flight could count in one cell."""
    problem, limits = demand.problem, demand.flat.counters.table["resource"]
    most = np.ones(len(limits))
    for number, measure in enumerate(problem.measures, problem.first_measure):
        if measure.kind == "entry" or (measure.kind == "waypoint" and len(measure.places) > 1):
            most[limits == number] = demand.flat.filed.shape[1]
    return most


def _ranges_held(demand: Demand) -> np.ndarray:
    """The rows are (sub-flow, first cell, end cell) of each unbroken range of cells that a sub-flow can hold."""
    flat, router = demand.flat, new_router(demand.flat)
    choices, changes = new_choices(flat, router), np.zeros(router.running_tolls.shape, np.int32)
    ranges, found = np.empty((changes.size // 2 + len(changes), 2), np.int64), [np.zeros((0, 3), np.int64)]
    for sub_flow, flight in enumerate(demand.leaders.tolist()):
        demand.monitor.check()
        count = _list_ranges(flat, demand.limits, flight, router, choices, changes, ranges)
        found.append(np.column_stack([np.full(count, sub_flow), ranges[:count]]))
    return np.concatenate(found).T


@compiled
def _list_ranges(
    flat: FlatProblem,
    limits: np.ndarray,
    number: int,
    router: Router,
    choices: Choices,
    changes: np.ndarray,
    ranges: np.ndarray,
) -> int:
    """Write the ranges [first cell, end cell) that a flight can hold. Returns how many there are.

    Each entry into an arc adds 1 to `changes[reach, minute]` where a hold begins, and takes 1 off where it ends.
    So a minute can be held where the running sum is above 0.
    """
    flight = flat.flights[number]
    flow, window = flat.flows[flight.flow], window_below(flat, flight, ANY_VALUE)
    bar_full_cells(flat, limits, router, flight, window)
    backward_pass(flat, router, flight, window)
    forward_pass(flat, router, flight, window, ANY_VALUE, ANY_VALUE, choices)
    for position in range(flow.end_arc - flow.first_arc):
        arc = flat.arcs[flow.first_arc + position]
        for toll in flat.tolls[arc.first_toll : arc.end_toll]:
            for lag in range(window.width):
                if choices.is_entered[position, lag]:
                    changes[toll.reach, toll.begins + lag] += 1
                    changes[toll.reach, toll.ends + lag] -= 1

    count = 0
    for position in range(flow.end_reach - flow.first_reach):
        reach = flat.reaches[flow.first_reach + position]
        held, begin, end = reached(reach, flight, window)
        if held == NO_COUNTER:
            changes[position] = 0
            continue
        counter, holders, sooner, later = flat.counters.table[held], 0, 0, 0
        first_range = count
        if counter.is_expected:
            sooner, later = possible_minutes(flat.spreads, flight.first_spread + reach.stretches, 0, 0)
        for minute in range(end - begin + 1):
            before, holders = holders, holders + changes[position, minute]
            changes[position, minute] = 0
            if before == 0 and holders > 0:
                # Blurred ranges may overlap, and a flight must count only once in a cell.
                first_cell = cell_from(counter, begin + minute + sooner)
                ranges[count, 0] = max(first_cell, ranges[count - 1, 1]) if count > first_range else first_cell
            elif before > 0 and holders == 0:
                ranges[count, 1] = cell_from(counter, begin + minute + later)
                count += ranges[count, 0] < ranges[count, 1]
    return count
