"""Which variables of the ILP are worth building: those on trajectories that the LP's prices leave in play."""

from typing import NamedTuple

import numpy as np

from atfm_core.common.compiled import compiled
from atfm_core.common.errors import InputError
from atfm_core.common.messages import MethodName, SettingChoice, naming_settings
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.methods.link_flow.commodities import Commodity, empty_commodities
from atfm_core.methods.optimal.pricing import set_tolls
from atfm_core.methods.optimal.relaxation import Duals
from atfm_core.methods.optimal.rows import Rows, spread_over_cells
from atfm_core.methods.routing import (
    ANY_VALUE,
    Choices,
    Router,
    backward_pass,
    forward_pass,
    new_choices,
    new_router,
    window_below,
)
from atfm_core.model.problem import Problem

MOST_VARIABLES = 300_000
# Counted by the minute, a variable lies in many more rows. Past this, HiGHS found no plan in a minute.
_MOST_VARIABLES_BY_MINUTE = 65_000


class Breadth(NamedTuple):
    """A departure time is in play if its best trajectory has a reduced cost of at most `departures`.

    A trajectory is in play if it leaves at such a time, and its value is at most `routes` above the best one's.
    """

    departures: float
    routes: float

    @property
    def complete_up_to(self) -> float:
        """Every trajectory with at most this reduced cost is in play."""
        return min(self.departures, self.routes)

    def widened(self, most: float) -> "Breadth":
        """The next step, but no further than a reduced cost of `most`."""
        routes = min(4 * self.routes, most)
        return Breadth(min(max(2 * self.departures, routes), most), routes)


EVERYTHING = Breadth(ANY_VALUE, ANY_VALUE)


def without_prices(demand: Demand) -> Duals:
    rows, prices = spread_over_cells(demand, None)
    return Duals(0.0, rows, prices, np.zeros(len(demand.sizes)))


def commodities_in_play(demand: Demand, duals: Duals, breadth: Breadth) -> list[Commodity]:
    flat, commodities = demand.flat, empty_commodities(demand)
    choices = new_choices(flat, router := new_router(flat))
    ceilings, margin = (duals.least_values + breadth.departures) * (1 + 1e-9) + 1e-6, breadth.routes + 1e-6
    for commodity in commodities:
        demand.monitor.check()
        corridor = commodity.corridor
        links, to_tails = corridor.links.tolist(), corridor.fastest_minutes - corridor.minutes_to_go[corridor.tails]
        for sub_flow, members in commodity.sub_flows.items():
            flight, ceiling = members.flights[0], ceilings[sub_flow]
            first, lags = _mark_entries(flat, duals.rows, duals.prices, flight, ceiling, margin, router, choices)
            bits = np.packbits(choices.is_entered[: len(links), :lags], axis=1, bitorder="little")
            for arc in np.flatnonzero(bits.any(axis=1)).tolist():
                # On a detour, lag 0 is sooner than any flight can be there, and may lie before the day begins.
                lags_used, at_lag_0 = int.from_bytes(bits[arc].tobytes(), "little"), first + int(to_tails[arc])
                minutes = lags_used << at_lag_0 if at_lag_0 >= 0 else lags_used >> -at_lag_0
                commodity.allow(sub_flow, links[arc], minutes)
    return commodities


def count_variables(commodities: list[Commodity]) -> int:
    return sum(commodity.variables for commodity in commodities)


def whole_model(demand: Demand) -> list[Commodity]:
    return commodities_in_play(demand, without_prices(demand), EVERYTHING)


def most_to_solve(demand: Demand) -> int:
    """How many variables a solve may build. A model that is small enough to export whole is always tried."""
    if demand.checks_per_slot == 1 or count_variables(whole_model(demand)) <= MOST_VARIABLES:
        return MOST_VARIABLES
    return _MOST_VARIABLES_BY_MINUTE


def refuse_if_too_large(problem: Problem, commodities: list[Commodity], most: int) -> None:
    if (variables := count_variables(commodities)) <= most:
        return
    settings = problem.settings
    moves_by_minutes = settings.minutes_between_departures < settings.slot_minutes
    by_slot = naming_settings("Set {counting} to {slot}, as the paper counts. Or lower", slot=SettingChoice("slot"))
    raise InputError(
        naming_settings(
            "the method {method} would need about {variables:,} variables, and its limit here is {most:,}. "
            "{first_remedy} {max_detour_minutes} (now {detour}) or {max_departure_delay_minutes} (now {delay}), "
            "raise {time_step_minutes} (now {step}), or use the method {other}.",
            method=MethodName("link-flow"),
            variables=variables,
            most=most,
            first_remedy=by_slot if moves_by_minutes else "Lower",
            detour=settings.max_detour_minutes,
            delay=settings.max_departure_delay_minutes,
            step=settings.time_step_minutes,
            other=MethodName("optimal"),
        )
    )


@compiled
def _mark_entries(
    flat: FlatProblem,
    rows: Rows,
    prices: np.ndarray,
    number: int,
    ceiling: float,
    margin: float,
    router: Router,
    choices: Choices,
) -> tuple[int, int]:
    """`forward_pass` for one flight at these prices. Returns the minute of lag 0, and how many lags there are."""
    flight = flat.flights[number]
    window = window_below(flat, flight, ceiling)
    set_tolls(flat, rows, prices, router, flight, window)
    backward_pass(flat, router, flight, window)
    forward_pass(flat, router, flight, window, ceiling, margin, choices)
    return window.first, window.width
