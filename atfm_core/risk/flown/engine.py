"""Flying days: the runways decide when each flight leaves, and the replay then counts the sectors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled
from atfm_core.model.counters import records
from atfm_core.model.money import DELAY_EXPONENT, DELAY_MINUTES_PRICED, rates_by_type
from atfm_core.model.timeline import Timeline
from atfm_core.planning.result import Result, problem_of
from atfm_core.risk.flown.measures import WatchedMeasures
from atfm_core.risk.flown.movements import MOVEMENT, SLOT_CLOSES, SLOT_OPENS, Errors, Rules, move_flights
from atfm_core.risk.flown.runways import build_runways
from atfm_core.risk.flown.trips import build_trips
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.draws import keys_of, normal
from atfm_core.risk.replays.flight_errors import FlightErrors
from atfm_core.risk.replays.planned_day import PlannedDay

OF_A_FLIGHT = (
    *("own_lateness_minutes", "knock_on_minutes", "slot_wait_minutes", "runway_queue_minutes", "holding_minutes"),
    *("missed_slots", "deviations", "diversions", "arrival_delay_minutes", "cost_eur"),
)
OF_A_DAY = (*OF_A_FLIGHT, "broken_measures", "sector_overloads")
_PRICES = np.dtype(
    [
        (name, "f8")
        for name in ("half_an_hour_late", "minute_flown", "minute_taxied", "planned_detour", "deviation", "diversion")
    ]
)
HOLDING_PERIOD_MINUTES = 15
_SECTOR_MINUTES_AFTER, _RUNWAY_MINUTES_AFTER = 360, 720  # the plan's own timeline
_USUAL_LONGEST_DELAY = 240
_NUMBERS_AT_A_TIME, _FEWEST_AT_A_TIME = 130_000, 8


class Totals(NamedTuple):
    by_day: np.ndarray  # [draw, OF_A_DAY]
    by_flight: np.ndarray  # [OF_A_FLIGHT, position in the trips], summed over the days
    holding: np.ndarray  # [airport, period of arrival], summed too
    overloads: np.ndarray  # [sector, slot], and the next, as in a replay's tally
    overload_chances: np.ndarray


class Engine:
    def __init__(self, result: Result, seed: int, lateness: np.ndarray | None = None) -> None:
        """With `lateness`, by the scenario's flights, every day has that and no random error."""
        problem, settings = problem_of(result), result.scenario.settings
        self.day = day = PlannedDay.of_sectors(result, seed, _SECTOR_MINUTES_AFTER)
        if lateness is not None:
            day.sector_capacities.sigma[:] = 0
        own = day.problem.timeline
        more_slots = (_RUNWAY_MINUTES_AFTER - _SECTOR_MINUTES_AFTER) // own.slot_minutes
        self.timeline = Timeline(own.start, own.slot_minutes, own.slots + more_slots)
        self.runways, self.trips = build_runways(problem, self.timeline), build_trips(day, problem)
        self.rules = Rules(own.slot_minutes, settings.deviation_minutes, settings.max_holding_minutes)
        self.measures = WatchedMeasures(result, self.trips, day.planned_slots.start * own.slot_minutes)
        self.sectors, flights = FlightsReplay(day), self.trips.flights
        self._in_sectors = np.argsort(flights)[np.searchsorted(np.sort(flights), self.sectors.errors.flights)]

        self._errors, self._lateness = FlightErrors(problem, seed, flights), lateness
        self._with_slots = np.flatnonzero(self.trips.table["has_slot"])
        self._slot_keys = keys_of(
            seed, "slot", result.scenario.flights["flight"].iloc[flights[self._with_slots]].tolist()
        )
        rates = rates_by_type(result.scenario)
        rate = {name: column.to_numpy()[problem.aircraft[flights]] for name, column in rates.items()}
        detours = (self.trips.table["planned_minutes"] - self.trips.table["filed_minutes"]).clip(0)
        self._prices = records(
            _PRICES,
            half_an_hour_late=rate["delay_30_minutes_eur"],
            minute_flown=rate["eur_per_minute_flown"],
            minute_taxied=rate["taxi_kg_per_minute"] * settings.fuel_eur_per_kg,
            planned_detour=rate["eur_per_minute_flown"] * detours,
            deviation=rate["eur_per_minute_flown"] * settings.deviation_minutes,
            diversion=rate["diversion_eur"],
        )
        self.cancellations_eur = float(np.delete(rates["cancellation_eur"].to_numpy()[problem.aircraft], flights).sum())

    def errors(self, draws: range) -> Errors:
        shape, settings = (len(draws), len(self.trips.flights)), self.day.problem.settings
        slot_errors = np.zeros(shape, np.int32)
        if self._lateness is not None:
            lateness, speeds = (
                self._lateness[self.trips.flights] + np.zeros(shape),
                self._errors.speeds_with(np.zeros(shape)),
            )
        else:
            lateness, speeds = self._errors.delays(draws), self._errors.speeds(draws)
            drawn = settings.slot_error_sigma_minutes * normal(self._slot_keys, draws)
            slot_errors[:, self._with_slots] = drawn.round().clip(SLOT_OPENS, SLOT_CLOSES)
        return Errors(lateness.round().astype(np.int32), slot_errors, speeds)

    def movements(self, errors: Errors) -> np.ndarray:
        """MOVEMENT, [draw, position in the trips]"""
        first_minute = int(self.trips.table["ready"].min(initial=0) + errors.lateness.min(initial=0))
        movements = np.empty(errors.lateness.shape, MOVEMENT)
        move_flights(
            self.trips, self.runways, self.rules, errors, first_minute, self.timeline.length_minutes, movements
        )
        return movements

    def run(self, draws: range, on_batch: Callable[[int], None] = lambda _: None) -> Totals:
        periods = self.timeline.length_minutes // HOLDING_PERIOD_MINUTES + 1
        tally = self.day.new_tally()
        totals = Totals(
            np.zeros((len(draws), len(OF_A_DAY))),
            np.zeros((len(OF_A_FLIGHT), len(self.trips.flights))),
            np.zeros((len(self.day.result.scenario.airports), periods)),
            tally.overloads,
            tally.overload_chances,
        )
        size = max(_FEWEST_AT_A_TIME, _NUMBERS_AT_A_TIME // max(len(self.trips.flights), 1))
        for first in range(0, len(draws), size):
            batch, days = draws[first : first + size], totals.by_day[first : first + size]
            movements = self.movements(errors := self.errors(batch))
            _add_up(self.trips.table, self._prices, movements, days, totals.by_flight, totals.holding)
            days[:, -2] = self.measures.broken(movements)
            delays = (movements["take_off"] - self.trips.table["planned_departure"])[:, self._in_sectors]
            speeds = np.ascontiguousarray(errors.speeds[:, self._in_sectors])
            days[:, -1] = self.sectors.fly(np.ascontiguousarray(delays, float), speeds, batch.start, tally)
            on_batch(len(batch))
        totals.by_day[:, OF_A_FLIGHT.index("cost_eur")] += self.cancellations_eur
        return totals


@compiled
def _add_up(
    trips: np.ndarray,
    prices: np.ndarray,
    movements: np.ndarray,
    by_day: np.ndarray,
    by_flight: np.ndarray,
    holding: np.ndarray,
) -> None:
    curve = (np.arange(_USUAL_LONGEST_DELAY) / DELAY_MINUTES_PRICED) ** DELAY_EXPONENT  # a power is slow
    for draw in range(len(movements)):
        for flight in range(len(trips)):
            trip, price, own = trips[flight], prices[flight], movements[draw, flight]
            late = max(0, own.arrival + own.holding - trip.scheduled - trip.filed_minutes)
            cost = price.planned_detour + price.deviation * own.deviated + price.diversion * own.diverted
            cost += price.minute_flown * own.holding + price.minute_taxied * own.runway_queue
            half_hours = curve[late] if late < len(curve) else (late / DELAY_MINUTES_PRICED) ** DELAY_EXPONENT
            cost += price.half_an_hour_late * half_hours
            minutes = own.own_lateness, own.knock_on, own.slot_wait, own.runway_queue, own.holding
            counts = (*minutes, own.missed_slot, own.deviated, own.diverted, np.int32(late))  # as in OF_A_FLIGHT
            for figure in range(len(counts)):
                by_day[draw, figure] += counts[figure]
                by_flight[figure, flight] += counts[figure]
            by_day[draw, len(counts)] += cost
            by_flight[len(counts), flight] += cost
            if own.holding:
                period = min(max(own.arrival, 0) // HOLDING_PERIOD_MINUTES, holding.shape[1] - 1)
                holding[trip.landing_runway // 2, period] += own.holding
