"""Every counter's queue, served together in one pass through the day as it was filed.

A *passage* is one flight in one queue. When its turn comes, the counter holds only the flights ahead of it, and
refuses each delay at which they leave no room. The flight takes the least delay that none of its queues refuses, and is
entered at that time in them all. That may crowd out a flight behind it, which finds out in the next pass.
"""

from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.demand import Demand
from atfm_core.model.counters import cell_from, records, route_intervals, spreads_of, whole_numbers
from atfm_core.model.plan import Plan
from atfm_core.model.spreads import SpreadTable, chance_inside, possible_minutes

NONE = -1
FOR_GOOD = 2**62  # a refusal that never lapses
# With no delay, the flight holds the counter over [begin, end). `spread` is NONE unless that is of expected load.
PASSAGE = np.dtype(whole_numbers("flight", "counter", "begin", "end", "spread", "turn"), align=True)


class Queues(NamedTuple):
    passages: np.ndarray  # PASSAGE, by flight, then by counter, then by time
    first_passage: np.ndarray  # by flight. One more entry ends the last.
    in_turn: np.ndarray  # the passages, in the order in which they are served
    counters: np.ndarray  # COUNTER
    limits: np.ndarray  # by cell
    spreads: SpreadTable
    delays: np.ndarray  # the minutes that a flight may be given, from 0 upward


class Allocation(NamedTuple):
    chosen: np.ndarray  # by flight: the position of its delay, or NONE if all are refused
    refused_until: np.ndarray  # [flight, delay]: in turns, counted on through all the passes
    is_regulated: np.ndarray  # by counter
    spare: np.ndarray  # by cell


def line_up(demand: Demand, wanted: Plan, goes_first: np.ndarray) -> Queues:
    """In order of the filed time at each place; ties go by scheduled departure, and then by row."""
    problem, counters, free = demand.problem, demand.flat.counters, np.sort(demand.flights)
    held = route_intervals(problem, counters, free, wanted.departures[free], wanted.routes[free])
    flight, spread = free[held.owners], spreads_of(problem, counters, free, held)
    scheduled = problem.flights.scheduled[flight]
    at_place = held.begins + counters.table["window"][held.counters] - 1 - (wanted.departures[flight] - scheduled)
    is_connection = counters.table["resource"][held.counters] >= problem.first_connection
    in_turn = np.lexsort((scheduled, np.where(is_connection, scheduled, at_place), ~goes_first[flight]))
    passages = records(PASSAGE, flight=flight, counter=held.counters, begin=held.begins, end=held.ends, spread=spread)
    passages["turn"][in_turn] = np.arange(len(in_turn))
    first_passage = np.searchsorted(flight, np.arange(len(problem.flights) + 1))
    delays = problem.shifts - problem.shifts[0]
    return Queues(passages, first_passage, in_turn, counters.table, demand.limits, demand.flat.spreads, delays)


@inner
def _cells(queues: Queues, passage: Any, delay: int) -> tuple[int, int]:
    counter, begin, end = queues.counters[passage.counter], passage.begin + delay, passage.end + delay
    if passage.spread != NONE:
        begin, end = possible_minutes(queues.spreads, passage.spread, begin, end)
    return cell_from(counter, begin), cell_from(counter, end)


@inner
def _share(queues: Queues, passage: Any, delay: int, cell: int) -> float:
    if passage.spread == NONE:
        return 1.0
    counter = queues.counters[passage.counter]
    minute = (cell - counter.first_cell) * counter.period
    return chance_inside(queues.spreads, passage.spread, minute, passage.begin + delay, passage.end + delay)


@inner
def _enter(queues: Queues, spare: np.ndarray, passage: Any, choice: int, places: int) -> None:
    """Take (1) or give back (-1) a place in the queue's counter."""
    if choice != NONE:
        first, end = _cells(queues, passage, queues.delays[choice])
        for cell in range(first, end):
            spare[cell] -= places * _share(queues, passage, queues.delays[choice], cell)


@inner
def _has_room(queues: Queues, spare: np.ndarray, passage: Any, choice: int, headroom: float) -> bool:
    """A flight adds to an expected load before it is due, so one that filled it would shut out those close behind.

    Each therefore leaves them `headroom` times its own share, for each aircraft that is expected already.
    """
    first, end = _cells(queues, passage, queues.delays[choice])
    for cell in range(first, end):
        needed = _share(queues, passage, queues.delays[choice], cell)
        if passage.spread != NONE:
            needed *= 1 + headroom * (queues.limits[cell] - spare[cell])
        if needed > 0 and spare[cell] < needed:
            return False
    return True


