"""Where a flight may really be, for margins from flights.

A *spread* is the distribution of how late a flight is as it passes through a sector: its departure error, plus what its
speed error has added up to by then. With F its distribution function, a flight that is planned to be in the sector over
[a, b) is inside at minute m with the chance F(m − a) − F(m − b). The sum of those chances is the *expected load*.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from atfm_core.common.compiled import inner
from atfm_core.common.errors import InputError
from atfm_core.model.corridors import Corridor
from atfm_core.model.error_curves import ErrorCurves, flown_speeds
from atfm_core.model.network import Network
from atfm_core.scenario.scenario import Scenario

GRAINS = 1024  # chances are whole multiples of 1 / GRAINS, so that their sums are exact
FURTHEST_MINUTES = 240  # a flight that is further off its time is taken to be nowhere near
_LEAST_SHARE_NEAR = 0.9
_MINUTES_PER_STRETCH = 20  # the time flown is rounded to this
_MOST_MINUTES_BETWEEN_CHECKS = 5
_SCORES = ndtri((np.arange(4 * GRAINS) + 0.5) / (4 * GRAINS))  # each is as likely as any other
_LAGS = np.arange(-FURTHEST_MINUTES, FURTHEST_MINUTES + 1)


class SpreadTable(NamedTuple):
    """Lags are in minutes late. With fixed margins there are no spreads."""

    at_most: np.ndarray  # [spread, lag + FURTHEST_MINUTES]: F
    earliest: np.ndarray  # by spread: the first lag at which F rises
    median: np.ndarray
    latest: np.ndarray  # and the last
    period: int  # the expected load is checked in the middle of each period of so many minutes


@inner
def chance_passed(table: SpreadTable, spread: Any, period_start: Any, planned: Any) -> Any:
    """That a flight has passed the point which it is planned to pass at `planned`, by the check of this period."""
    lag = period_start + table.period // 2 - planned
    return table.at_most[spread, np.minimum(np.maximum(lag, -FURTHEST_MINUTES), FURTHEST_MINUTES) + FURTHEST_MINUTES]


@inner
def chance_inside(table: SpreadTable, spread: Any, period_start: Any, begin: Any, end: Any) -> Any:
    """That a flight which is planned to be in a sector over [begin, end) is in it at the check of this period."""
    return chance_passed(table, spread, period_start, begin) - chance_passed(table, spread, period_start, end)


@inner
def possible_minutes(table: SpreadTable, spread: Any, begin: Any, end: Any) -> tuple[Any, Any]:
    """That chance is 0 unless the period starts within these minutes, [first, last)."""
    return begin + table.earliest[spread] - table.period // 2, end + table.latest[spread] - table.period // 2


@dataclass(frozen=True, eq=False)
class Spreads:
    """A flight's spread in a sector is its `first` one, plus one for each stretch that it has flown by then."""

    table: SpreadTable
    first: np.ndarray  # by flight
    _sectors: int
    _crossings: np.ndarray  # flow × sectors + sector, in rising order, for each sector of each corridor
    _stretches: np.ndarray  # by crossing

    @property
    def minutes_astray(self) -> tuple[int, int]:
        """How early and how late a flight may be, but for a chance of 1% each way."""
        at_most = self.table.at_most
        early, late = _LAGS[(at_most >= 0.01).any(axis=0)], _LAGS[(at_most < 0.99).any(axis=0)]
        return int(-early.min(initial=0)), int(late.max(initial=0))

    def with_flows_repeated(self, flows: int) -> "Spreads":
        """For a problem whose list of so many flows is followed by a copy of itself."""
        crossings = np.append(self._crossings, self._crossings + flows * self._sectors)
        return replace(self, _crossings=crossings, _stretches=np.tile(self._stretches, 2))

    def stretches(self, flows: np.ndarray, sectors: np.ndarray) -> np.ndarray:
        at = np.searchsorted(self._crossings, flows.astype(np.int64) * self._sectors + sectors)
        return np.append(self._stretches, 0)[at]


