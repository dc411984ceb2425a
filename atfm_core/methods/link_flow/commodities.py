"""The index sets of the ILP: which links each flow can enter, and when."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atfm_core.common.errors import InputError
from atfm_core.model.corridors import Corridor
from atfm_core.model.problem import Problem

MOST_VARIABLES = 300_000
DEPARTURE, ARRIVAL = -1, -2  # the paper's departure link d and arrival link a


def _minutes_in(mask: int) -> list[int]:
    return [minute for minute, bit in enumerate(reversed(bin(mask))) if bit == "1"]


@dataclass(frozen=True, eq=False)
class Commodity:
    """The flights of one flow whose possible departure times fall in step. They share variables.

    A set of minutes is an integer with one bit for each, so that a hopeless model is sized in an instant.
    """

    problem: Problem
    corridor: Corridor
    sub_flows: dict[int, list[int]]  # the flights of each

    @cached_property
    def flights(self) -> list[int]:
        return sorted(flight for members in self.sub_flows.values() for flight in members)

    @cached_property
    def minutes(self) -> dict[int, int]:
        """n(j) for each link of the corridor."""
        links = self.corridor.links
        return dict(
            zip(links.tolist(), self.problem.network.minutes[self.corridor.aircraft, links].tolist(), strict=True)
        )

    def departure_times(self, flight: int) -> list[int]:
        return (self.problem.flights.scheduled[flight] + self.problem.shifts).tolist()

    def latest_arrival(self, flight: int) -> int:
        return int(self.problem.flights.due[flight]) + self.problem.settings.max_arrival_delay_minutes

    @cached_property
    def _reaching(self) -> dict[int, list[tuple[int, int]]]:
        """For each node: the links that lead to it, each with the minutes at which it can be left."""
        corridor, latest = self.corridor, max(map(self.latest_arrival, self.flights))
        departures = sum(1 << minute for minute in {t for f in self.flights for t in self.departure_times(f)})
        reaching, at_node = defaultdict(list, {0: [(DEPARTURE, departures)]}), defaultdict(int, {0: departures})
        for link, tail, head in zip(
            *(a.tolist() for a in (corridor.links, corridor.tails, corridor.heads)), strict=True
        ):
            in_time = (1 << max(0, latest - int(corridor.minutes_to_go[head]) + 1)) - 1
            leaves = (at_node[tail] << self.minutes[link]) & in_time
            reaching[head].append((link, leaves))
            at_node[head] |= leaves
        return reaching

    def _turn_masks(self) -> Iterator[tuple[int, int, int]]:
        for onward, tail in zip(self.corridor.links.tolist(), self.corridor.tails.tolist(), strict=True):
            yield from ((link, onward, mask) for link, mask in self._reaching[tail])
        yield from ((link, ARRIVAL, mask) for link, mask in self._reaching[len(self.corridor.minutes_to_go) - 1])

    def turns(self) -> Iterator[tuple[int, int, int]]:
        """(j, j', t): flights can pass from link j to link j' at minute t."""
        return ((link, onward, t) for link, onward, mask in self._turn_masks() for t in _minutes_in(mask))

    @property
    def variables(self) -> int:
        """An estimate: the turns exactly, and the most that the two transport problems can need."""
        settings = self.problem.settings
        span = settings.max_early_departure_minutes + settings.max_arrival_delay_minutes
        arrivals = 0
        for _, onward, mask in self._turn_masks():
            arrivals |= mask if onward == ARRIVAL else 0
        each_sub_flow = 1 + len(self.problem.shifts) + min(arrivals.bit_count(), span // settings.time_step_minutes + 1)
        return sum(mask.bit_count() for _, _, mask in self._turn_masks()) + len(self.sub_flows) * each_sub_flow


def build_commodities(problem: Problem) -> list[Commodity]:
    """Raises InputError at once if the model would be hopelessly large."""
    settings, step = problem.settings, problem.settings.minutes_between_departures
    groups: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for flight in np.flatnonzero(~problem.flights.exempt).tolist():
        key = int(problem.flights.flow[flight]), int(problem.flights.scheduled[flight]) % step
        groups[key][int(problem.sub_flow[flight])].append(flight)
    commodities = [Commodity(problem, problem.corridors[flow], dict(members)) for (flow, _), members in groups.items()]
    if (variables := sum(commodity.variables for commodity in commodities)) > MOST_VARIABLES:
        by_slots = "Set counting to 'slot', as the paper counts. " if step < settings.slot_minutes else ""
        raise InputError(
            f"link-flow would need about {variables:,} variables, and its limit is {MOST_VARIABLES:,}. "
            f"{by_slots}Lower max_detour_minutes (now {settings.max_detour_minutes}) or max_departure_delay_minutes "
            f"(now {settings.max_departure_delay_minutes}), raise time_step_minutes "
            f"(now {settings.time_step_minutes}), or use the method 'optimal'."
        )
    return commodities
