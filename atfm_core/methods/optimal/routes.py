"""The routes found so far. Each may be flown at any departure time of its sub-flow."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from atfm_core.common.compiled import compiled
from atfm_core.methods.demand import Demand
from atfm_core.methods.flat import FlatProblem
from atfm_core.model.counters import cell_from, records, route_intervals, spreads_of
from atfm_core.model.plan import NO_LINK, Plan, leg_minutes, route_costs
from atfm_core.model.spreads import GRAINS, chance_inside, possible_minutes

# A route holds a counter over [begins, ends), in minutes after its departure. Only an expected load has a spread.
STAY = np.dtype([("counter", "i4"), ("begins", "i4"), ("ends", "i4"), ("spread", "i4")], align=True)


class Trajectories(NamedTuple):
    """Routes of the pool, each with a departure time. That of a cancellation is the scheduled one."""

    routes: np.ndarray
    departures: np.ndarray

    def take(self, chosen: np.ndarray) -> "Trajectories":
        return Trajectories(self.routes[chosen], self.departures[chosen])


NO_TRAJECTORIES = Trajectories(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Stays(NamedTuple):
    """What each route of the pool holds."""

    table: np.ndarray  # STAY, route by route and then by counter
    first: np.ndarray  # by route. One more entry ends the last.


@dataclass(frozen=True, eq=False)
class RoutePool:
    """Routes are only ever added, so their numbers last. Route s has no links: it cancels a flight of sub-flow s."""

    demand: Demand
    sub_flow: np.ndarray
    links: np.ndarray  # [route, leg]
    minutes: np.ndarray
    prices: np.ndarray  # for leaving the filed route, or the given one
    hashes: np.ndarray
    stays: Stays

    @classmethod
    def of_cancellations(cls, demand: Demand) -> Self:
        return cls._of(demand, np.arange(len(demand.leaders)), demand.base_plan.routes[demand.leaders])

    @classmethod
    def _of(cls, demand: Demand, sub_flow: np.ndarray, links: np.ndarray) -> Self:
        problem, leaders = demand.problem, demand.leaders[sub_flow]
        held = route_intervals(problem, demand.flat.counters, leaders, np.zeros(len(links), np.int64), links)
        spreads = spreads_of(problem, demand.flat.counters, leaders, held)
        table = records(STAY, counter=held.counters, begins=held.begins, ends=held.ends, spread=spreads)
        stays = Stays(table, np.searchsorted(held.owners, np.arange(len(links) + 1)))
        minutes = leg_minutes(problem, leaders, links).sum(axis=1)
        prices = route_costs(problem, leaders, links, minutes)
        return cls(demand, sub_flow, links, minutes, prices, _hashes(sub_flow, links), stays)

    def __len__(self) -> int:
        return len(self.sub_flow)

    @property
    def cancellations(self) -> Trajectories:
        return Trajectories(
            np.arange(len(self.demand.leaders)), self.demand.problem.flights.scheduled[self.demand.leaders]
        )

    def is_cancellation(self, routes: np.ndarray) -> np.ndarray:
        return routes < len(self.demand.leaders)

    def adding(self, sub_flow: np.ndarray, links: np.ndarray) -> "RoutePool":
        """This pool, followed by those of the routes that it lacks."""
        hashes, first = np.unique(_hashes(sub_flow, links), return_index=True)
        new = np.sort(first[self._find(hashes) < 0])
        if not len(new):
            return self
        more = self._of(self.demand, sub_flow[new], links[new])
        columns = ("sub_flow", "links", "minutes", "prices", "hashes")
        stays = Stays(
            np.concatenate([self.stays.table, more.stays.table]),
            np.concatenate([self.stays.first, more.stays.first[1:] + len(self.stays.table)]),
        )
        joined = {name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in columns}
        return RoutePool(self.demand, **joined, stays=stays)

    def adding_plan(self, plan: Plan) -> "RoutePool":
        return self.adding(self.demand.sub_flow, plan.routes[self.demand.flights])

    def adding_named_routes(self) -> "RoutePool":
        """Each sub-flow's given route; and its filed one, unless it is pinned."""
        flat, sub_flows = self.demand.flat, np.arange(len(self.demand.leaders))
        flows = flat.flights["flow"][self.demand.leaders]
        is_free = flat.flows["is_pinned"][flows] == 0
        return self.adding(sub_flows, flat.standing[flows]).adding(sub_flows[is_free], flat.filed[flows[is_free]])

    @cached_property
    def _hash_order(self) -> np.ndarray:
        return np.argsort(self.hashes)

    def _find(self, hashes: np.ndarray) -> np.ndarray:
        positions = np.searchsorted(self.hashes[self._hash_order], hashes).clip(max=len(self) - 1)
        routes = self._hash_order[positions]
        return np.where(self.hashes[routes] == hashes, routes, -1)

    def trajectories(self, plan: Plan) -> Trajectories:
        """What each flight of the demand does in `plan`, whose routes must be in the pool."""
        flights = self.demand.flights
        routes = self._find(_hashes(self.demand.sub_flow, plan.routes[flights]))
        scheduled = self.demand.problem.flights.scheduled[flights]
        return Trajectories(routes, np.where(plan.routes[flights, 0] == NO_LINK, scheduled, plan.departures[flights]))

    def plan(self, flown: Trajectories) -> Plan:
        """The plan that flies `flown`, which has as many trajectories of each sub-flow as that has flights."""
        flown = flown.take(np.lexsort((flown.departures, self.sub_flow[flown.routes])))
        plan, flights = self.demand.base_plan.copy(), self.demand.flights
        plan.departures[flights], plan.routes[flights] = flown.departures, self.links[flown.routes]
        return plan

    def overloads(self, flown: Trajectories, flights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells that are over their limit when so many `flights` take each trajectory, and by how much."""
        limits, flat = self.demand.limits, self.demand.flat
        cells, excess = np.empty(len(limits), np.int32), np.empty(len(limits), np.float32)
        load = np.zeros(len(limits), np.float32)
        count = _list_overloads(flat, limits, self.stays, flown, flights.astype(np.float32), load, cells, excess)
        return cells[:count].astype(np.int64), excess[:count].astype(float)


def _hashes(sub_flow: np.ndarray, links: np.ndarray) -> np.ndarray:
    weights = np.random.default_rng(0).integers(2**63, size=links.shape[1] + 1) | 1
    return links @ weights[1:] + sub_flow * weights[0]


@compiled
def _list_overloads(
    flat: FlatProblem,
    limits: np.ndarray,
    stays: Stays,
    flown: Trajectories,
    flights: np.ndarray,
    load: np.ndarray,
    cells: np.ndarray,
    excess: np.ndarray,
) -> int:
    """load[c] = Σ flights on the trajectories that hold cell c. Lists each c with load[c] > limits[c], once.

    The first pass adds the loads up. The second visits the same cells, so that idle ones cost nothing.
    """
    count = 0
    for is_adding in (True, False):
        for i in range(len(flights)):
            route, departure = flown.routes[i], flown.departures[i]
            for stay in stays.table[stays.first[route] : stays.first[route + 1]]:
                counter, begin, end = flat.counters.table[stay.counter], departure + stay.begins, departure + stay.ends
                soonest, latest = (
                    possible_minutes(flat.spreads, stay.spread, begin, end) if stay.spread >= 0 else (begin, end)
                )
                first, noise = cell_from(counter, soonest), 0.5 / GRAINS if stay.spread >= 0 else 1e-3
                held = load[first : cell_from(counter, latest)]
                for k in range(len(held)):
                    if is_adding and stay.spread >= 0:
                        minute = (first + k - counter.first_cell) * counter.period
                        held[k] += flights[i] * chance_inside(flat.spreads, stay.spread, minute, begin, end)
                    elif is_adding:
                        held[k] += flights[i]
                    elif held[k] > limits[first + k] + noise:
                        cells[count], excess[count], held[k] = first + k, held[k] - limits[first + k], 0
                        count += 1
    return count
