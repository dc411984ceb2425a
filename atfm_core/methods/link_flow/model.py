"""The paper's ILP in Pyomo: min (10), subject to (1), (2g), (3e), (4a), (7), (8) and (9).

The flow variable is `turn[c, j, j', t]`: the paper's F_{j,j'}(t) for commodity c, with t in minutes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pyomo.core as pyo

from atfm_core.methods.demand import Demand
from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE, Commodity, SubFlow, minutes_in
from atfm_core.model.counters import Legs, cell_shares, leg_intervals
from atfm_core.model.plan import NO_LINK
from atfm_core.model.problem import Problem

MODEL_NAME = "atfm_link_flow"
Terms = dict[Any, list[Any]]  # the variables of a sum, by its index
Item = TypeVar("Item")
_ITEMS_AT_A_TIME = 1000


def _terms() -> Terms:
    return defaultdict(list)


@dataclass(eq=False)
class LinkFlow:
    """The model, and the sums that its constraints share."""

    demand: Demand
    commodities: list[Commodity]
    model: Any = field(default_factory=lambda: pyo.ConcreteModel(MODEL_NAME))
    inflow: Terms = field(default_factory=_terms)  # by (c, j, t)
    outflow: Terms = field(default_factory=_terms)  # by (c, j, t)
    loads: dict[str, Terms] = field(default_factory=lambda: defaultdict(_terms))  # by kind, then by cell
    greatest_cost: float = 0.0  # of any one variable

    @property
    def problem(self) -> Problem:
        return self.demand.problem

    def watched(self, items: Iterable[Item]) -> Iterator[Item]:
        """`items`, unless the solve must end first: then OverdueError."""
        for number, item in enumerate(items):
            if number % _ITEMS_AT_A_TIME == 0:
                self.demand.monitor.check()
            yield item

    def cells_held(self, entries: list[tuple[int, int, int]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(position in `entries`, cell, load) for each cell that an entry (c, j, t), into link j at minute t, holds."""
        commodities, links, enters = np.array(entries, np.int64).reshape(-1, 3).T
        flights = np.array([commodity.flights[0] for commodity in self.commodities], np.int64)[commodities]
        leaves = enters + self.problem.network.minutes[self.problem.aircraft[flights], links]
        counters = self.demand.flat.counters
        legs = Legs(self.problem.flights.flow[flights], links, np.full(len(links), NO_LINK), enters, leaves)
        return cell_shares(self.problem, counters, flights, leg_intervals(counters, legs))


def turn_variables(ilp: LinkFlow) -> None:
    """F_{j,j'}(t). There is none where link j' is closed, or where it leads to no arrival in time."""
    turns = [(c, *turn) for c, commodity in enumerate(ilp.commodities) for turn in commodity.turns()]
    ilp.model.turn = pyo.Var(turns, domain=pyo.NonNegativeIntegers)


def flow_dynamics(ilp: LinkFlow) -> None:
    """(1a) F_{j,in}(t) = Σ F_{j'',j}(t). (1b) F_{j,out}(t) = Σ F_{j,j'}(t).

    (1c) makes a link's volume all that has entered less all that has left. By (8b), that is what entered in
    the last n(j) minutes, so every load is a sum of inflows and needs no variable of its own.
    """
    for (c, link, onward, t), flow in ilp.watched(ilp.model.turn.items()):
        ilp.inflow[c, onward, t].append(flow)
        ilp.outflow[c, link, t].append(flow)
    entries, counters = [key for key in ilp.inflow if key[1] != ARRIVAL], ilp.demand.flat.counters
    entry, cells, loads = ilp.cells_held(entries)
    holders = np.unique(cells * len(ilp.commodities) + np.array([c for c, _, _ in entries], np.int64)[entry])
    held, commodity = np.divmod(holders, len(ilp.commodities))
    flights = np.array([len(each.flights) for each in ilp.commodities])
    can_bind = np.bincount(held, flights[commodity])[cells] > ilp.demand.limits[cells]
    can_bind |= counters.table["resource"][counters.locate(cells)[0]] >= ilp.problem.first_measure  # it may count twice
    entry, cells, loads = entry[can_bind], cells[can_bind], loads[can_bind]
    held = counters.table[counters.locate(cells)[0]]
    kind_of = np.append(ilp.problem.resources.kinds, ["measure"] * len(ilp.problem.measures))
    kinds = np.where(held["is_expected"], "expected", kind_of[held["resource"]])
    for i, cell, kind, load in ilp.watched(
        zip(entry.tolist(), cells.tolist(), kinds.tolist(), loads.tolist(), strict=True)
    ):
        flows = ilp.inflow[entries[i]]
        ilp.loads[kind][cell] += flows if load == 1 else [load * flow for flow in flows]


def flow_shift(ilp: LinkFlow) -> None:
    """(8b) F_{j,in}(t) = F_{j,out}(t + n(j)), with n(j) from (8a). It implies (8c)."""
    entries = [key for key in ilp.inflow if key[1] != ARRIVAL]
    entries += [(c, link, t - ilp.commodities[c].minutes[link]) for c, link, t in ilp.outflow if link != DEPARTURE]

    def rule(_: Any, c: int, link: int, t: int) -> Any:
        leaves = t + ilp.commodities[c].minutes[link]
        return pyo.quicksum(ilp.inflow.get((c, link, t), ())) == pyo.quicksum(ilp.outflow.get((c, link, leaves), ()))

    ilp.model.flow_shift = pyo.Constraint(list(dict.fromkeys(entries)), rule=rule)


