"""One day's take-offs and landings, in order of time. docs/model.md has the rules."""

import math
from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.risk.flown.runways import Runways, first_free_minute, take_place
from atfm_core.risk.flown.trips import NO_FLIGHT, Trips

SLOT_OPENS, SLOT_CLOSES = -5, 10
_NEVER = 2**30
# What happened to one flight on one day. Minutes, but for the three flags.
MOVEMENT = np.dtype(
    [
        (name, "i4")
        for name in (
            *("own_lateness", "knock_on", "slot_wait", "runway_queue", "take_off", "arrival", "holding"),
            *("missed_slot", "deviated", "diverted"),
        )
    ],
    align=True,
)


class Rules(NamedTuple):
    slot_minutes: int
    deviation_minutes: int
    max_holding_minutes: int


class Errors(NamedTuple):
    """[draw, flight]"""

    lateness: np.ndarray  # in whole minutes
    slot_errors: np.ndarray  # in whole minutes, within the slot's window
    speeds: np.ndarray


class _Agenda(NamedTuple):
    """The flights that want a runway in each minute, as linked lists. Landings have the even lists, and come first."""

    heads: np.ndarray
    following: np.ndarray  # by flight
    first_minute: int


@inner
def _enter(agenda: _Agenda, flight: int, minute: int, is_take_off: bool) -> None:
    """What comes after the agenda's end goes in its last minute, where no runway has a limit."""
    at = 2 * min(minute - agenda.first_minute, len(agenda.heads) // 2 - 1) + is_take_off
    agenda.following[flight], agenda.heads[at] = agenda.heads[at], flight


@inner
def _get_ready(trips: Trips, flight: int, aircraft_ready: int, slot_error: int, moved: np.ndarray) -> int:
    """Returns when it wants to take off."""
    trip, own = trips.table[flight], moved[flight]
    ready = trip.ready + own.own_lateness
    able = max(ready, aircraft_ready)
    wants = max(able, trip.slot + slot_error) if trip.has_slot else able
    own.knock_on, own.slot_wait, own.take_off = able - ready, wants - able, wants
    own.missed_slot = trip.has_slot and able > trip.slot + SLOT_CLOSES
    return wants


@inner
def _flying_minutes(trips: Trips, flight: int, speed: float) -> float:
    minutes = 0.0
    for stretch in range(trips.table[flight].first_stretch, trips.table[flight].end_stretch):
        minutes += trips.stretch_distance[stretch] / min(speed, trips.stretch_speed_limit[stretch])
    return minutes


@inner
def _meets_a_closure(trips: Trips, flight: int, take_off: int, pace: float, slot_minutes: int) -> bool:
    """`pace` is the time that it takes for each planned minute."""
    slots = trips.is_closed.shape[1]
    for closable in trips.closables[trips.table[flight].first_closable : trips.table[flight].end_closable]:
        enters, leaves = take_off + closable.enters * pace, take_off + closable.leaves * pace
        first, last = math.ceil(enters - 1e-6), math.ceil(leaves - 1e-6) - 1
        if closable.enters == closable.leaves:  # a waypoint
            first = last = math.floor(enters + 1e-6)
        for slot in range(max(first, 0) // slot_minutes, min(last // slot_minutes + 1, slots) if first <= last else 0):
            if trips.is_closed[closable.place, slot]:
                return True
    return False


@inner
def _take_off(
    trips: Trips, runways: Runways, spare: np.ndarray, rules: Rules, flight: int, speed: float, moved: np.ndarray
) -> int:
    """Returns when it arrives."""
    trip, own = trips.table[flight], moved[flight]
    minute = first_free_minute(runways, spare, trip.take_off_runway, own.take_off, _NEVER)
    take_place(runways, spare, trip.take_off_runway, minute)
    own.runway_queue, own.take_off = minute - own.take_off, minute
    flying = _flying_minutes(trips, flight, speed)
    own.deviated = _meets_a_closure(trips, flight, minute, flying / trip.planned_minutes, rules.slot_minutes)
    own.arrival = minute + max(math.floor(flying + 0.5), 1) + own.deviated * rules.deviation_minutes
    return own.arrival


@inner
def _land(trips: Trips, runways: Runways, spare: np.ndarray, rules: Rules, flight: int, moved: np.ndarray) -> int:
    """Returns when it counts as landed."""
    runway, own = trips.table[flight].landing_runway, moved[flight]
    latest = own.arrival + rules.max_holding_minutes
    minute = first_free_minute(runways, spare, runway, own.arrival, latest)
    own.diverted, own.holding = minute > latest, min(minute, latest) - own.arrival
    if not own.diverted:
        take_place(runways, spare, runway, minute)
    return own.arrival + own.holding


@inner
def _take_in_order(agenda: _Agenda, at: int, flights: np.ndarray) -> int:
    """Empty one list into `flights`, by Shell's sort. Returns how many it had."""
    count, flight = 0, agenda.heads[at]
    while flight != NO_FLIGHT:
        flights[count], count, flight = flight, count + 1, agenda.following[flight]
    agenda.heads[at], gap = NO_FLIGHT, 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for last in range(gap, count):
            flight, place = flights[last], last
            while place >= gap and flights[place - gap] > flight:
                flights[place], place = flights[place - gap], place - gap
            flights[place] = flight
        gap //= 3
    return count


@compiled
def move_flights(
    trips: Trips, runways: Runways, rules: Rules, errors: Errors, first_minute: int, minutes: int, movements: np.ndarray
) -> None:
    """Fill in `movements`, [draw, flight]. Nobody is ready before `first_minute`, and no limit outlasts `minutes`."""
    count = len(trips.table)
    agenda = _Agenda(
        np.full(2 * (minutes - first_minute + 1), NO_FLIGHT, np.int32), np.empty(count, np.int32), first_minute
    )
    spare, turn = np.empty_like(runways.limits), np.empty(count, np.int32)
    for draw in range(len(movements)):
        moved, left, at = movements[draw], count, 0
        for cell in range(len(spare)):
            spare[cell] = runways.limits[cell]
        for flight in range(count - 1, -1, -1):  # backward, so that the lists are nearly in order
            moved[flight].own_lateness = errors.lateness[draw, flight]
            if not trips.table[flight].has_inbound:
                _enter(
                    agenda, flight, _get_ready(trips, flight, -_NEVER, errors.slot_errors[draw, flight], moved), True
                )
        while left:
            for flight in turn[: _take_in_order(agenda, at, turn)]:
                if at % 2:
                    _enter(
                        agenda,
                        flight,
                        _take_off(trips, runways, spare, rules, flight, errors.speeds[draw, flight], moved),
                        False,
                    )
                    continue
                onward, left = trips.table[flight].next_flight, left - 1
                ready = _land(trips, runways, spare, rules, flight, moved) + trips.table[flight].turnaround
                if onward != NO_FLIGHT:
                    _enter(
                        agenda, onward, _get_ready(trips, onward, ready, errors.slot_errors[draw, onward], moved), True
                    )
            at += 1 if at + 1 < len(agenda.heads) else -1  # the last minute's two lists feed each other
