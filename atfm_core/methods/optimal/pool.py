"""The master problem's data: sub-flows, room in cells, and the trajectories found so far."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from atfm_core.methods.airspace import Airspace, build_airspace, room_for_others, usage_matrix
from atfm_core.model.plan import NO_LINK, Plan, exempt_plan, leg_minutes
from atfm_core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Demand:
    """The flights that are free to move, grouped into sub-flows, and the room that they compete for."""

    problem: Problem
    space: Airspace
    room: np.ndarray  # by cell
    flights: np.ndarray  # sorted by sub-flow, and so by scheduled departure
    sub_flow: np.ndarray  # of each of `flights`
    leaders: np.ndarray  # one flight of each sub-flow
    sizes: np.ndarray  # by sub-flow

    @classmethod
    def of(cls, problem: Problem) -> Self:
        space = build_airspace(problem)
        flights = np.flatnonzero(problem.sub_flow >= 0)
        flights = flights[np.argsort(problem.sub_flow[flights], kind="stable")]
        _, first, sizes = np.unique(problem.sub_flow[flights], return_index=True, return_counts=True)
        return cls(
            problem, space, room_for_others(problem, space), flights, problem.sub_flow[flights], flights[first], sizes
        )

    @cached_property
    def base_plan(self) -> Plan:
        return exempt_plan(self.problem)

    @cached_property
    def unit_cost(self) -> float:
        """The problem's cost scale: what a typical flight pays to wait one slot, or to cancel if that is less."""
        flights = self.space.flights[self.flights]
        one_slot = (flights["departure_cost"] + flights["arrival_cost"]) * self.space.slot_minutes**2
        costs = np.where(
            one_slot > 0, np.minimum(one_slot, flights["cancellation_cost"]), flights["cancellation_cost"] / 100
        )
        return float(np.median(costs[costs > 0])) if costs.any() else 1.0

    @cached_property
    def _key_weights(self) -> np.ndarray:
        return np.random.default_rng(0).integers(2**63, size=self.space.filed.shape[1] + 2) | 1

    def keys(self, sub_flow: np.ndarray, departures: np.ndarray, routes: np.ndarray) -> np.ndarray:
        """A 64-bit hash of each trajectory."""
        weights, flown = self._key_weights, routes[:, 0] != NO_LINK
        return routes @ weights[2:] + sub_flow * weights[0] + departures * flown * weights[1]


@dataclass(frozen=True, eq=False)
class Pool:
    """Options, each a trajectory of one sub-flow or its cancellation (an empty route)."""

    demand: Demand
    sub_flow: np.ndarray
    departures: np.ndarray
    routes: np.ndarray
    keys: np.ndarray
    costs: np.ndarray
    usage: sparse.csr_array  # [option, cell]

    @classmethod
    def of(cls, demand: Demand, sub_flow: np.ndarray, departures: np.ndarray, routes: np.ndarray) -> Self:
        problem, leaders = demand.problem, demand.leaders[sub_flow]
        minutes = leg_minutes(problem, leaders, routes).sum(axis=1)
        costs = np.where(
            routes[:, 0] == NO_LINK,
            problem.flights.cancellation_cost[leaders],
            problem.flights.cost(leaders, departures, departures + minutes),
        )
        usage = usage_matrix(demand.space, len(demand.room), leaders, departures, routes)
        return cls(demand, sub_flow, departures, routes, demand.keys(sub_flow, departures, routes), costs, usage)

    @classmethod
    def of_cancellations(cls, demand: Demand) -> Self:
        """The pool that every other grows from. Option s cancels sub-flow s."""
        plan, leaders = demand.base_plan, demand.leaders
        return cls.of(demand, np.arange(len(leaders)), plan.departures[leaders], plan.routes[leaders])

    def __len__(self) -> int:
        return len(self.costs)

    def adding(self, sub_flow: np.ndarray, departures: np.ndarray, routes: np.ndarray) -> "Pool":
        """This pool followed by those of the trajectories that it lacks."""
        keys, first = np.unique(self.demand.keys(sub_flow, departures, routes), return_index=True)
        new = np.sort(first[self._find(keys) < 0])
        if not len(new):
            return self
        more = Pool.of(self.demand, sub_flow[new], departures[new], routes[new])
        columns = ("sub_flow", "departures", "routes", "keys", "costs")
        joined = {name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in columns}
        return Pool(self.demand, **joined, usage=sparse.vstack([self.usage, more.usage], format="csr"))

    def adding_plan(self, plan: Plan) -> "Pool":
        flights = self.demand.flights
        return self.adding(self.demand.sub_flow, plan.departures[flights], plan.routes[flights])

    def only(self, options: np.ndarray) -> "Pool":
        columns = self.sub_flow, self.departures, self.routes, self.keys, self.costs, self.usage
        return Pool(self.demand, *(column[options] for column in columns))

    @cached_property
    def _key_order(self) -> np.ndarray:
        return np.argsort(self.keys)

    def _find(self, keys: np.ndarray) -> np.ndarray:
        positions = np.searchsorted(self.keys[self._key_order], keys).clip(max=len(self) - 1)
        options = self._key_order[positions]
        return np.where(self.keys[options] == keys, options, -1)

    def choices(self, plan: Plan) -> np.ndarray:
        """The option that each flight of the demand takes in `plan`, or -1."""
        demand = self.demand
        return self._find(demand.keys(demand.sub_flow, plan.departures[demand.flights], plan.routes[demand.flights]))

    def plan(self, choices: np.ndarray) -> Plan:
        """The plan that flies `choices`, which hold as many options of each sub-flow as it has flights."""
        choices = choices[np.argsort(self.sub_flow[choices], kind="stable")]
        plan, flights = self.demand.base_plan.copy(), self.demand.flights
        plan.departures[flights], plan.routes[flights] = self.departures[choices], self.routes[choices]
        return plan

    def load(self, choices: np.ndarray) -> np.ndarray:
        return np.bincount(self.usage[choices].indices, minlength=self.usage.shape[1])

    def reduced_costs(self, prices: np.ndarray, least_values: np.ndarray) -> np.ndarray:
        return self.costs + self.usage @ prices - least_values[self.sub_flow]
