"""The trajectories found so far: the columns of the master problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from atfm_core.methods.airspace import usage_matrix
from atfm_core.methods.demand import Demand
from atfm_core.model.plan import NO_LINK, Plan, leg_minutes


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