@inner
def _enter_earlier_visits(queues: Queues, spare: np.ndarray, number: int, choice: int, places: int) -> None:
    """A flight may be in one queue twice."""
    passage, visit = queues.passages[number], number - 1
    while visit >= queues.first_passage[passage.flight] and queues.passages[visit].counter == passage.counter:
        _enter(queues, spare, queues.passages[visit], choice, places)
        visit -= 1


@inner
def _has_room_again(queues: Queues, spare: np.ndarray, number: int, choice: int, headroom: float) -> bool:
    """As `_has_room`, beside the flight's own earlier visits, which are not entered."""
    _enter_earlier_visits(queues, spare, number, choice, 1)
    has_room = _has_room(queues, spare, queues.passages[number], choice, headroom)
    _enter_earlier_visits(queues, spare, number, choice, -1)
    return has_room


@compiled
def serve(queues: Queues, allocation: Allocation, pass_number: int, is_final: bool, headroom: float) -> int:
    """One pass, from empty counters. Returns how often a flight's delay changed.

    A refusal stands until that passage's next turn; or for good, if it `is_final`.
    """
    spare, turns, changes = allocation.spare, len(queues.in_turn), 0
    for turn, number in enumerate(queues.in_turn):
        passage = queues.passages[number]
        if not allocation.is_regulated[passage.counter]:
            continue
        now, refused_until = pass_number * turns + turn, allocation.refused_until[passage.flight]
        had, gets = allocation.chosen[passage.flight], NONE
        _enter_earlier_visits(queues, spare, number, had, -1)
        for choice in range(len(queues.delays)):
            if refused_until[choice] < FOR_GOOD and not _has_room_again(queues, spare, number, choice, headroom):
                refused_until[choice] = FOR_GOOD if is_final else now + turns
            if refused_until[choice] <= now:
                gets = choice
                break
        _enter_earlier_visits(queues, spare, number, had, 1)
        _enter(queues, spare, passage, had, 1)
        if gets != had:
            allocation.chosen[passage.flight], changes = gets, changes + 1
            for own in queues.passages[queues.first_passage[passage.flight] : queues.first_passage[passage.flight + 1]]:
                if own.turn <= turn and allocation.is_regulated[own.counter]:
                    _enter(queues, spare, own, had, -1)
                    _enter(queues, spare, own, gets, 1)
    return changes


@compiled
def enter_the_rest(queues: Queues, allocation: Allocation) -> int:
    """Enter the flights where there is no regulation, and regulate what they overload. Returns how many counters."""
    found = np.zeros_like(allocation.is_regulated)
    for passage in queues.passages:
        choice = allocation.chosen[passage.flight]
        if choice != NONE and not allocation.is_regulated[passage.counter]:
            found[passage.counter] |= not _has_room(queues, allocation.spare, passage, choice, 0.0)
            _enter(queues, allocation.spare, passage, choice, 1)
    for counter in np.flatnonzero(found):
        allocation.is_regulated[counter] = True
    return int(found.sum())


@inner
def _first_with_room(queues: Queues, spare: np.ndarray, first: int, end: int, choices: int) -> int:
    """The least of so many delays at which each of the passages [first, end) has room, or NONE."""
    choice, number, passed = 0, first, 0
    while choice < choices and passed < end - first:
        if _has_room_again(queues, spare, number, choice, 0.0):
            number, passed = number + 1 if number + 1 < end else first, passed + 1
        else:  # the same queue is the likeliest to refuse the next delay too
            choice, passed = choice + 1, 0
    return choice if choice < choices else NONE


@compiled
def move_up(queues: Queues, allocation: Allocation, order: np.ndarray, choices: np.ndarray) -> int:
    """Each flight in turn takes the first of its `choices` that now fits everywhere. Returns how many moved."""
    moved = 0
    for flight in order:
        had, first, end = allocation.chosen[flight], queues.first_passage[flight], queues.first_passage[flight + 1]
        if had == 0:
            continue
        for passage in queues.passages[first:end]:
            _enter(queues, allocation.spare, passage, had, -1)
        gets = _first_with_room(queues, allocation.spare, first, end, choices[flight])
        for passage in queues.passages[first:end]:
            _enter(queues, allocation.spare, passage, gets, 1)
        allocation.chosen[flight], moved = gets, moved + (gets != had)
    return moved
