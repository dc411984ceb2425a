"""The paper's ILP in Pyomo: min (10), subject to (1), (2g), (3e), (4a), (7), (8) and (9).

The flow variable is `turn[c, j, j', t]`: the paper's F_{j,j'}(t) for commodity c, with t in minutes.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.core as pyo

from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE, Commodity
from atfm_core.model.problem import Problem

MODEL_NAME = "atfm_link_flow"
Terms = dict[Any, list[Any]]  # the variables of a sum, by its index


def _terms() -> Terms:
    return defaultdict(list)


@dataclass(eq=False)
class LinkFlow:
    """The model, and the sums that its constraints share."""

    problem: Problem
    commodities: list[Commodity]
    room: np.ndarray  # [resource, slot]: the chance limit, less the load of exempt flights
    closed: np.ndarray  # [link, slot]
    model: Any = field(default_factory=lambda: pyo.ConcreteModel(MODEL_NAME))
    inflow: Terms = field(default_factory=_terms)  # by (c, j, t)
    outflow: Terms = field(default_factory=_terms)  # by (c, j, t)
    volume: Terms = field(default_factory=_terms)  # by (j, slot)

    @property
    def slot_minutes(self) -> int:
        return self.problem.timeline.slot_minutes


def turn_variables(ilp: LinkFlow) -> None:
    """F_{j,j'}(t), wherever link j' is open for all the time that it takes to fly."""
    slot, closes = ilp.slot_minutes, ilp.closed.sum(axis=1) > 0

    def is_open(link: int, enters: int, commodity: Commodity) -> bool:
        if link == ARRIVAL or not closes[link]:
            return True
        return not ilp.closed[link, enters // slot : (enters + commodity.minutes[link] - 1) // slot + 1].any()

    turns = [
        (c, link, onward, t)
        for c, commodity in enumerate(ilp.commodities)
        for link, onward, t in commodity.turns()
        if is_open(onward, t, commodity)
    ]
    ilp.model.turn = pyo.Var(turns, domain=pyo.NonNegativeIntegers)


def flow_dynamics(ilp: LinkFlow) -> None:
    """(1a) F_{j,in}(t) = Σ F_{j'',j}(t). (1b) F_{j,out}(t) = Σ F_{j,j'}(t).

    (1c) makes a link's volume all that has entered less all that has left. By (8b), that is what entered in
    the last n(j) minutes, so volumes are sums and need no variables of their own.
    """
    for (c, link, onward, t), flow in ilp.model.turn.items():
        ilp.inflow[c, onward, t].append(flow)
        ilp.outflow[c, link, t].append(flow)
        if onward != ARRIVAL:
            leaves = t + ilp.commodities[c].minutes[onward]
            for slot in range(-(-t // ilp.slot_minutes), -(-leaves // ilp.slot_minutes)):
                ilp.volume[onward, slot].append(flow)


def flow_shift(ilp: LinkFlow) -> None:
    """(8b) F_{j,in}(t) = F_{j,out}(t + n(j)), with n(j) from (8a). It implies (8c)."""
    entries = [key for key in ilp.inflow if key[1] != ARRIVAL]
    entries += [(c, link, t - ilp.commodities[c].minutes[link]) for c, link, t in ilp.outflow if link != DEPARTURE]

    def rule(_: Any, c: int, link: int, t: int) -> Any:
        leaves = t + ilp.commodities[c].minutes[link]
        return pyo.quicksum(ilp.inflow.get((c, link, t), ())) == pyo.quicksum(ilp.outflow.get((c, link, leaves), ()))

    ilp.model.flow_shift = pyo.Constraint(list(dict.fromkeys(entries)), rule=rule)


def _within_limits(ilp: LinkFlow, kind: str, loads: Terms) -> Any:
    """load ≤ limit for each (resource of this kind, slot), unless all the flights together would fit."""
    room = ilp.room[ilp.problem.resources.rows[kind]]
    cells = [cell for cell in loads if room[cell] < len(ilp.problem.flights)]
    return pyo.Constraint(cells, rule=lambda _, *cell: pyo.quicksum(loads[cell]) <= int(room[cell]))


def link_capacity(ilp: LinkFlow) -> None:
    """(2g) F_j(t) ≤ C_j − μ − σ · Φ⁻¹(β)."""
    ilp.model.link_capacity = _within_limits(ilp, "link", ilp.volume)


def sector_capacity(ilp: LinkFlow) -> None:
    """(3e) V_s(t) ≤ C_s(t) − μ − σ · Φ⁻¹(β_S), where V_s is the sum of the sector's link volumes."""
    volumes, sectors = _terms(), ilp.problem.network.sector.tolist()
    for (link, slot), flows in ilp.volume.items():
        if sectors[link] >= 0:
            volumes[sectors[link], slot] += flows
    ilp.model.sector_capacity = _within_limits(ilp, "sector", volumes)


def waypoint_rate(ilp: LinkFlow) -> None:
    """(4a) F_w(t) = Σ F_{j'',j}(t) over the turns at w. (7) F_w(t) ≤ Δ / T_min − μ − σ · Φ⁻¹(β_W)."""
    crossings, heads = _terms(), ilp.problem.network.head.tolist()
    for (_, link, onward, t), flow in ilp.model.turn.items():
        if link != DEPARTURE and onward != ARRIVAL:
            crossings[heads[link], t // ilp.slot_minutes].append(flow)
    ilp.model.waypoint_rate = _within_limits(ilp, "waypoint", crossings)


def airport_rates(ilp: LinkFlow) -> None:
    """The capacities of the departure and arrival links (section 2.2), which have no error."""
    for kind, end, link, flows in (
        ("departure", "origin", DEPARTURE, ilp.outflow),
        ("arrival", "destination", ARRIVAL, ilp.inflow),
    ):
        movements = _terms()
        for (c, _, t), terms in (item for item in flows.items() if item[0][1] == link):
            airport = getattr(ilp.commodities[c].corridor, end) - ilp.problem.network.waypoints
            movements[airport, t // ilp.slot_minutes] += terms
        ilp.model.add_component(f"{kind}_rate", _within_limits(ilp, kind, movements))


def cancellation_variables(ilp: LinkFlow) -> None:
    """One for each sub-flow, shared by (9a) and (9b)."""
    sub_flows = [(c, s) for c, commodity in enumerate(ilp.commodities) for s in commodity.sub_flows]
    ilp.model.cancelled = pyo.Var(sub_flows, domain=pyo.NonNegativeIntegers)


def _transport(
    ilp: LinkFlow, name: str, link: int, flows: Terms, allowed: Callable[[Commodity, int, int], bool]
) -> None:
    """Match each flown movement with a scheduled one: `name[c, s, t]` flights of sub-flow s move at minute t."""
    minutes = [(c, t) for c, j, t in flows if j == link]
    matches = [
        (c, s, t)
        for c, t in minutes
        for s, members in ilp.commodities[c].sub_flows.items()
        if allowed(ilp.commodities[c], members[0], t)
    ]
    model, by_sub_flow, by_minute = ilp.model, _terms(), _terms()
    model.add_component(name, pyo.Var(matches, domain=pyo.NonNegativeIntegers))
    for (c, s, t), matched in model.component(name).items():
        by_sub_flow[c, s].append(matched)
        by_minute[c, t].append(matched)

    def scheduled(_: Any, c: int, s: int) -> Any:
        return pyo.quicksum(by_sub_flow[c, s]) + model.cancelled[c, s] == len(ilp.commodities[c].sub_flows[s])

    def flown(_: Any, c: int, t: int) -> Any:
        return pyo.quicksum(by_minute[c, t]) == pyo.quicksum(flows[c, link, t])

    model.add_component(f"{name}_scheduled", pyo.Constraint(list(model.cancelled), rule=scheduled))
    model.add_component(f"{name}_flown", pyo.Constraint(minutes, rule=flown))


def departure_bounds(ilp: LinkFlow) -> None:
    """(9a) No more flights depart than are scheduled to, and each within its window."""
    _transport(
        ilp, "departs", DEPARTURE, ilp.outflow, lambda commodity, flight, t: t in commodity.departure_times(flight)
    )


def arrival_bounds(ilp: LinkFlow) -> None:
    """(9b) No more flights arrive than are scheduled to, and each within its window."""

    def allowed(commodity: Commodity, flight: int, t: int) -> bool:
        earliest = min(commodity.departure_times(flight)) + commodity.corridor.fastest_minutes
        return earliest <= t <= commodity.latest_arrival(flight)

    _transport(ilp, "arrives", ARRIVAL, ilp.inflow, allowed)


def objective(ilp: LinkFlow) -> None:
    """(10) Squared departure deviation, squared arrival delay and cancellations."""
    flights, model = ilp.problem.flights, ilp.model
    leader = {s: members[0] for commodity in ilp.commodities for s, members in commodity.sub_flows.items()}
    costs = [(flights.cancellation_cost[leader[s]], x) for (_, s), x in model.cancelled.items()]
    for (_, s, t), x in model.departs.items():
        costs.append((flights.departure_cost[leader[s]] * (t - flights.scheduled[leader[s]]) ** 2, x))
    for (_, s, t), x in model.arrives.items():
        costs.append((flights.arrival_cost[leader[s]] * max(0, t - flights.due[leader[s]]) ** 2, x))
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
    departure_bounds,
    arrival_bounds,
    objective,
)
