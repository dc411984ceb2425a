"""A plan's load at any minute, counted from its legs.

This is the recount's own reading of the model, by counting entries and exits. It shares nothing with the counters that
the methods and the replay use, so that each checks the other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.planning.expected_loads import ExpectedLoads

_SLOTS_AT_A_TIME = 100_000


def visits(problem: Problem, legs: pd.DataFrame) -> pd.DataFrame:
    """A row (flight, resource, enters, leaves) for each resource that a leg uses. A passage enters as it leaves."""
    network, rows = problem.network, problem.resources.rows
    flight, tail, head, link, enters, leaves = (
        legs[column].to_numpy(np.int64) for column in ("flight", "tail", "head", "link", "enters", "leaves")
    )
    kinds = {
        "link": (link >= 0, link, enters, leaves),
        "sector": (network.sector[link] >= 0, network.sector[link], enters, leaves),
        "waypoint": (head < network.waypoints, head, leaves, leaves),
        "departure": (tail >= network.waypoints, tail - network.waypoints, enters, enters),
        "arrival": (head >= network.waypoints, head - network.waypoints, leaves, leaves),
    }
    parts = [
        np.column_stack([flight, rows[kind].start + place, begins, ends])[applies]
        for kind, (applies, place, begins, ends) in kinds.items()
    ]
    return pd.DataFrame(np.vstack(parts), columns=["flight", "resource", "enters", "leaves"])


def each_between(firsts: np.ndarray, lasts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(position, number) for every number from each first to its last."""
    counts = lasts - firsts + 1
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) - (counts.cumsum() - counts - firsts)[position]


@dataclass(frozen=True, eq=False)
class Peaks:
    """[resource, slot]: the worst of some minutes of each slot. A rate's load at a minute is that of the Δ from it."""

    load: np.ndarray
    excess: np.ndarray  # of the load over the limit, or 0
    minute: np.ndarray  # the first at which the excess is greatest
    minutes_over: np.ndarray
    is_full: np.ndarray  # whether a load has reached its limit


class Loads:
    """The load of any resource at any minute, when `legs` are flown."""

    def __init__(self, problem: Problem, legs: pd.DataFrame) -> None:
        self.problem, self.legs, self.visits = problem, legs, visits(problem, legs)
        self._peaks: dict[tuple[str, bool], Peaks] = {}
        self.slot_minutes = problem.timeline.slot_minutes
        self._stride = problem.timeline.length_minutes + self.slot_minutes
        self._entries, self._exits = (
            np.sort(self.visits["resource"].to_numpy() * self._stride + self.visits[end].to_numpy())
            for end in ("enters", "leaves")
        )

    @cached_property
    def fixed(self) -> "Loads":
        """The part of these loads that exempt and frozen flights make."""
        return Loads(self.problem, self.legs[self.problem.flights.fixed[self.legs["flight"]]])

    @cached_property
    def expected(self) -> ExpectedLoads:
        """Only with margins from flights."""
        return ExpectedLoads.of(self.problem, self.visits)

    def is_rate(self, resources: np.ndarray) -> np.ndarray:
        return self.problem.resources.is_rate(resources)

    def at(self, resources: np.ndarray, minutes: np.ndarray | int) -> np.ndarray:
        """The flights with entry ≤ minute < exit; or for a rate, the passages in [minute, minute + Δ)."""
        now, is_rate = resources * self._stride + minutes, self.is_rate(resources)
        entered = np.searchsorted(self._entries, now + np.where(is_rate, self.slot_minutes, 1))
        return entered - np.searchsorted(self._exits, now + np.where(is_rate, 0, 1))

    def entries_into(self, resource: int) -> np.ndarray:
        """The minutes at which flights enter or pass it, in order."""
        first, end = np.searchsorted(self._entries, [resource * self._stride, (resource + 1) * self._stride])
        return self._entries[first:end] - resource * self._stride

    @cached_property
    def flights_through(self) -> np.ndarray:
        """By resource: how many flights use it."""
        flights = len(self.problem.flights) or 1
        pairs = pd.unique(self.visits["resource"].to_numpy() * flights + self.visits["flight"].to_numpy())
        return np.bincount(pairs // flights, minlength=len(self.problem.resources.kinds))

    def limit_at(self, resources: np.ndarray, minutes: np.ndarray | int) -> np.ndarray:
        """That of the minute's slot; or for a rate, the greater of those of the slots that its Δ minutes touch."""
        limit, slot = self.problem.resources.limit, self.slot_minutes
        last_minutes = minutes + np.where(self.is_rate(resources), slot - 1, 0)
        last_slot = np.minimum(last_minutes // slot, limit.shape[1] - 1)
        return np.maximum(limit[resources, minutes // slot], limit[resources, last_slot])

    def minutes_held(self) -> pd.DataFrame:
        """The visits, with the `first` and `last` minute at which each counts toward a load."""
        held = self.visits
        is_rate = self.is_rate(held["resource"].to_numpy())
        return held.assign(
            first=np.where(is_rate, (held["enters"] - self.slot_minutes + 1).clip(lower=0), held["enters"]),
            last=np.where(is_rate, held["leaves"], held["leaves"] - 1),
        )

    @cached_property
    def _busy_slots(self) -> tuple[np.ndarray, np.ndarray]:
        """(resources, slots) with a load at any minute."""
        held, is_busy = self.minutes_held(), np.zeros(self.problem.resources.limit.shape, bool)
        visit, slots = each_between(*(held[end].to_numpy() // self.slot_minutes for end in ("first", "last")))
        is_busy[held["resource"].to_numpy()[visit], slots] = True
        resources, slots = np.nonzero(is_busy)
        return resources, slots

    def peaks(self, counting: str, *, excusing_fixed: bool = False) -> Peaks:
        """Over the minutes that `counting` checks. If excused, what fixed flights load alone is no overload."""
        key = counting, excusing_fixed and not self.fixed.visits.empty
        if key not in self._peaks:
            self._peaks[key] = self._count_peaks(*key)
        return self._peaks[key]

    def _count_peaks(self, counting: str, excusing_fixed: bool) -> Peaks:
        offsets = np.arange(self.slot_minutes if counting == "minute" else 1)
        shape = self.problem.resources.limit.shape
        peaks = Peaks(*(np.zeros(shape, kind) for kind in (np.int32, np.int32, np.int32, np.int32, bool)))
        for first in range(0, len(self._busy_slots[0]), _SLOTS_AT_A_TIME):
            busy = resources, slots = tuple(part[first : first + _SLOTS_AT_A_TIME] for part in self._busy_slots)
            when = resources[:, None], slots[:, None] * self.slot_minutes + offsets
            load, limit = self.at(*when), self.limit_at(*when)
            if excusing_fixed:
                limit = np.maximum(limit, self.fixed.at(*when))
            excess = np.maximum(0, load - limit)
            peaks.load[busy], peaks.excess[busy] = load.max(axis=1), excess.max(axis=1)
            peaks.minute[busy] = slots * self.slot_minutes + excess.argmax(axis=1)
            peaks.minutes_over[busy] = (excess > 0).sum(axis=1)
            peaks.is_full[busy] = ((load >= limit) & (load > 0)).any(axis=1)
        return peaks

    def by_slot(self, peaks: Peaks) -> np.ndarray:
        """[resource, slot], as loads are reported: an occupancy's peak, and a rate's passages in the slot itself."""
        load, (resources, slots) = peaks.load.copy(), self._busy_slots
        resources, slots = resources[self.is_rate(resources)], slots[self.is_rate(resources)]
        load[resources, slots] = self.at(resources, slots * self.slot_minutes)
        return load
