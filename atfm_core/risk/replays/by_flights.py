"""Replay by flights: each leaves off its time and flies off its speed, and the loads are counted again.

A link or a sector is counted at every minute, however the plan was, and its load in a slot is its peak.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.common.compiled import compiled, inner
from atfm_core.model.counters import ON_THE_LINK, cell_from, each_in_ranges, held_minutes
from atfm_core.risk.replays.draws import uniform_at
from atfm_core.risk.replays.flight_errors import FlightErrors
from atfm_core.risk.replays.planned_day import PlannedDay, SectorCapacities
from atfm_core.risk.replays.tally import Tally, pairs_beyond

_OUT_OF_REACH = 5.5  # standard deviations: a chance of 2 in 100 million
_DRAWS_TOGETHER = 8  # each counter is counted for so many in a row, while its part of the tally is in the cache


class _Legs(NamedTuple):
    """By leg, in flying order."""

    flight: np.ndarray  # as a column of the errors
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

    change: np.ndarray  # by checked minute: flights that come, less those that go
    carried_in: np.ndarray  # by slot: flights that came in an earlier one, and are still there at its start
    is_busy: np.ndarray  # by slot
    busy_slots: np.ndarray  # what is found: the slots with any load,
    peaks: np.ndarray  # and the peak of each of those


@inner
def _fly(legs: _Legs, delays: np.ndarray, speeds: np.ndarray, enters: np.ndarray, leaves: np.ndarray) -> None:
    """When each leg begins and ends, as [leg, draw]. A leg takes its planned time × planned speed / actual speed."""
    for leg in range(len(legs.flight)):
        flight = legs.flight[leg]
        is_first = leg == 0 or legs.flight[leg - 1] != flight
        for draw in range(len(delays)):
            enters[leg, draw] = legs.enters[leg] + delays[draw, flight] if is_first else leaves[leg - 1, draw]
            speed = min(speeds[draw, flight], legs.speed_limit[leg])
            leaves[leg, draw] = enters[leg, draw] + legs.minutes[leg] * (legs.speed[leg] / speed)


@inner
def _checks_held(stays: _Stays, number: int, stay: int, enters: np.ndarray, leaves: np.ndarray) -> tuple[int, int]:
    """The checks [first, last) of its counter at which a stay is counted."""
    counter, length = stays.counters[number], len(stays.slot_of) - 1
    begin, end = held_minutes(stays.holds[number], enters[stays.first_leg[stay]], leaves[stays.last_leg[stay]])
    if counter.period > 1:
        return cell_from(counter, begin) - counter.first_cell, cell_from(counter, end) - counter.first_cell
    return min(max(begin, 0), length), min(max(end, 0), length)


@inner
def _count_all_day(
    stays: _Stays, number: int, enters: np.ndarray, leaves: np.ndarray, checks: int, count: _Counts
) -> int:
    """As `_count_where_held`, by one sweep over the day. That is quicker for a counter that many flights hold."""
    for stay in range(stays.first_stay[number], stays.first_stay[number + 1]):
        first, last = _checks_held(stays, number, stay, enters, leaves)
        count.change[np.uint32(first)] += 1
        count.change[np.uint32(max(first, last))] -= 1
    busy, load = 0, 0
    for slot in range(len(count.is_busy)):
        peak = 0
        for check in range(np.uint32(slot * checks), np.uint32((slot + 1) * checks)):
            load, count.change[check] = load + count.change[check], 0
            peak = max(peak, load)
        count.busy_slots[busy], count.peaks[busy] = slot, peak
        busy += peak > 0
    count.change[len(count.is_busy) * checks] = 0
    return busy


@inner
def _count_where_held(
    stays: _Stays, number: int, enters: np.ndarray, leaves: np.ndarray, checks: int, count: _Counts
) -> int:
    """Write one counter's `busy_slots` and `peaks` in `count`. Returns how many there are."""
    period, busy = stays.counters[number].period, 0
    for stay in range(stays.first_stay[number], stays.first_stay[number + 1]):
        first, last = _checks_held(stays, number, stay, enters, leaves)
        if first >= last:
            continue
        first_slot, last_slot = stays.slot_of[first * period], stays.slot_of[(last - 1) * period]
        count.change[first] += 1
        count.change[last] -= stays.slot_of[last * period] == last_slot
        # Unsigned indices spare a check for negative ones.
        for slot in range(first_slot, last_slot + np.uint32(1)):
            count.carried_in[slot] += slot > first_slot
            count.busy_slots[np.uint32(busy)] = slot
            busy += not count.is_busy[slot]
            count.is_busy[slot] = True
    for i in range(busy):
        count.peaks[i] = _take_peak(count, count.busy_slots[i], checks)
    return busy


