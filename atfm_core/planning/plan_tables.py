"""A plan as the tables that users read."""

import numpy as np
import pandas as pd

from atfm_core.model.plan import NO_LINK, Plan, differ, flight_costs, leg_minutes, named_routes
from atfm_core.model.problem import Problem
from atfm_core.model.taxi import with_gate_times
from atfm_core.planning.impacts import with_impacts
from atfm_core.scenario.airlines import with_airlines


def _route_names(problem: Problem, routes: np.ndarray) -> list[str]:
    network = problem.network
    tails, heads = (network.points.to_numpy()[ends].tolist() for ends in (network.tail, network.head))
    return [
        " ".join([tails[route[0]], *(heads[link] for link in route if link != NO_LINK)]) if route[0] != NO_LINK else ""
        for route in routes.tolist()
    ]


def schedule_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    flights, times, flown = problem.flights, problem.timeline.times, plan.flown
    arrivals = plan.departures + leg_minutes(problem, slice(None), plan.routes).sum(axis=1)
    half_slot = problem.timeline.slot_minutes // 2
    table = problem.scenario.flights[["flight", "origin", "destination", "aircraft"]].assign(
        status=pd.array(np.where(flown, "flown", "cancelled"), "str"),
        scheduled_departure=times(flights.scheduled),
        departure=pd.Series(times(plan.departures)).where(flown),
        arrival=pd.Series(times(arrivals)).where(flown),
        departure_delay_minutes=np.where(flown, plan.departures - flights.scheduled, np.nan),
        arrival_delay_minutes=np.where(flown, np.maximum(0, arrivals - flights.due), np.nan),
        route=pd.array(_route_names(problem, plan.routes), "str"),
        rerouted=flown & differ(plan.routes, named_routes(problem).filed[flights.flow]),
        cost=flight_costs(problem, plan),
        # Algorithm 1, line 18
        departure_window_start=pd.Series(times(plan.departures - half_slot)).where(flown),
        departure_window_end=pd.Series(times(plan.departures + half_slot)).where(flown),
    )
    return with_airlines(with_gate_times(with_impacts(problem, table), problem.scenario), problem.scenario.flights)


def trajectory_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    network, flown = problem.network, np.flatnonzero(plan.flown)
    routes = plan.routes[flown]
    points = np.column_stack([network.tail[routes[:, 0]], network.head[routes]])
    minutes = np.column_stack([plan.departures[flown], leg_minutes(problem, flown, routes)]).cumsum(axis=1)
    real = np.column_stack([np.ones(len(flown), bool), routes != NO_LINK])
    return pd.DataFrame(
        {
            "flight": problem.scenario.flights["flight"].array.take(np.repeat(flown, real.sum(axis=1))),
            "point": pd.array(network.points, "str").take(points[real]),
            "time": problem.timeline.times(minutes[real]),
        }
    )


def slot_table(problem: Problem, chosen: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """kind, name and slot_start for each `chosen` [resource, slot], then its value in each of `columns`."""
    resources, slots = np.nonzero(chosen)
    return pd.DataFrame(
        {
            "kind": pd.array(problem.resources.kinds[resources], "str"),
            "name": pd.array(problem.resources.names[resources], "str"),
            "slot_start": problem.timeline.slot_starts[slots],
            **{
                name: values[chosen].astype(float) if values.dtype.kind == "f" else values[chosen]
                for name, values in columns.items()
            },
        }
    )


def price_table(problem: Problem, prices: np.ndarray | None) -> pd.DataFrame:
    """The prices above 0, from [resource, slot]. Rows past the resources are measures."""
    prices = np.zeros(problem.resources.limit.shape) if prices is None else prices.round(4)
    of_resources, of_measures = np.split(prices, [problem.first_measure])
    table, (measures, slots) = slot_table(problem, of_resources > 0, price=of_resources), np.nonzero(of_measures > 0)
    if not len(measures):
        return table
    more = {
        "kind": "measure",
        "name": [problem.measures[measure].name for measure in measures],
        "slot_start": problem.timeline.slot_starts[slots],
        "price": of_measures[measures, slots],
    }
    return pd.concat([table, pd.DataFrame(more)], ignore_index=True)


def slot_values(problem: Problem, table: pd.DataFrame, column: str) -> np.ndarray:
    """The reverse of `slot_table`. Rows that `problem` has no resource or slot for are passed over."""
    timeline, resources = problem.timeline, problem.resources.find_all(table)
    slots = (timeline.minutes(table["slot_start"]) // timeline.slot_minutes).astype(int)
    known = (resources >= 0) & (slots >= 0) & (slots < timeline.slots)
    values = np.zeros(problem.resources.limit.shape)
    values[resources[known], slots[known]] = table[column].to_numpy(float)[known]
    return values


def price_values(problem: Problem, table: pd.DataFrame) -> np.ndarray:
    """The reverse of `price_table`."""
    numbers = {measure.name: number for number, measure in enumerate(problem.measures)}
    rows = table[(table["kind"] == "measure") & table["name"].isin(numbers)]
    slots = pd.Index(problem.timeline.slot_starts).get_indexer(rows["slot_start"])
    of_measures = np.zeros((len(problem.measures), problem.timeline.slots))
    of_measures[rows["name"].map(numbers).to_numpy(int)[slots >= 0], slots[slots >= 0]] = rows["price"][slots >= 0]
    return np.vstack([slot_values(problem, table, "price"), of_measures])


def load_table(problem: Problem, load: np.ndarray) -> pd.DataFrame:
    """Slots with any load. An unlimited resource has no limit and no capacity."""
    table = slot_table(problem, load > 0, load=load, limit=problem.resources.limit, capacity=problem.resources.capacity)
    return table.astype({"load": float}).replace(np.inf, np.nan).astype({"load": np.int64})
