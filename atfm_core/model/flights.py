"""The flights as arrays: when each is due, what moving it costs, and how far it may move."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.model.flows import Routing
from atfm_core.model.money import rates_by_type
from atfm_core.model.taxi import taxi_minutes
from atfm_core.model.timeline import Timeline, round_to_step
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.schema import ALLOCATIONS

_FURTHEST_SLOT_MINUTES = 2 * 24 * 60
_TIMES = ("scheduled", "due", "given", "earliest_departure", "latest_departure")


@dataclass(frozen=True, eq=False)
class Flights:
    """One entry for each row of flights.csv. Times are of take-off and landing. Costs include the priority."""

    flow: np.ndarray  # which corridor
    scheduled: np.ndarray
    due: np.ndarray
    filed_minutes: np.ndarray  # the flying time of the filed route
    given: np.ndarray  # the departure that an earlier plan gave it, or else the scheduled one
    earliest_departure: np.ndarray
    latest_departure: np.ndarray
    priority: np.ndarray
    departure_cost: np.ndarray
    arrival_cost: np.ndarray
    cancellation_cost: np.ndarray
    retiming_cost: np.ndarray  # of any departure but the given one; 0 if none was given
    fixed: np.ndarray  # exempt or frozen: no method moves it
    frozen: np.ndarray  # it keeps its given time and route
    grounded: np.ndarray  # frozen, and cancelled

    def __len__(self) -> int:
        return len(self.flow)

    @property
    def has_one_time(self) -> np.ndarray:
        """Whether each is pinned to its given time, or has no other."""
        return self.earliest_departure == self.latest_departure

    def cost(self, flight: Any, departure: Any, arrival: Any) -> np.ndarray:
        """Equation (10) for flown flights, quadratic in both delays, and the price of changing a given time."""
        deviation = np.asarray(departure - self.scheduled[flight], float)
        late = np.maximum(0.0, arrival - self.due[flight])
        retiming = np.where(departure == self.given[flight], 0, self.retiming_cost[flight])
        return self.departure_cost[flight] * deviation**2 + self.arrival_cost[flight] * late**2 + retiming

    def counted_from(self, minute: int) -> "Flights":
        return replace(self, **{name: getattr(self, name) - minute for name in _TIMES})


def allocation_by_flight(scenario: Scenario) -> pd.DataFrame:
    """A row for each flight: the `departure` and `route` that it is to keep if it can, and which of them it must.

    A pin takes the place of what was given. An exempt flight flies as filed, unless it is frozen.
    """
    stated, flights = scenario.allocations, scenario.flights
    if stated.empty:
        flags = dict.fromkeys(("has_route", "frozen", "keeps_time", "keeps_route"), False)
        return pd.DataFrame(
            {"flight": flights["flight"], "departure": pd.NaT, "not_before": pd.NaT, "route": "", **flags}
        )
    stated = stated[stated["frozen"] | ~stated["flight"].isin(flights["flight"][flights["exempt"]])]
    rows = stated.set_index("flight").reindex(flights["flight"]).reset_index().fillna({"route": "", "pinned_route": ""})
    frozen = rows["frozen"].eq(True)
    keeps_time, keeps_route = rows["pinned_departure"].notna() & ~frozen, (rows["pinned_route"] != "") & ~frozen
    return rows.assign(
        departure=rows["departure"].mask(keeps_time, rows["pinned_departure"]),
        route=rows["route"].mask(keeps_route, rows["pinned_route"]),
        has_route=rows["departure"].notna() | (rows["route"] != "") | keeps_route,  # if none is named, the filed one
        frozen=frozen,
        keeps_time=keeps_time,
        keeps_route=keeps_route,
    )


def build_flights(scenario: Scenario, allocations: pd.DataFrame, routing: Routing, day: Timeline) -> Flights:
    """Times are minutes of `day`."""
    settings, table, step = scenario.settings, scenario.flights, scenario.settings.time_step_minutes
    taxi = taxi_minutes(scenario, table)
    scheduled = round_to_step(day.minutes(table["departure"]), step).astype(np.int64) + taxi.outward
    landing = round_to_step(day.minutes(table["arrival"]), step) - taxi.inward
    minutes = [routing.network.minutes[each.aircraft, each.filed_route].sum() for each in routing.corridors]
    filed_minutes = np.array(minutes, np.int64)[routing.flow]

    frozen, is_pinned = allocations["frozen"].to_numpy(), allocations["keeps_time"].to_numpy()
    has_slot = allocations["departure"].notna().to_numpy()
    given = np.where(has_slot, round_to_step(day.minutes(allocations["departure"]), step), scheduled).astype(np.int64)
    earliest, latest = (
        scheduled - settings.max_early_departure_minutes,
        scheduled + settings.max_departure_delay_minutes,
    )
    is_possible = (
        (earliest <= given) & (given <= latest) & ((given - scheduled) % settings.minutes_between_departures == 0)
    )
    is_near = np.abs(given - scheduled) <= _FURTHEST_SLOT_MINUTES
    _refuse(scenario, allocations, ~is_near, "it is more than two days from the flight's schedule. Is the date right?")
    _refuse(scenario, allocations, is_pinned & ~is_possible, _possible_times(scenario))
    earliest = np.fmax(earliest, day.minutes(allocations["not_before"]).clip(max=latest + 1)).astype(np.int64)

    exempt = table["exempt"].to_numpy() & ~frozen
    priority = table["priority"].to_numpy()
    departure_cost, arrival_cost, cancellation_cost = _unit_costs(scenario)
    return Flights(
        flow=routing.flow,
        scheduled=scheduled,
        due=np.fmax(scheduled + filed_minutes, landing).astype(np.int64),
        filed_minutes=filed_minutes,
        given=given,
        earliest_departure=np.where(frozen | exempt | is_pinned, given, earliest),
        latest_departure=np.where(frozen | exempt | is_pinned, given, latest),
        priority=priority,
        departure_cost=priority * departure_cost,
        arrival_cost=priority * arrival_cost,
        cancellation_cost=priority
        * np.where(table["cancellation_cost"].isna(), cancellation_cost, table["cancellation_cost"]),
        retiming_cost=priority * settings.change_cost * has_slot,
        fixed=frozen | exempt,
        frozen=frozen,
        grounded=frozen & ~has_slot,
    )


def _unit_costs(scenario: Scenario) -> tuple[Any, Any, Any]:
    """For a squared minute at departure, one at arrival, and a cancellation: by flight, or one for all."""
    settings = scenario.settings
    if settings.costs == "minutes":
        return settings.departure_cost, settings.arrival_cost, settings.cancellation_cost
    rates = rates_by_type(scenario).loc[scenario.flights["aircraft"]]
    delay = rates["eur_per_squared_minute"].to_numpy()
    return delay, delay, rates["cancellation_eur"].to_numpy()


def _possible_times(scenario: Scenario) -> str:
    settings, step = scenario.settings, scenario.settings.minutes_between_departures
    return (
        f"a flight may leave from {settings.max_early_departure_minutes} minutes before its schedule to "
        f"{settings.max_departure_delay_minutes} after{f', in steps of {step}' if step > 1 else ''}."
    )


def _refuse(scenario: Scenario, allocations: pd.DataFrame, where: np.ndarray, why: str) -> None:
    if not where.any():
        return
    allocations = allocations[where]
    rows, faults = pd.Index(scenario.allocations["flight"]).get_indexer(allocations["flight"]) + 2, []
    for row, each in zip(rows.tolist(), allocations.itertuples(), strict=True):
        message = f"{quoted(each.flight)} cannot leave at {each.departure:{TIME_FORMAT}} UTC: {why}"
        faults.append(Fault(message, ALLOCATIONS.file, row, "pinned_departure" if each.keeps_time else "departure"))
    raise InputError(faults)