@inner
def _take_peak(count: _Counts, slot: int, checks: int) -> int:
    """The greatest load at any of the slot's `checks`. It leaves the slot's counts at 0."""
    load, peak = np.int64(count.carried_in[slot]), 0
    for check in range(np.uint32(slot * checks), np.uint32((slot + 1) * checks)):
        load, count.change[check] = load + count.change[check], 0
        peak = max(peak, load)
    count.carried_in[slot], count.is_busy[slot] = 0, False
    return peak


@inner
def _tally_sector(sectors: SectorCapacities, sector: int, slot: int, load: int, draw: int, tally: Tally) -> bool:
    """Returns whether the load is above the capacity of this draw. That is drawn only if it could matter."""
    tally.sector_loads[min(load, len(tally.sector_loads) - 1), sector, slot] += 1
    excess, sigma = load - sectors.mean[sector, slot], sectors.sigma[sector, slot]
    if excess <= -_OUT_OF_REACH * sigma:
        return False
    chance = math.erfc(-excess / (sigma * math.sqrt(2))) / 2 if sigma > 0 else 1.0
    tally.overload_chances[sector, slot] += chance
    return uniform_at(sectors.keys[sector, slot], draw) < chance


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
    sectors: SectorCapacities,
    first_draw: int,
    first_sector: int,
    end_waypoint: int,
    count: _Counts,
    tally: Tally,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add each draw to the tally. Returns each one's sector violations, merging conflicts and pairs over capacity."""
    violations, conflicts, pairs = np.zeros(len(delays)), np.zeros(len(delays)), np.zeros(len(delays))
    enters, leaves = np.empty((len(legs.flight), _DRAWS_TOGETHER)), np.empty((len(legs.flight), _DRAWS_TOGETHER))
    times = np.empty(len(legs.flight))
    for first in range(0, len(delays), _DRAWS_TOGETHER):
        draws = range(first, min(first + _DRAWS_TOGETHER, len(delays)))
        _fly(legs, delays[first : draws.stop], speeds[first : draws.stop], enters, leaves)
        for draw in draws:
            conflicts[draw] = _conflicts(legs, leaves[:, draw - first], separation, times)
        for number in range(len(stays.counters)):
            resource, sector = stays.counters[number].resource, stays.counters[number].resource - first_sector
            checks = (len(stays.slot_of) - 1) // len(count.is_busy) // stays.counters[number].period  # in one slot
            is_crowded = stays.first_stay[number + 1] - stays.first_stay[number] > len(count.is_busy)
            for draw in draws:
                begins, ends = enters[:, draw - first], leaves[:, draw - first]
                if is_crowded:
                    found = _count_all_day(stays, number, begins, ends, checks, count)
                else:
                    found = _count_where_held(stays, number, begins, ends, checks, count)
                for busy in range(found):
                    slot, load = count.busy_slots[busy], count.peaks[busy]
                    is_over = load > capacity[resource, slot]
                    if 0 <= sector < len(sectors.mean):
                        is_over = _tally_sector(sectors, sector, slot, load, first_draw + draw, tally)
                        violations[draw] += is_over
                    elif is_over and first_sector <= resource < end_waypoint:  # the waypoints follow the sectors
                        pairs[draw] += pairs_beyond(load, capacity[resource, slot])
                    tally.load[resource, slot] += load
                    tally.load_squared[resource, slot] += load**2
                    if is_over:
                        tally.overloads[resource, slot] += 1
    return violations, conflicts, pairs


