"""The master problem as an integer program in Pyomo, solved by HiGHS.

It is written as changes to a plan. Each sub-flow has a *base* option, which its flights take unless they are moved.
A column is then its option's rows less the base's, and a move of a few minutes has only a few entries.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

from atfm_core.methods.highs import Answer, HighsSolver, cost_unit
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.master import Master
from atfm_core.model.spreads import GRAINS


class Moves(NamedTuple):
    """min extra_costs · x, with members @ x ≤ sizes and changes @ x ≤ spare."""

    extra_costs: np.ndarray  # by move
    members: sparse.csr_array  # [sub-flow, move]
    sizes: np.ndarray
    changes: sparse.csr_array  # [row, move]: the load that the move adds, or takes away
    spare: np.ndarray  # by row, when every flight takes its base option


def moves_model(moves: Moves) -> Any:
    """One integer variable for each move: how many flights of its sub-flow make it."""
    model = pyo.ConcreteModel("master")
    most = (moves.members.T @ moves.sizes).tolist()
    model.flights = pyo.Var(range(len(most)), domain=pyo.NonNegativeIntegers, bounds=lambda _, move: (0, most[move]))
    flights = list(model.flights.values())

    def total(matrix: sparse.csr_array, row: int) -> Any:
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[entries].tolist(), matrix.indices[entries].tolist(), strict=True)
        return pyo.quicksum(factor * flights[move] for factor, move in terms)

    def demand(_: Any, sub_flow: int) -> Any:
        """(9): each flight takes one trajectory or is cancelled."""
        return total(moves.members, sub_flow) <= int(moves.sizes[sub_flow])

    def capacity(_: Any, row: int) -> Any:
        """(2g), (3e) and (7): a counter's load at a checked minute stays within its limit."""
        return total(moves.changes, row) <= int(moves.spare[row])

    model.demand = pyo.Constraint(range(len(moves.sizes)), rule=demand)
    model.capacity = pyo.Constraint(range(len(moves.spare)), rule=capacity)
    costs = moves.extra_costs.tolist()
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * x for cost, x in zip(costs, flights, strict=True)))
    return model


def _grains(master: Master) -> np.ndarray:
    """By row: the factor that makes its loads whole numbers."""
    return np.where(master.pool.demand.is_expected(master.rows.counters), GRAINS, 1)


def _moves(master: Master, targets: np.ndarray, bases: np.ndarray, spare: np.ndarray) -> Moves:
    """The moves from `bases` to `targets`, with only the rows that they could overload, and no row twice."""
    sub_flows, member_of = np.unique(master.sub_flow[targets], return_inverse=True)
    members = sparse.csr_array((np.ones(len(targets), int), (member_of, np.arange(len(targets)))))
    sizes, grains = master.matrix.sizes[sub_flows], _grains(master)
    changes = ((master.usage(targets) - master.usage(bases)) * grains).tocsr().astype(int)
    spare = (spare * grains).round().astype(int)
    most_held = np.ceil(changes.max(axis=0).toarray() / grains).clip(1) * grains  # a flight may pass a measure twice
    at_risk = np.flatnonzero(most_held * (((members @ (changes > 0)) > 0).T @ sizes) > spare)
    at_risk = at_risk[np.argsort(spare[at_risk], kind="stable")]
    fingerprints = changes.T @ np.random.default_rng(0).integers(2**63, size=len(targets))
    rows = np.sort(at_risk[np.unique(fingerprints[at_risk], return_index=True)[1]])
    extra_costs = master.matrix.costs[targets] - master.matrix.costs[bases]
    return Moves(extra_costs, members, sizes, changes[:, rows].T.tocsr(), spare[rows])


def solve_master(
    master: Master,
    options: np.ndarray,
    start: np.ndarray,
    monitor: Monitor,
    *,
    gap: float = 0.0,
    effort: int | None = None,
    watch: Callable[[float, float], bool | None] | None = None,
    presolve: bool = True,
) -> tuple[np.ndarray, float]:
    """The best choices among `options` and the feasible `start`, and a bound that holds among those.

    Choices are an option for each flight. Only the sub-flows that have some of `options` are free to move.
    `gap` is a share of the whole plan's cost, and `watch(cost, bound)` may end the solve by returning True.
    """
    matrix, sub_flow = master.matrix, master.sub_flow
    start_flights = np.bincount(start, minlength=len(matrix.costs))
    is_free = np.isin(sub_flow[start], sub_flow[options])
    base_of = np.zeros(len(matrix.sizes), np.int64)
    base_of[sub_flow[start]] = start
    at_base = np.where(is_free, base_of[sub_flow[start]], start)
    targets = np.setdiff1d(np.union1d(options, start), at_base)
    base_cost, flights = float(matrix.costs[at_base].sum()), np.bincount(at_base, minlength=len(matrix.costs))
    if not len(targets):
        return start, base_cost

    def best_moves(moves: Moves) -> tuple[Answer, list[int]]:
        unit = cost_unit(np.abs(moves.extra_costs).max())
        model = moves_model(moves._replace(extra_costs=moves.extra_costs / unit))
        model.cost.expr += base_cost / unit
        for variable, count in zip(model.flights.values(), start_flights[targets].tolist(), strict=True):
            variable.set_value(count)
        answer = HighsSolver(model, monitor, master.pool.demand.problem.settings.seed, unit).solve(
            gap, effort, watch, presolve
        )
        return answer, [round(variable.value) for variable in model.flights.values()]

    bases, spare = base_of[sub_flow[targets]], matrix.limits - master.load(flights)
    with PauseGC():  # a model's many small objects would set off full collections, each dearer than the solve
        answer, flights[targets] = best_moves(_moves(master, targets, bases, spare))
    if answer.cost is None:
        return start, -np.inf
    np.subtract.at(flights, bases, flights[targets])
    return np.repeat(np.arange(len(flights)), flights), answer.bound
