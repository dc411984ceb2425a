"""Step 3, finish: the master problem as an integer program in Pyomo, solved by HiGHS."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from atfm_core.methods.highs import Solver
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.pool import Pool


def master_model(
    costs: np.ndarray, members: sparse.csr_array, sizes: np.ndarray, users: sparse.csr_array, room: np.ndarray
) -> Any:
    """One integer variable for each option: how many flights of its sub-flow take it."""
    model = pyo.ConcreteModel("master")
    most = (members.T @ sizes).tolist()
    model.flights = pyo.Var(
        range(len(costs)), domain=pyo.NonNegativeIntegers, bounds=lambda _, option: (0, most[option])
    )
    flights = list(model.flights.values())

    def total(matrix: sparse.csr_array, row: int) -> Any:
        return pyo.quicksum(
            flights[option] for option in matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]].tolist()
        )

    def demand(_: Any, sub_flow: int) -> Any:
        """(9): each flight takes one trajectory or is cancelled."""
        return total(members, sub_flow) == int(sizes[sub_flow])

    def capacity(_: Any, row: int) -> Any:
        """(2g), (3e) and (7): a resource's load in a slot stays within its limit."""
        return total(users, row) <= int(room[row])

    model.demand = pyo.Constraint(range(len(sizes)), rule=demand)
    model.capacity = pyo.Constraint(range(len(room)), rule=capacity)
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * x for cost, x in zip(costs.tolist(), flights, strict=True)))
    return model


def solve_master(
    pool: Pool,
    options: np.ndarray,
    start: np.ndarray,
    monitor: Monitor,
    *,
    cells: np.ndarray | None = None,
    gap: float = 0.0,
    effort: int | None = None,
    watch: Callable[[float, float], bool | None] | None = None,
) -> tuple[np.ndarray, float]:
    """The best choices among `options` and the feasible `start`, and a bound that holds among those.

    Only `cells` get rows; by default, every cell that could be overloaded does.
    """
    demand, options = pool.demand, np.union1d(options, start)
    is_open = np.bincount(pool.sub_flow[options])[pool.sub_flow] > 1
    settled, options = start[~is_open[start]], options[is_open[options]]
    settled_cost = float(pool.costs[settled].sum())
    if not len(options):
        return start, settled_cost

    sub_flows, member_of = np.unique(pool.sub_flow[options], return_inverse=True)
    members = sparse.csr_array((np.ones(len(options), int), (member_of, np.arange(len(options)))))
    sizes, usage, room = demand.sizes[sub_flows], pool.usage[options], demand.room - pool.load(settled)
    at_risk = np.flatnonzero(((members @ usage) > 0).T @ sizes > room)
    rows = at_risk if cells is None else np.intersect1d(at_risk, cells)
    model = master_model(pool.costs[options], members, sizes, usage[:, rows].T.tocsr(), room[rows])
    for variable, flights in zip(
        model.flights.values(), np.bincount(start, minlength=len(pool))[options].tolist(), strict=True
    ):
        variable.set_value(flights)

    answer = Solver(model, monitor, demand.problem.settings.seed).solve(
        gap, effort, watch and (lambda cost, bound: watch(cost + settled_cost, bound + settled_cost))
    )
    if answer.cost is None:
        return start, -np.inf
    flights = [round(variable.value) for variable in model.flights.values()]
    return np.concatenate([settled, np.repeat(options, flights)]), answer.bound + settled_cost
