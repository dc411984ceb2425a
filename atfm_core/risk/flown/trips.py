"""The flights that a plan flies, as the flown day needs them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.files.cells import cell_text
from atfm_core.model.counters import records, whole_numbers
from atfm_core.model.problem import Problem
from atfm_core.model.resources import build_resources
from atfm_core.planning.loads import visits
from atfm_core.risk.replays.planned_day import PlannedDay

NO_FLIGHT = -1
TRIP = np.dtype(
    whole_numbers("scheduled", "ready", "slot", "has_slot", "planned_departure", "planned_minutes", "filed_minutes")
    + whole_numbers("take_off_runway", "landing_runway", "has_inbound", "next_flight", "turnaround")
    + whole_numbers("first_stretch", "end_stretch", "first_closable", "end_closable"),
    align=True,
)
CLOSABLE = np.dtype(whole_numbers("place", "enters", "leaves"), align=True)  # in planned minutes from the take-off


class Trips(NamedTuple):
    """In the order in which ties are served: by slot or schedule, and then by row. Times are the day's minutes."""

    table: np.ndarray  # TRIP
    flights: np.ndarray  # each one's row in the scenario
    # A stretch is all of a route that has one speed limit.
    stretch_distance: np.ndarray  # in knots × minutes
    stretch_speed_limit: np.ndarray
    closables: np.ndarray  # CLOSABLE: where each passes a link, waypoint or sector that is closed at some time
    is_closed: np.ndarray  # [place, slot]


def build_trips(day: PlannedDay, whole: Problem) -> Trips:
    """`whole` is the result's own problem. The day's has a longer timeline, and only some of its resources."""
    legs, network, shift = day.legs, whole.network, day.planned_slots.start * whole.timeline.slot_minutes
    by_flight = legs.groupby("flight").agg(departure=("enters", "first"), arrival=("leaves", "last"))
    flown, scheduled = by_flight.index.to_numpy(), whole.flights.scheduled[by_flight.index] + shift
    has_slot, slot = _slots(day, flown, by_flight["departure"].to_numpy(), scheduled)
    order = np.lexsort((flown, slot))
    flown, scheduled, has_slot, slot, by_flight = (
        flown[order],
        scheduled[order],
        has_slot[order],
        slot[order],
        by_flight.iloc[order],
    )
    position = np.full(len(whole.flights), NO_FLIGHT)
    position[flown] = np.arange(len(flown))

    minutes, link = (legs["leaves"] - legs["enters"]).to_numpy(), legs["link"].to_numpy()
    distance = pd.Series(minutes * network.speed_kt[whole.aircraft[legs["flight"]], link])
    stretches = distance.groupby([position[legs["flight"]], network.speed_limit_kt[link]]).sum()
    owners, closables, is_closed = _closables(day, whole, position, by_flight["departure"].to_numpy())
    first_stretch, first_closable = (
        np.searchsorted(each, np.arange(len(flown) + 1)) for each in (stretches.index.get_level_values(0), owners)
    )
    origin, destination = whole.flow_ends[:, whole.flights.flow[flown]] - network.waypoints
    table = records(
        TRIP,
        scheduled=scheduled,
        ready=np.minimum(scheduled, slot),  # a flight that is asked to leave early gets ready for that
        slot=slot,
        has_slot=has_slot,
        planned_departure=by_flight["departure"].to_numpy(),
        planned_minutes=(by_flight["arrival"] - by_flight["departure"]).to_numpy(),
        filed_minutes=whole.flights.filed_minutes[flown],
        take_off_runway=2 * origin,
        landing_runway=2 * destination + 1,
        next_flight=NO_FLIGHT,
        first_stretch=first_stretch[:-1],
        end_stretch=first_stretch[1:],
        first_closable=first_closable[:-1],
        end_closable=first_closable[1:],
    )
    first, second = position[whole.connections.first], position[whole.connections.second]
    both_fly = (first != NO_FLIGHT) & (second != NO_FLIGHT)
    table["next_flight"][first[both_fly]] = second[both_fly]
    table["turnaround"][first[both_fly]] = whole.connections.turnaround[both_fly]
    table["has_inbound"][second[both_fly]] = True
    speed_limits = stretches.index.get_level_values(1).to_numpy(float, copy=True)
    return Trips(table, flown, stretches.to_numpy(float, copy=True), speed_limits, closables, is_closed)


def _slots(
    day: PlannedDay, flown: np.ndarray, departures: np.ndarray, scheduled: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each flight has a slot, and its time; or else the scheduled one."""
    stated = day.result.schedule.set_index("flight").loc[day.result.scenario.flights["flight"].iloc[flown]]
    has_slot = departures != scheduled
    if "has_slot" in stated:
        has_slot = stated["has_slot"].map(cell_text).str.casefold().isin(["true", "1", "yes"]).to_numpy()
    return has_slot, np.where(has_slot, departures, scheduled)


def _closables(
    day: PlannedDay, whole: Problem, position: np.ndarray, departures: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(the position of each one's flight, CLOSABLE, whether each place is closed in each slot of the day)."""
    resources, events = whole.resources, whole.scenario.events
    may_close = (resources.capacity == 0).any(axis=1)
    may_close[resources.find_all(events[events["capacity"] == 0])] = True  # perhaps outside the plan's own hours
    may_close[resources.rows["departure"].start :] = False
    passed = visits(whole, day.legs if may_close.any() else day.legs[:0])
    passed = passed[may_close[passed["resource"]]]
    passed = passed.assign(owner=position[passed["flight"]]).sort_values("owner", kind="stable")
    only = {kind: may_close[rows] for kind, rows in resources.rows.items()}
    capacity = build_resources(whole.scenario, whole.network, day.problem.timeline, only).capacity
    owners = passed["owner"].to_numpy()
    enters, leaves = (passed[end].to_numpy() - departures[owners] for end in ("enters", "leaves"))
    places = (may_close.cumsum() - 1)[passed["resource"]]
    return owners, records(CLOSABLE, place=places, enters=enters, leaves=leaves), capacity == 0
