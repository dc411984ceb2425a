"""Replay by flights: each leaves off its time and flies off its speed, and the loads are counted again."""

from typing import NamedTuple

import numpy as np

from atfm_core.analysis.replay.flight_errors import FlightErrors
from atfm_core.analysis.replay.stage import Stage
from atfm_core.analysis.replay.tally import Tally
from atfm_core.compiled import compiled, inner


class _Legs(NamedTuple):
    """By leg, in flying order. Resources are given by their first cell, or as -1."""

    flight: np.ndarray
    enters: np.ndarray
    minutes: np.ndarray
    speed: np.ndarray  # as planned
    speed_limit: np.ndarray
    link: np.ndarray
    sector: np.ndarray
    origin: np.ndarray  # on a flight's first leg
    head: np.ndarray
    crossings: np.ndarray  # the legs that end at a waypoint, by waypoint and then by planned time


class _Count(NamedTuple):
    """One draw's loads. Only the cells in `touched` are not 0."""

    load: np.ndarray
    touched: np.ndarray
    slot_minutes: int
    slots: int


@inner
def _add(count: _Count, used: int, first_cell: int, slot: int) -> int:
    if first_cell < 0 or slot < 0 or slot >= count.slots:
        return used
    count.touched[used] = first_cell + slot
    count.load[first_cell + slot] += 1
    return used + (count.load[first_cell + slot] == 1)


@inner
def _fly(legs: _Legs, delays: np.ndarray, speeds: np.ndarray, count: _Count, leaves: np.ndarray) -> int:
    """Count one draw, and note when each leg ends. Returns how many cells were touched."""
    used, now = 0, 0.0
    for leg in range(len(legs.flight)):
        flight = legs.flight[leg]
        if legs.origin[leg] >= 0:
            now = legs.enters[leg] + delays[flight]
            used = _add(count, used, legs.origin[leg], int(np.floor(now / count.slot_minutes)))
        leaves[leg] = now + legs.minutes[leg] * (legs.speed[leg] / min(speeds[flight], legs.speed_limit[leg]))
        for slot in range(int(np.ceil(now / count.slot_minutes)), int(np.ceil(leaves[leg] / count.slot_minutes))):
            used = _add(count, _add(count, used, legs.link[leg], slot), legs.sector[leg], slot)
        now = leaves[leg]
        used = _add(count, used, legs.head[leg], int(np.floor(now / count.slot_minutes)))
    return used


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
    delays: np.ndarray,
    speeds: np.ndarray,
    separation: float,
    capacity: np.ndarray,
    sector_capacities: np.ndarray,
    first_sector: int,
    count: _Count,
    tally: Tally,
) -> tuple[np.ndarray, np.ndarray]:
    violations, conflicts = np.zeros(len(delays), np.int64), np.zeros(len(delays), np.int64)
    leaves, times = np.empty(len(legs.flight)), np.empty(len(legs.flight))
    for draw in range(len(delays)):
        used = _fly(legs, delays[draw], speeds[draw], count, leaves)
        conflicts[draw] = _conflicts(legs, leaves, separation, times)
        for cell in count.touched[:used]:
            load, count.load[cell] = count.load[cell], 0
            resource, slot = divmod(cell, count.slots)
            room, sector = capacity[resource, slot], resource - first_sector
            if 0 <= sector < sector_capacities.shape[1]:
                room = sector_capacities[draw, sector, slot]
                violations[draw] += load > room
                tally.sector_loads[sector, slot, min(load, tally.sector_loads.shape[2] - 1)] += 1
                tally.sector_loads[sector, slot, 0] -= 1
            tally.load[resource, slot] += load
            tally.load_squared[resource, slot] += load**2
            tally.overloads[resource, slot] += load > room
    return violations, conflicts


class FlightsReplay:
    def __init__(self, stage: Stage) -> None:
        problem = stage.problem
        self.stage, self.legs, self.errors = stage, _legs_of(stage), FlightErrors(problem, stage.seed)
        cells, timeline = stage.planned.size, problem.timeline
        self.count = _Count(
            np.zeros(cells, np.int64), np.zeros(cells + 1, np.int64), timeline.slot_minutes, timeline.slots
        )
        self.numbers_per_draw = 2 * len(problem.flights) + stage.planned[stage.sectors].size

    def run(self, draws: range, tally: Tally) -> None:
        self.fly(self.errors.delays(draws), self.errors.speeds(draws), self.stage.sector_capacities(draws), tally)

    def fly(self, delays: np.ndarray, speeds: np.ndarray, sector_capacities: np.ndarray, tally: Tally) -> None:
        problem = self.stage.problem
        tally.sector_loads[:, :, 0] += len(delays)  # the kernel moves those that turn out to have a load
        separation, capacity = problem.settings.separation_minutes - 1e-9, problem.resources.capacity + 1e-9
        first_sector = self.stage.sectors.start
        tally.add_totals(
            *_run(self.legs, delays, speeds, separation, capacity, sector_capacities, first_sector, self.count, tally)
        )


def _legs_of(stage: Stage) -> _Legs:
    problem, network, rows = stage.problem, stage.problem.network, stage.problem.resources.rows
    flight, tail, head, link, enters, leaves = (
        stage.legs[column].to_numpy(np.int64, copy=True)
        for column in ("flight", "tail", "head", "link", "enters", "leaves")
    )
    slots, sector, lands = problem.timeline.slots, network.sector[link].astype(np.int64), head >= network.waypoints
    by_waypoint = np.lexsort((leaves, head))
    return _Legs(
        flight=flight,
        enters=enters,
        minutes=leaves - enters,
        speed=network.speed_kt[problem.aircraft[flight], link],
        speed_limit=network.speed_limit_kt[link],
        link=link * slots,
        sector=np.where(sector >= 0, (rows["sector"].start + sector) * slots, -1),
        origin=np.where(tail >= network.waypoints, (rows["departure"].start + tail - network.waypoints) * slots, -1),
        head=(head + np.where(lands, rows["arrival"].start - network.waypoints, rows["waypoint"].start)) * slots,
        crossings=by_waypoint[~lands[by_waypoint]],
    )
