"""One round's change to a sector's limits.

A place in one slot adds load to the slots around it, as flights leave off their time. So places are taken where that
relieves most and costs least, and are given where they are worth most and every slot that they reach has slack.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(eq=False)
class SectorDay:
    """One sector's slots. `limit` starts at the planned load, of which `slack` is known."""

    limit: np.ndarray
    slack: np.ndarray
    floor: np.ndarray  # the load of exempt flights, which no limit moves
    worth: np.ndarray  # of one place, by the LP's prices; above 0
    spread: dict[int, float]

    def _reach(self, slot: int) -> tuple[list[int], np.ndarray]:
        reached = {slot + lag: share for lag, share in self.spread.items() if 0 <= slot + lag < len(self.slack)}
        return list(reached), np.array(list(reached.values()))

    def _change(self, slot: int, places: int) -> None:
        slots, shares = self._reach(slot)
        self.limit[slot] += places
        self.slack[slots] -= places * shares

    def tighten(self) -> None:
        """Take places until no slot is short of slack, or none that is can be helped."""
        for short in np.argsort(self.slack, kind="stable").tolist():
            while self.slack[short] < 0 and (sources := self._sources(short)):
                self._change(max(sources, key=self._relief_for_its_cost), -1)

    def _sources(self, slot: int) -> list[int]:
        earlier = (slot - lag for lag in self.spread)
        return [
            source for source in earlier if 0 <= source < len(self.limit) and self.limit[source] > self.floor[source]
        ]

    def _relief_for_its_cost(self, slot: int) -> float:
        slots, shares = self._reach(slot)
        return float(np.minimum(shares, (-self.slack[slots]).clip(0)).sum() / self.worth[slot])

    def loosen(self, ceiling: np.ndarray) -> None:
        """Give places up to `ceiling`, one a slot in each pass, the most wanted first."""
        open_slots = np.argsort(-self.worth, kind="stable").tolist()
        while open_slots := [slot for slot in open_slots if self.limit[slot] < ceiling[slot] and self._give(slot)]:
            pass

    def _give(self, slot: int) -> bool:
        slots, shares = self._reach(slot)
        if fits := bool((self.slack[slots] >= shares).all()):
            self._change(slot, 1)
        return fits
