"""Pricing: the cheapest trajectories of many flights at once, over their whole corridors."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled, inner
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.rows import Rows, row_range
from atfm_core.methods.routing import (
    BARRED,
    DepartureWindow,
    Router,
    accumulate,
    backward_pass,
    best_departure,
    clear,
    differs,
    least_value,
    new_router,
    reached,
    trace_route,
    unnamed_price,
    window_below,
)
from atfm_core.model.counters import NO_COUNTER
from atfm_core.model.spreads import SpreadTable, chance_inside, possible_minutes

MOST_OFFERS = 5
_WIDENING = 6
_FLIGHTS_AT_A_TIME = 1000


class Requests(NamedTuple):
    """By flight to be priced."""

    flights: np.ndarray
    ceilings: np.ndarray  # nothing that is worth this or more is looked for
    margins: np.ndarray  # how much dearer than the best an offer may be
    first_own: np.ndarray  # where its rows start in OwnPrices
    end_own: np.ndarray


class OwnPrices(NamedTuple):
    """Prices that hold for one flight alone, in the rows that it already loads."""

    rows: np.ndarray
    prices: np.ndarray


class Offers(NamedTuple):
    least_values: np.ndarray  # by flight priced: the cost plus prices of its best option, or else its ceiling
    owners: np.ndarray  # by offer: which of the flights priced
    links: np.ndarray  # [offer, leg]


@inner
def _blur_prices(
    spreads: SpreadTable, spread: int, rows: Rows, lane: int, prices: np.ndarray, begin: int, running: np.ndarray
) -> None:
    """Running tolls from `begin`. A planned minute pays each row's price × the chance that it puts the flight there."""
    end = begin + len(running) - 1
    first_minute, last_minute = possible_minutes(spreads, spread, begin, end)
    first, last = row_range(rows, lane, first_minute, last_minute)
    clear(running)
    for row in range(first, last):
        if prices[row] > 0:
            check = rows.minutes[row] + spreads.period // 2
            for minute in range(
                max(begin, check - spreads.latest[spread]), min(end, check - spreads.earliest[spread] + 1)
            ):
                running[minute - begin + 1] += prices[row] * chance_inside(
                    spreads, spread, rows.minutes[row], minute, minute + 1
                )
    accumulate(running)


@inner
def set_tolls(
    flat: FlatProblem, rows: Rows, prices: np.ndarray, router: Router, flight: Any, window: DepartureWindow
) -> None:
    """Set the router's tolls: each row's price, or BARRED in a closure."""
    flow = flat.flows[flight.flow]
    for number in range(flow.end_reach - flow.first_reach):
        reach = flat.reaches[flow.first_reach + number]
        router.has_tolls[number] = False
        counter, begin, end = reached(reach, flight, window)
        if counter == NO_COUNTER or rows.lane[counter] < 0:
            continue
        lane, running = rows.lane[counter], router.running_tolls[number, : end - begin + 1]
        if flat.counters.table[counter].is_expected:
            _blur_prices(flat.spreads, flight.first_spread + reach.stretches, rows, lane, prices, begin, running)
            router.has_tolls[number] = running[end - begin] > 0
            continue
        first, last = row_range(rows, lane, begin, end)
        if first >= last:
            continue
        is_closure = flat.counters.table[counter].is_closure
        clear(running)
        for row in range(first, last):
            running[rows.minutes[row] - begin + 1] = BARRED if is_closure else prices[row]
        accumulate(running)
        router.has_tolls[number] = running[end - begin] > 0


@inner
def _exchange(prices: np.ndarray, own: OwnPrices, first: int, end: int, step: int) -> None:
    for i in range(first, end, step):
        prices[own.rows[i]], own.prices[i] = own.prices[i], prices[own.rows[i]]


@inner
def _is_new(offers: np.ndarray, last: int) -> bool:
    for other in range(last):  # noqa: SIM110 (a kernel cannot make a generator)
        if not differs(offers[other], offers[last]):
            return False
    return True


