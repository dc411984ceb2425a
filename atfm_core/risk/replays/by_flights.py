"""Replay by flights: each leaves off its time and flies off its speed, and the loads are counted again.

A link or a sector is counted at every minute, however the plan was, and its load in a slot is its peak.
"""

from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.model.counters import ON_THE_LINK, cell_from, each_in_ranges, held_minutes, observing_counters
from atfm_core.risk.replays.flight_errors import FlightErrors
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.tally import Tally, pairs_beyond


class _Legs(NamedTuple):
    """By leg, in flying order."""

    flight: np.ndarray
    enters: np.ndarray
    minutes: np.ndarray
    speed: np.ndarray  # as planned
    speed_limit: np.ndarray
    head: np.ndarray
    crossings: np.ndarray  # the legs that end at a waypoint, by waypoint and then by planned time


class _Stays(NamedTuple):
    """What the flights hold, counter by counter. A stay runs from the start of a leg to the end of one."""

    counters: np.ndarray  # COUNTER, of those that are held at all
    holds: np.ndarray  # HOLD: how each of them is held
    first_stay: np.ndarray  # by counter. One more entry ends the last.
    first_leg: np.ndarray
    last_leg: np.ndarray
    slot_of: np.ndarray  # by minute, as a division in every step would be slow


class _Counts(NamedTuple):
    """One counter's loads in one draw. All are 0 again before the next is counted."""

    load: np.ndarray  # by checked minute
    peak: np.ndarray  # by slot
    busy_slots: np.ndarray


@inner
def _fly(legs: _Legs, delays: np.ndarray, speeds: np.ndarray, enters: np.ndarray, leaves: np.ndarray) -> None:
    """When each leg begins and ends in one draw. A leg takes its planned time × planned speed / actual speed."""
    now = 0.0
    for leg in range(len(legs.flight)):
        flight = legs.flight[leg]
        if leg == 0 or legs.flight[leg - 1] != flight:
            now = legs.enters[leg] + delays[flight]
        enters[leg] = now
        now += legs.minutes[leg] * (legs.speed[leg] / min(speeds[flight], legs.speed_limit[leg]))
        leaves[leg] = now


@inner
def _count_peaks(stays: _Stays, number: int, enters: np.ndarray, leaves: np.ndarray, count: _Counts) -> int:
    """One counter's peak in each slot. Returns how many of `count.busy_slots` were written."""
    counter, busy = stays.counters[number], 0
    for stay in range(stays.first_stay[number], stays.first_stay[number + 1]):
        begin, end = held_minutes(stays.holds[number], enters[stays.first_leg[stay]], leaves[stays.last_leg[stay]])
        first, last = cell_from(counter, begin) - counter.first_cell, cell_from(counter, end) - counter.first_cell
        # Unsigned indices spare a check for negative ones.
        for check in range(np.uint32(first), np.uint32(last)):
            slot = stays.slot_of[check * np.uint32(counter.period)]
            count.load[check] += 1
            count.busy_slots[np.uint32(busy)] = slot
            busy += count.peak[slot] == 0
            count.peak[slot] = max(count.peak[slot], count.load[check])
    return busy


@inner
def _conflicts(legs: _Legs, leaves: np.ndarray, separation: float, times: np.ndarray) -> int:
    """Pairs that cross one waypoint less than `separation` apart. Insertion sort suits times so nearly in order."""
    pairs, first = 0, 0
    for i in range(len(legs.crossings)):
        if legs.head[legs.crossings[i]] != legs.head[legs.crossings[first]]:
            first = i
        time, place = leaves[legs.crossings[i]], i
        while place > first and times[place - 1] > time:
            pairs += times[place - 1] - time < separation
            times[place] = times[place - 1]
            place -= 1
        times[place] = time
        while place > first and time - times[place - 1] < separation:
            pairs, place = pairs + 1, place - 1
    return pairs


