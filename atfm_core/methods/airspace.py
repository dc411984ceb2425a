"""The problem as the flat arrays that compiled code reads, and the cells that a trajectory uses."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from atfm_core.compiled import compiled, inner
from atfm_core.model.plan import NO_LINK, Plan, exempt_plan, filed_routes
from atfm_core.model.problem import Problem

UNLIMITED = 10**9

# Structured arrays keep what one step of a kernel needs side by side, and keep argument lists short.
LINK = np.dtype([("sector", "i4"), ("tail", "i4"), ("head", "i4"), ("closes", "i4")], align=True)
ARC = np.dtype(
    [(name, "i4") for name in ("link", "tail", "head", "minutes", "excess", "entry", "least", "most")], align=True
)
FLOW = np.dtype(
    [(name, "i4") for name in ("first_arc", "end_arc", "nodes", "aircraft", "fastest", "most_excess")], align=True
)
FLIGHT = np.dtype(
    [(name, "i4") for name in ("flow", "scheduled", "due", "latest")]
    + [(name, "f8") for name in ("departure_cost", "arrival_cost", "cancellation_cost")],
    align=True,
)


class Airspace(NamedTuple):
    """A flight's *excess* at a node is the least by which it will now be slower than its fastest route."""

    slot_minutes: int
    step_minutes: int
    slot_of: np.ndarray  # by minute, as a division in every step would be slow
    links: np.ndarray  # LINK: the first cell of its sector (or -1), tail and head, and whether it ever closes
    slots: int
    closed: np.ndarray  # by link cell: the link or its sector is closed
    minutes: np.ndarray  # [type, link]
    arcs: np.ndarray  # ARC: the excess it adds; minutes to its tail with no excess; the excess possible there
    flows: np.ndarray  # FLOW
    filed: np.ndarray  # [flow, leg]
    flights: np.ndarray  # FLIGHT
    shifts: np.ndarray
    most_nodes: int
    most_excess: int
    most_cells: int  # of one trajectory


def build_airspace(problem: Problem) -> Airspace:
    timeline, network, resources = problem.timeline, problem.network, problem.resources
    closed = resources.capacity[resources.rows["link"]] == 0
    in_sector = network.sector >= 0
    closed[in_sector] |= resources.capacity[resources.rows["sector"]][network.sector[in_sector]] == 0

    def first_cell(points: np.ndarray, airport_kind: str) -> np.ndarray:
        airport = resources.rows[airport_kind].start + points - network.waypoints
        return np.where(points < network.waypoints, resources.rows["waypoint"].start + points, airport) * timeline.slots

    links = _records(
        LINK,
        sector=np.where(in_sector, (resources.rows["sector"].start + network.sector) * timeline.slots, -1),
        tail=first_cell(network.tail, "departure"),
        head=first_cell(network.head, "arrival"),
        closes=closed.any(axis=1),
    )
    arcs, flows = _corridor_records(problem)
    flights = problem.flights
    latest = flights.due + problem.settings.max_arrival_delay_minutes
    filed = filed_routes(problem)
    longest_minutes = int((flows["fastest"] + flows["most_excess"]).max(initial=0))
    return Airspace(
        slot_minutes=timeline.slot_minutes,
        step_minutes=problem.settings.time_step_minutes,
        slot_of=np.arange((timeline.slots + 2) * timeline.slot_minutes, dtype=np.int32) // timeline.slot_minutes,
        links=links,
        slots=timeline.slots,
        closed=closed.ravel(),
        minutes=np.ascontiguousarray(network.minutes),
        arcs=arcs,
        flows=flows,
        filed=filed,
        flights=_records(
            FLIGHT, latest=latest, **{n: getattr(flights, n) for n in FLIGHT.names or () if n != "latest"}
        ),
        shifts=problem.shifts,
        most_nodes=int(flows["nodes"].max(initial=0)),
        most_excess=int(flows["most_excess"].max(initial=0)),
        most_cells=filed.shape[1] + 2 * (longest_minutes // timeline.slot_minutes + 1),
    )


def _records(dtype: np.dtype, **fields: object) -> np.ndarray:
    records = np.zeros(np.broadcast(*fields.values()).shape, dtype)  # type: ignore[arg-type]
    for name, values in fields.items():
        records[name] = values
    return records


def _corridor_records(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    arcs, flows, first_arc = [np.zeros(0, ARC)], [], 0
    for corridor in problem.corridors:
        minutes = problem.network.minutes[corridor.aircraft, corridor.links]
        tails, to_go = corridor.tails, corridor.minutes_to_go
        entry = corridor.fastest_minutes - to_go[tails]
        arcs.append(
            _records(
                ARC,
                link=corridor.links,
                tail=tails,
                head=corridor.heads,
                minutes=minutes,
                excess=minutes + to_go[corridor.heads] - to_go[tails],
                entry=entry,
                least=corridor.minutes_from_origin[tails] - entry,
                most=corridor.longest_to_node[tails] - entry,
            )
        )
        most_excess = corridor.longest_to_node[-1] - corridor.fastest_minutes
        flows.append((first_arc, first_arc + len(tails), len(to_go), corridor.aircraft, to_go[0], most_excess))
        first_arc += len(tails)
    return np.concatenate(arcs), np.array(flows, FLOW)


@inner
def trajectory_cells(space: Airspace, flight: int, departure: int, route: np.ndarray, cells: np.ndarray) -> int:
    """Write the cells that a trajectory loads into `cells`, and return how many there are."""
    if route[0] == NO_LINK:
        return 0
    aircraft = space.flows[space.flights[flight].flow].aircraft
    cells[0] = space.links[route[0]].tail + space.slot_of[departure]
    count, entry, round_up = 1, departure, space.slot_minutes - 1
    for number in route:
        if number == NO_LINK:
            break
        link, leaves = space.links[number], entry + space.minutes[aircraft, number]
        for slot in range(space.slot_of[entry + round_up], space.slot_of[leaves + round_up]):
            cells[count] = number * space.slots + slot
            count += 1
            if link.sector >= 0:
                cells[count] = link.sector + slot
                count += 1
        cells[count] = link.head + space.slot_of[leaves]
        count += 1
        entry = leaves
    return count


@compiled
def _all_cells(
    space: Airspace, flights: np.ndarray, departures: np.ndarray, routes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    starts = np.zeros(len(flights) + 1, np.int32)
    cells = np.empty((len(flights) + 1) * space.most_cells, np.int32)
    for i in range(len(flights)):
        starts[i + 1] = starts[i] + trajectory_cells(space, flights[i], departures[i], routes[i], cells[starts[i] :])
    return cells[: starts[-1]].copy(), starts


def usage_matrix(
    space: Airspace, cells: int, flights: np.ndarray, departures: np.ndarray, routes: np.ndarray
) -> csr_array:
    """[trajectory, cell]: 1 where the trajectory loads the cell."""
    used, starts = _all_cells(space, flights, departures, routes)
    return csr_array((np.ones(len(used), np.int8), used, starts), shape=(len(flights), cells))


def plan_load(space: Airspace, cells: int, plan: Plan) -> np.ndarray:
    used, _ = _all_cells(space, np.arange(len(plan.departures)), plan.departures, plan.routes)
    return np.bincount(used, minlength=cells)


def room_for_others(problem: Problem, space: Airspace) -> np.ndarray:
    """By cell: the limit, less the load of exempt flights, and not below 0."""
    limit = np.minimum(problem.resources.limit.ravel(), UNLIMITED).astype(np.int64)
    return np.maximum(0, limit - plan_load(space, len(limit), exempt_plan(problem)))