def build_spreads(scenario: Scenario, network: Network, corridors: list[Corridor], flow: np.ndarray) -> Spreads:
    departures, speeds = ErrorCurves.of_departures(scenario), ErrorCurves.of_speeds(scenario)
    aircraft = np.array([corridor.aircraft for corridor in corridors], np.int64)[flow]
    alike, kind = np.unique(
        np.column_stack([departures.curve_of, speeds.curve_of, aircraft]), axis=0, return_inverse=True
    )
    crossings, stretches = _stretches_flown(network, corridors, len(scenario.sectors))
    minutes_flown = np.arange(stretches.max(initial=0) + 1) * _MINUTES_PER_STRETCH
    rows, narrowest = [], np.inf
    for departure_curve, speed_curve, of_type in alike.tolist():
        delays = np.sort(departures.along(departure_curve, _SCORES))
        speed = flown_speeds(scenario, of_type, speeds.along(speed_curve, _SCORES))
        rows += [_at_most(delays, minutes * (network.cruise_kt[of_type] / speed - 1)) for minutes in minutes_flown]
        narrowest = min(narrowest, np.subtract(*np.quantile(delays, [0.75, 0.25])))
    table = _table(np.reshape(rows, (-1, len(_LAGS))), _check_period(narrowest, scenario.settings.slot_minutes))
    if (table.at_most[:, -1] - table.at_most[:, 0] < _LEAST_SHARE_NEAR).any():
        raise InputError(
            f"margins from flights need errors that keep {_LEAST_SHARE_NEAR:.0%} of flights within {FURTHEST_MINUTES} "
            "minutes of their time. Check the departure and speed errors, or use fixed margins."
        )
    return Spreads(table, kind * len(minutes_flown), len(scenario.sectors), crossings, stretches)


def _stretches_flown(network: Network, corridors: list[Corridor], sectors: int) -> tuple[np.ndarray, np.ndarray]:
    """How long each flow has flown when it is half way through each sector of its corridor.

    The fastest times serve for every route, so that the choice of a route does not change the spread.
    """
    arcs = [
        [np.full(len(c.links), flow), network.sector[c.links], *c.minutes_from_origin[np.array([c.tails, c.heads])]]
        for flow, c in enumerate(corridors)
    ]
    for flow, corridor in enumerate(corridors):
        for route in (route for route in corridor.named_routes if route is not corridor.fastest_route):
            route_sectors, times = (
                network.sector[route],
                np.append(0, network.minutes[corridor.aircraft, route].cumsum()),
            )
            is_new = ~np.isin(route_sectors, arcs[flow][1])  # those of the corridor keep their times
            arcs.append(
                [column[is_new] for column in (np.full(len(route), flow), route_sectors, times[:-1], times[1:])]
            )
    flows, sector, enters, leaves = np.hstack([np.zeros((4, 0), np.int64), *arcs])
    is_in = sector >= 0
    crossings, crossing = np.unique((flows * sectors + sector)[is_in], return_inverse=True)
    first, last = np.full(len(crossings), np.iinfo(np.int64).max), np.zeros(len(crossings), np.int64)
    np.minimum.at(first, crossing, enters[is_in])
    np.maximum.at(last, crossing, leaves[is_in])
    return crossings, (first + last + _MINUTES_PER_STRETCH) // (2 * _MINUTES_PER_STRETCH)


def _at_most(delays: np.ndarray, minutes_lost: np.ndarray) -> np.ndarray:
    """By lag: the chance that one of the sorted `delays`, plus one of `minutes_lost`, is at most that."""
    lost = minutes_lost.round().clip(-FURTHEST_MINUTES, FURTHEST_MINUTES).astype(int)
    lags = np.arange(_LAGS[0] - lost.max(), _LAGS[-1] - lost.min() + 1)
    by_delay = np.searchsorted(delays, lags, side="right") / len(delays)
    return np.convolve(by_delay, np.bincount(lost - lost.min()) / len(lost), "valid")


def _check_period(middle_half_minutes: float, slot_minutes: int) -> int:
    """Departure errors smooth the expected load, so it needs checking only twice in the range of their middle half."""
    most = int(np.clip(middle_half_minutes / 2, 1, _MOST_MINUTES_BETWEEN_CHECKS))
    return max(period for period in range(1, most + 1) if slot_minutes % period == 0)


def _table(at_most: np.ndarray, period: int) -> SpreadTable:
    at_most = ((at_most * GRAINS).round() / GRAINS).astype(np.float32)
    reached = (at_most > at_most[:, :1], at_most >= 0.5, at_most == at_most[:, -1:])
    earliest, median, latest = (_LAGS[each.argmax(axis=1)] for each in reached)
    return SpreadTable(at_most, earliest, median, latest, period)


NO_SPREADS = _table(np.zeros((0, len(_LAGS))), 1)
