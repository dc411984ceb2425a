"""The flights that a method may move, grouped into sub-flows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from atfm_core.methods.airspace import Airspace, build_airspace, room_for_others
from atfm_core.model.plan import NO_LINK, Plan, exempt_plan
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