@compiled
def _run(
    legs: _Legs,
    stays: _Stays,
    delays: np.ndarray,
    speeds: np.ndarray,
    separation: float,
    capacity: np.ndarray,
    sector_capacities: np.ndarray,
    first_sector: int,
    end_waypoint: int,
    count: _Counts,
    tally: Tally,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add each draw to the tally. Returns each one's sector violations, merging conflicts and pairs over capacity."""
    violations, conflicts, pairs = np.zeros(len(delays)), np.zeros(len(delays)), np.zeros(len(delays))
    enters, leaves, times = np.empty(len(legs.flight)), np.empty(len(legs.flight)), np.empty(len(legs.flight))
    for draw in range(len(delays)):
        _fly(legs, delays[draw], speeds[draw], enters, leaves)
        conflicts[draw] = _conflicts(legs, leaves, separation, times)
        for number in range(len(stays.counters)):
            counter = stays.counters[number]
            resource, sector = counter.resource, counter.resource - first_sector
            checks = len(count.load) // len(count.peak) // counter.period  # in one slot
            for busy in range(_count_peaks(stays, number, enters, leaves, count)):
                slot = count.busy_slots[busy]
                load, count.peak[slot] = count.peak[slot], 0
                for check in range(np.uint32(slot * checks), np.uint32((slot + 1) * checks)):
                    count.load[check] = 0
                most = capacity[resource, slot]
                if 0 <= sector < sector_capacities.shape[1]:
                    most = sector_capacities[draw, sector, slot]
                    violations[draw] += load > most
                    tally.sector_loads[sector, slot, min(load, tally.sector_loads.shape[2] - 1)] += 1
                    tally.sector_loads[sector, slot, 0] -= 1
                elif load > most and first_sector <= resource < end_waypoint:  # the waypoints follow the sectors
                    pairs[draw] += pairs_beyond(load, most)
                tally.load[resource, slot] += load
                tally.load_squared[resource, slot] += load**2
                tally.overloads[resource, slot] += load > most
    return violations, conflicts, pairs


class FlightsReplay:
    def __init__(self, day: PlannedDay) -> None:
        problem = day.problem
        self.day, self.legs, self.errors = day, _legs_of(day), FlightErrors(problem, day.seed)
        self.stays, timeline = _stays_of(day), problem.timeline
        self.count = _Counts(
            np.zeros(timeline.length_minutes, np.int32),
            np.zeros(timeline.slots, np.int32),
            np.zeros(timeline.slots + 1, np.uint32),
        )
        self.numbers_per_draw = 2 * len(problem.flights) + day.planned[day.sectors].size

    def run(self, draws: range, tally: Tally) -> None:
        self.fly(self.errors.delays(draws), self.errors.speeds(draws), self.day.sector_capacities(draws), tally)

    def fly(self, delays: np.ndarray, speeds: np.ndarray, sector_capacities: np.ndarray, tally: Tally) -> None:
        problem = self.day.problem
        tally.sector_loads[:, :, 0] += len(delays)  # the kernel moves those that turn out to have a load
        separation, capacity = problem.settings.separation_minutes - 1e-9, problem.resources.capacity + 1e-9
        capacities = capacity, sector_capacities, self.day.sectors.start, problem.resources.rows["waypoint"].stop
        tally.add_totals(*_run(self.legs, self.stays, delays, speeds, separation, *capacities, self.count, tally))


def _legs_of(day: PlannedDay) -> _Legs:
    problem, network = day.problem, day.problem.network
    flight, head, link, enters, leaves = (
        day.legs[column].to_numpy(np.int64, copy=True) for column in ("flight", "head", "link", "enters", "leaves")
    )
    by_waypoint = np.lexsort((leaves, head))
    return _Legs(
        flight=flight,
        enters=enters,
        minutes=leaves - enters,
        speed=network.speed_kt[problem.aircraft[flight], link],
        speed_limit=network.speed_limit_kt[link],
        head=head,
        crossings=by_waypoint[head[by_waypoint] < network.waypoints],
    )


def _stays_of(day: PlannedDay) -> _Stays:
    counters, timeline = observing_counters(day.problem), day.problem.timeline
    flight, link = (day.legs[column].to_numpy(np.int64) for column in ("flight", "link"))
    legs, holds = each_in_ranges(counters.first_hold[link], counters.first_hold[link + 1])
    order = np.argsort(counters.holds["counter"][holds], kind="stable")
    legs, holds = legs[order], counters.holds[holds[order]]
    opens = np.ones(len(legs) + 1, bool)  # consecutive links in one sector make one stay
    opens[1:-1] = (holds[1:] != holds[:-1]) | (np.diff(legs) != 1) | (np.diff(flight[legs]) != 0)
    opens[:-1] |= holds["where"] != ON_THE_LINK
    holds = holds[opens[:-1]]
    held, first_stay = np.unique(holds["counter"], return_index=True)
    return _Stays(
        counters=counters.table[held],
        holds=holds[first_stay],
        first_stay=np.append(first_stay, len(holds)),
        first_leg=legs[opens[:-1]],
        last_leg=legs[opens[1:]],
        slot_of=np.arange(timeline.length_minutes, dtype=np.uint32) // np.uint32(timeline.slot_minutes),
    )
