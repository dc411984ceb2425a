"""The best trajectories of many flights at once, for given prices."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from atfm_core.compiled import compiled
from atfm_core.methods.airspace import Airspace
from atfm_core.methods.routing import cheapest_trajectory, least_value, new_table, trace_route

MOST_OFFERS = 5  # for one flight in one round


class Offers(NamedTuple):
    least_values: np.ndarray  # by flight priced: the cost plus prices of its best option, cancelling included
    owners: np.ndarray  # by offer: which of the flights priced
    departures: np.ndarray
    routes: np.ndarray


class OwnPrices(NamedTuple):
    """Prices that hold for one flight alone, in the cells that it already loads."""

    starts: np.ndarray  # by flight priced
    cells: np.ndarray
    prices: np.ndarray


@compiled
def _offer(
    space: Airspace,
    prices: np.ndarray,
    own: OwnPrices,
    flights: np.ndarray,
    margins: np.ndarray,
    to_go: np.ndarray,
    least_values: np.ndarray,
    departures: np.ndarray,
    routes: np.ndarray,
) -> None:
    common = np.empty(space.most_cells)
    for i in range(len(flights)):
        flight, first, last = space.flights[flights[i]], own.starts[i], own.starts[i + 1]
        for k in range(first, last):
            common[k - first], prices[own.cells[k]] = prices[own.cells[k]], own.prices[k]
        least_values[i], departures[i, 0], window = cheapest_trajectory(
            space, prices, flight, flight.cancellation_cost, margins[i], to_go, routes[i, 0]
        )
        offers = 1
        for shift in space.shifts:
            departure = flight.scheduled + shift
            close = least_value(space, prices, flight, departure, to_go, window) < least_values[i] + margins[i]
            if close and offers < MOST_OFFERS and departure != departures[i, 0]:
                trace_route(space, prices, flight, departure, to_go, window, routes[i, offers])
                departures[i, offers] = departure
                offers += 1
        for k in range(first, last):
            prices[own.cells[k]] = common[k - first]


def price(
    space: Airspace,
    flights: np.ndarray,
    prices: np.ndarray,
    margin: float | np.ndarray = 0.0,
    own: OwnPrices | None = None,
    threads: ThreadPoolExecutor | None = None,
) -> Offers:
    """Each flight's best trajectory, and the best at each other departure time that is within `margin` of it."""
    least_values, margins = np.empty(len(flights)), np.zeros(len(flights)) + margin
    departures = np.full((len(flights), MOST_OFFERS), -1)
    routes = np.empty((len(flights), MOST_OFFERS, space.filed.shape[1]), np.int32)
    starts, cells, own_prices = own or (np.zeros(len(flights) + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))

    def work(part: slice) -> None:
        own_part = OwnPrices(starts[part.start : part.stop + 1], cells, own_prices)
        _offer(
            space,
            prices,
            own_part,
            flights[part],
            margins[part],
            new_table(space),
            least_values[part],
            departures[part],
            routes[part],
        )

    if threads and own is None:  # own prices are written into `prices`, which threads would share
        size = len(flights) // 8 + 1
        list(threads.map(work, [slice(start, start + size) for start in range(0, len(flights), size)]))
    else:
        work(slice(0, len(flights)))
    offered = departures >= 0
    return Offers(least_values, np.nonzero(offered)[0], departures[offered], routes[offered])