class FlightsReplay:
    def __init__(self, day: PlannedDay) -> None:
        table = _sector_legs(day) if day.has_sectors_only else day.legs
        flights, position = np.unique(table["flight"].to_numpy(), return_inverse=True)
        self.day, self.errors = day, FlightErrors(day.problem, day.seed, flights)
        self.legs, self.stays = _legs_of(day, table, position), _stays_of(day, table)
        self.numbers_per_draw, self.capacity = 2 * len(flights), day.problem.resources.capacity + 1e-9

    def run(self, draws: range, tally: Tally) -> None:
        self.fly(self.errors.delays(draws), self.errors.speeds(draws), draws.start, tally)

    def fly(self, delays: np.ndarray, speeds: np.ndarray, first_draw: int, tally: Tally) -> np.ndarray:
        """Add these draws to the tally. Returns each one's sector violations."""
        day, timeline = self.day, self.day.problem.timeline
        count = _Counts(
            np.zeros(timeline.length_minutes + 1, np.int32),
            np.zeros(timeline.slots, np.int32),
            np.zeros(timeline.slots, bool),
            np.zeros(timeline.slots + 1, np.uint32),
            np.zeros(timeline.slots + 1, np.int64),
        )
        flights = self.legs, self.stays, delays, speeds, day.problem.settings.separation_minutes - 1e-9
        kinds = day.sectors.start, day.problem.resources.rows["waypoint"].stop
        totals = _run(*flights, self.capacity, day.sector_capacities, first_draw, *kinds, count, tally)
        tally.add_totals(*totals)
        return totals[0]


def _sector_legs(day: PlannedDay) -> pd.DataFrame:
    """The legs of the flights that use the day's sectors, joined where neither the sector nor the speed changes."""
    legs, network = day.legs, day.problem.network
    sector = network.sector[legs["link"]]
    sector = np.where(np.isin(sector, day.numbers - len(network.links)), sector, -1)
    alike = np.array([legs["flight"], sector, network.speed_limit_kt[legs["link"]]])
    opens = np.ones(len(legs) + 1, bool)
    opens[1:-1] = (alike[:, 1:] != alike[:, :-1]).any(axis=0)
    joined = legs[opens[:-1]].assign(leaves=legs["leaves"].to_numpy()[opens[1:]])
    return joined[joined["flight"].isin(legs["flight"][sector >= 0])]


def _legs_of(day: PlannedDay, table: pd.DataFrame, position: np.ndarray) -> _Legs:
    problem, network = day.problem, day.problem.network
    head, link, enters, leaves = (
        table[column].to_numpy(np.int64, copy=True) for column in ("head", "link", "enters", "leaves")
    )
    by_waypoint = np.lexsort((leaves, head))
    return _Legs(
        flight=position,
        enters=enters,
        minutes=leaves - enters,
        speed=network.speed_kt[problem.aircraft[table["flight"]], link],
        speed_limit=network.speed_limit_kt[link],
        head=head,
        crossings=by_waypoint[(head[by_waypoint] < network.waypoints) & (not day.has_sectors_only)],
    )


def _stays_of(day: PlannedDay, table: pd.DataFrame) -> _Stays:
    counters, timeline = day.counters, day.problem.timeline
    flight, link = (table[column].to_numpy(np.int64) for column in ("flight", "link"))
    legs, holds = each_in_ranges(counters.first_hold[link], counters.first_hold[link + 1])
    is_counted = counters.table["resource"][counters.holds["counter"][holds]] >= 0
    legs, holds = legs[is_counted], holds[is_counted]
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
        slot_of=np.arange(timeline.length_minutes + 1, dtype=np.uint32) // np.uint32(timeline.slot_minutes),
    )
