"""The flights as filed, on the rows of links.csv: what sectors are cut by, and capacities are set from."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem
from atfm_core.planning.loads import Loads
from atfm_core.planning.recount import loads_of_plan
from atfm_core.scenario.validation import directed_links


@dataclass(frozen=True, eq=False)
class Traffic:
    """By leg: `flight` is on the row `link` over the minutes [enters, leaves)."""

    flight: np.ndarray
    link: np.ndarray
    enters: np.ndarray
    leaves: np.ndarray

    @classmethod
    def of(cls, loads: Loads) -> Self:
        legs = loads.legs
        flight, link, enters, leaves = (legs[column].to_numpy() for column in ("flight", "link", "enters", "leaves"))
        return cls(flight, row_of_link(loads.problem)[link], enters, leaves)

    def only(self, legs: np.ndarray | slice) -> "Traffic":
        return Traffic(self.flight[legs], self.link[legs], self.enters[legs], self.leaves[legs])

    @property
    def minutes_per_flight(self) -> float:
        return float((self.leaves - self.enters).sum()) / max(len(np.unique(self.flight)), 1)

    @property
    def peak(self) -> int:
        """The most aircraft at any minute."""
        minutes = self.leaves.max(initial=0) + 1
        changes = np.bincount(self.enters, minlength=minutes) - np.bincount(self.leaves, minlength=minutes)
        return int(changes.cumsum().max())


def filed_loads(problem: Problem) -> Loads:
    return loads_of_plan(problem, filed_plan(problem))


def row_of_link(problem: Problem) -> np.ndarray:
    """A two-way row is two links of the network."""
    return directed_links(problem.scenario.links).index.to_numpy()


def usable_rows(problem: Problem) -> np.ndarray:
    """By row of links.csv: whether some flight may fly it, in either direction."""
    is_usable = np.zeros(len(problem.network.links), bool)
    for corridor in problem.corridors:
        is_usable[corridor.links] = is_usable[corridor.filed_route] = True
    return np.bincount(row_of_link(problem), is_usable, len(problem.scenario.links)) > 0