@compiled
def _offer_routes(
    flat: FlatProblem,
    rows: Rows,
    prices: np.ndarray,
    own: OwnPrices,
    requests: Requests,
    router: Router,
    least_values: np.ndarray,
    counts: np.ndarray,
    links: np.ndarray,
) -> None:
    """least_values[i] = min(ceiling, min over trajectories of cost + Σ prices of the rows held).

    This is the subproblem of Dantzig and Wolfe's decomposition. The best route comes first among the offers.
    """
    for i in range(len(requests.flights)):
        flight, ceiling = flat.flights[requests.flights[i]], requests.ceilings[i]
        # Most flights end on their filed route, and near their time. So look there first, and then ever wider.
        looking_below = min(unnamed_price(flat, flight) or ceiling, ceiling)
        _exchange(prices, own, requests.first_own[i], requests.end_own[i], 1)
        while True:
            window = window_below(flat, flight, looking_below)
            set_tolls(flat, rows, prices, router, flight, window)
            backward_pass(flat, router, flight, window)
            least_values[i], best = best_departure(flat, router, flight, window, looking_below)
            wanted = min(least_values[i] + requests.margins[i] if best >= 0 else _WIDENING * looking_below, ceiling)
            if not wanted > looking_below:  # as is so of a NaN
                break
            looking_below = wanted
        _exchange(prices, own, requests.end_own[i] - 1, requests.first_own[i] - 1, -1)  # a row may be there twice
        if best < 0:
            continue
        close = min(least_values[i] + requests.margins[i], ceiling)
        for turn in range(-1, len(flat.shifts)):
            departure = best if turn < 0 else flight.scheduled + flat.shifts[turn]
            if counts[i] < links.shape[1] and (turn < 0 or least_value(router, flight, window, departure) < close):
                trace_route(flat, router, flight, window, departure, links[i, counts[i]])
                counts[i] += _is_new(links[i], counts[i])


def price(
    flat: FlatProblem,
    rows: Rows,
    prices: np.ndarray,
    flights: np.ndarray,
    ceilings: np.ndarray,
    margins: np.ndarray,
    *,
    own: tuple[np.ndarray, OwnPrices] | None = None,
    threads: ThreadPoolExecutor | None = None,
    monitor: Monitor | None = None,
) -> Offers:
    """Each flight's best route, and the best at each other departure time that is within its margin of that.

    `own` gives each flight other prices in some rows: which of `flights` each entry is for, and the entries.
    """
    owners, own_prices = own or (np.zeros(0, np.int64), OwnPrices(np.zeros(0, np.int64), np.zeros(0)))
    edges = np.searchsorted(owners, np.arange(len(flights) + 1))
    ceilings = np.fmin(ceilings, flat.flights["cancellation_cost"][flights])
    requests = Requests(flights, ceilings, margins, edges[:-1], edges[1:])
    least_values, counts = np.empty(len(flights)), np.zeros(len(flights), np.int64)
    links = np.empty((len(flights), MOST_OFFERS, flat.filed.shape[1]), np.int32)

    monitor = monitor or Monitor()

    def work(part: slice) -> None:
        monitor.check()
        some = Requests(*(column[part] for column in requests))
        found = least_values[part], counts[part], links[part]
        _offer_routes(flat, rows, prices.copy(), own_prices, some, new_router(flat), *found)

    size = min(len(flights) // 4 + 1, _FLIGHTS_AT_A_TIME) if threads else _FLIGHTS_AT_A_TIME
    parts = [slice(start, start + size) for start in range(0, len(flights), size)]
    list(monitor.map(threads, work, parts) if threads else map(work, parts))
    offered = np.arange(MOST_OFFERS) < counts[:, None]
    return Offers(least_values, np.nonzero(offered)[0], links[offered])
