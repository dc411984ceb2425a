"""The index sets of the ILP: which links each flow can enter, and when.

A set of minutes is an integer with one bit for each, so that a model is sized long before it is built.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from atfm_core.methods.demand import Demand
from atfm_core.model.corridors import Corridor

DEPARTURE, ARRIVAL = -1, -2  # the paper's departure link d and arrival link a


def minutes_in(mask: int) -> list[int]:
    return [minute for minute, bit in enumerate(reversed(bin(mask))) if bit == "1"]


@dataclass(eq=False)
class SubFlow:
    flights: list[int] = field(default_factory=list)
    departures: int = 0  # the minutes at which they may leave
    arrivals: int = 0


@dataclass(eq=False)
class Commodity:
    """The flights of one flow whose possible departure times fall in step. They share variables."""

    corridor: Corridor
    minutes: dict[int, int]  # n(j) for each link of the corridor
    sub_flows: dict[int, SubFlow] = field(default_factory=lambda: defaultdict(SubFlow))
    entries: dict[int, int] = field(default_factory=lambda: defaultdict(int))  # by link: when it may be entered

    @property
    def flights(self) -> list[int]:
        return sorted(flight for sub_flow in self.sub_flows.values() for flight in sub_flow.flights)

    @cached_property
    def _ends(self) -> dict[int, tuple[int, int]]:
        """The tail and the head of each link, as nodes of the corridor."""
        corridor = self.corridor
        ends = zip(corridor.tails.tolist(), corridor.heads.tolist(), strict=True)
        return dict(zip(corridor.links.tolist(), ends, strict=True))

    def allow(self, sub_flow: int, link: int, minutes: int) -> None:
        """Let flights of `sub_flow` enter `link` at these minutes."""
        self.entries[link] |= minutes
        tail, head = self._ends[link]
        if tail == 0:
            self.sub_flows[sub_flow].departures |= minutes
        if head == self.corridor.destination_node:
            self.sub_flows[sub_flow].arrivals |= minutes << self.minutes[link]

    def _turn_masks(self) -> Iterator[tuple[int, int, int]]:
        any_minute = -1
        reaching = defaultdict(list, {0: [(DEPARTURE, any_minute)]})  # by node: each link to it, and when it is left
        for link, minutes in self.entries.items():
            reaching[self._ends[link][1]].append((link, minutes << self.minutes[link]))
        for onward, minutes in self.entries.items():
            yield from ((link, onward, leaves & minutes) for link, leaves in reaching[self._ends[onward][0]])
        yield from ((link, ARRIVAL, leaves) for link, leaves in reaching[self.corridor.destination_node])

    def turns(self) -> Iterator[tuple[int, int, int]]:
        """(j, j', t): flights can pass from link j to link j' at minute t."""
        return ((link, onward, t) for link, onward, mask in self._turn_masks() if mask for t in minutes_in(mask))

    @property
    def variables(self) -> int:
        matches = sum(1 + each.departures.bit_count() + each.arrivals.bit_count() for each in self.sub_flows.values())
        return matches + sum(mask.bit_count() for _, _, mask in self._turn_masks())


def empty_commodities(demand: Demand) -> list[Commodity]:
    """Each flight that may move is in one of them, but none may enter a link yet."""
    problem, step = demand.problem, demand.problem.settings.minutes_between_departures
    commodities: dict[tuple[int, int, int], Commodity] = {}
    for flight, sub_flow in zip(demand.flights.tolist(), demand.sub_flow.tolist(), strict=True):
        flow = int(problem.flights.flow[flight])
        spread = int(demand.flat.flights["first_spread"][flight])
        if (key := (flow, int(problem.flights.scheduled[flight]) % step, spread)) not in commodities:
            corridor = problem.corridors[flow]
            minutes = problem.network.minutes[corridor.aircraft, corridor.links]
            commodities[key] = Commodity(corridor, dict(zip(corridor.links.tolist(), minutes.tolist(), strict=True)))
        commodities[key].sub_flows[sub_flow].flights.append(flight)
    return list(commodities.values())