def _within_limits(ilp: LinkFlow, kind: str) -> Any:
    """load ≤ limit for each resource of this kind, by its number, at each checked minute."""
    loads, counters, resources = ilp.loads[kind], ilp.demand.flat.counters, ilp.problem.resources
    counter, minutes = counters.locate(np.array(list(loads), np.int64))
    numbers = counters.table["resource"][counter] - resources.rows["sector" if kind == "expected" else kind].start
    cells = dict(zip(zip(numbers.tolist(), minutes.tolist(), strict=True), loads, strict=True))
    return pyo.Constraint(
        list(cells), rule=lambda _, *at: pyo.quicksum(loads[cells[at]]) <= float(ilp.demand.limits[cells[at]])
    )


def link_capacity(ilp: LinkFlow) -> None:
    """(2g) F_j(t) ≤ C_j − μ − σ · Φ⁻¹(β)."""
    ilp.model.link_capacity = _within_limits(ilp, "link")


def sector_capacity(ilp: LinkFlow) -> None:
    """(3e) V_s(t) ≤ C_s(t) − μ − σ · Φ⁻¹(β_S), where V_s is the sum of the sector's link volumes."""
    ilp.model.sector_capacity = _within_limits(ilp, "sector")
    if ilp.problem.spreads:  # with margins from flights, the margin is on the expected volume instead
        ilp.model.expected_sector_load = _within_limits(ilp, "expected")


def waypoint_rate(ilp: LinkFlow) -> None:
    """(4a) F_w(t) = Σ F_{j'',j}(t) over the turns at w. (7) F_w(t) ≤ Δ / T_min − μ − σ · Φ⁻¹(β_W)."""
    ilp.model.waypoint_rate = _within_limits(ilp, "waypoint")


def airport_rates(ilp: LinkFlow) -> None:
    """The capacities of the departure and arrival links (section 2.2), which have no error."""
    ilp.model.departure_rate = _within_limits(ilp, "departure")
    ilp.model.arrival_rate = _within_limits(ilp, "arrival")


def measure_rates(ilp: LinkFlow) -> None:
    """The paper has none. Each row is one window of a measure."""
    if loads := ilp.loads["measure"]:
        limits = ilp.demand.limits
        ilp.model.measure_rate = pyo.Constraint(
            list(loads), rule=lambda _, cell: pyo.quicksum(loads[cell]) <= float(limits[cell])
        )


def cancellation_variables(ilp: LinkFlow) -> None:
    """One for each sub-flow, shared by (9a) and (9b)."""
    sub_flows = [(c, s) for c, commodity in enumerate(ilp.commodities) for s in commodity.sub_flows]
    ilp.model.cancelled = pyo.Var(sub_flows, domain=pyo.NonNegativeIntegers)


def _transport(ilp: LinkFlow, name: str, link: int, flows: Terms, allowed: Callable[[SubFlow], int]) -> None:
    """Match each flown movement with a scheduled one: `name[c, s, t]` flights of sub-flow s move at minute t."""
    minutes = [(c, t) for c, j, t in flows if j == link]
    matches = [
        (c, s, t)
        for c, commodity in enumerate(ilp.commodities)
        for s, sub_flow in commodity.sub_flows.items()
        for t in minutes_in(allowed(sub_flow))
    ]
    model, by_sub_flow, by_minute = ilp.model, _terms(), _terms()
    model.add_component(name, pyo.Var(matches, domain=pyo.NonNegativeIntegers))
    for (c, s, t), matched in model.component(name).items():
        by_sub_flow[c, s].append(matched)
        by_minute[c, t].append(matched)

    def scheduled(_: Any, c: int, s: int) -> Any:
        return pyo.quicksum(by_sub_flow[c, s]) + model.cancelled[c, s] == len(ilp.commodities[c].sub_flows[s].flights)

    def flown(_: Any, c: int, t: int) -> Any:
        return pyo.quicksum(by_minute[c, t]) == pyo.quicksum(flows[c, link, t])

    model.add_component(f"{name}_scheduled", pyo.Constraint(list(model.cancelled), rule=scheduled))
    model.add_component(f"{name}_flown", pyo.Constraint(minutes, rule=flown))


def departure_bounds(ilp: LinkFlow) -> None:
    """(9a) No more flights depart than are scheduled to, and each within its window."""
    _transport(ilp, "departs", DEPARTURE, ilp.outflow, lambda sub_flow: sub_flow.departures)


def arrival_bounds(ilp: LinkFlow) -> None:
    """(9b) No more flights arrive than are scheduled to, and each within its window."""
    _transport(ilp, "arrives", ARRIVAL, ilp.inflow, lambda sub_flow: sub_flow.arrivals)


def objective(ilp: LinkFlow) -> None:
    """(10) Squared departure deviation, squared arrival delay and cancellations."""
    flights, model = ilp.problem.flights, ilp.model
    leader = ilp.demand.leaders
    costs = [(flights.cancellation_cost[leader[s]], x) for (_, s), x in model.cancelled.items()]
    for (_, s, t), x in model.departs.items():
        costs.append((flights.departure_cost[leader[s]] * (t - flights.scheduled[leader[s]]) ** 2, x))
    for (_, s, t), x in model.arrives.items():
        costs.append((flights.arrival_cost[leader[s]] * max(0, t - flights.due[leader[s]]) ** 2, x))
    ilp.greatest_cost = float(max((cost for cost, _ in costs), default=0))
    model.cost = pyo.Objective(expr=pyo.quicksum(float(cost) * x for cost, x in costs))


PARTS = (
    turn_variables,
    cancellation_variables,
    flow_dynamics,
    flow_shift,
    link_capacity,
    sector_capacity,
    waypoint_rate,
    airport_rates,
    measure_rates,
    departure_bounds,
    arrival_bounds,
    objective,
)
