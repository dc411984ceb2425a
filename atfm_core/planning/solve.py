"""From a scenario to a recounted result."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from atfm_core.common.compiled import watching_compilation
from atfm_core.methods import find_method
from atfm_core.methods.monitor import Monitor, Progress
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import NO_LINK, Plan, filed_plan
from atfm_core.model.problem import Problem, build_problem
from atfm_core.planning.making import make_result
from atfm_core.planning.plan_tables import slot_values
from atfm_core.planning.recount import flown_legs, in_corridor
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.settings import Settings

_PREVIEW_SHARE = 0.03  # of the solve's time, at most, goes to recounting previews


def solve(
    scenario: Scenario,
    method: str = "optimal",
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Plan a route and a departure time for each flight, or cancel it, so that every limit is kept.

    The solver's steps are logged at the level DEBUG, under the logger `atfm_core`.

    Args:
        scenario: What to plan. Its settings say how sure to be, and how hard to try.
        method: `optimal`, `link-flow`, `mwis`, `fcfs` or `as-filed`. docs/model.md describes each.
        start: The result of a similar scenario, whose plan and prices save time. Given a result of the same scenario,
            the search goes on from it.
        progress: Called as the cost and the bound move.
        stop: Asked often. Once it returns True, the best plan so far is returned, with the status `stopped`.

    Returns:
        The plan and its figures. It has passed the recount.

    Raises:
        InputError: The method is unknown, or the scenario is too large for it.
        SolveError: The solver failed.

    References:
        Sandamali, Su and Sudheera, "Flow-based Flight Routing and Scheduling under Uncertainty", equations (1) to (10).
    """
    return solve_with_previews(scenario, method, start, progress, stop, None)


def solve_with_previews(
    scenario: Scenario,
    method: str,
    start: Result | None,
    progress: Callable[[Progress], None] | None,
    stop: Callable[[], bool] | None,
    preview: Callable[[Result], None] | None,
) -> Result:
    """`solve`, which also hands `preview` the first plan and, now and then, a better one."""
    run = find_method(method).load()
    monitor = Monitor(scenario.settings.time_limit_seconds, progress, stop)
    monitor.report()
    problem = build_problem(scenario)
    next_preview = 0.0

    def show(plan: Plan, latest: Progress) -> None:
        nonlocal next_preview
        if preview and (began := time.perf_counter()) >= next_preview:
            preview(make_result(problem, method, Outcome(plan, "stopped", latest.lower_bound), monitor))
            next_preview = began + (time.perf_counter() - began) / _PREVIEW_SHARE

    monitor.on_plan = show
    with watching_compilation(monitor.compilation_started, monitor.compilation_ended):
        outcome = run(problem, monitor, _carried_over(start, problem) if start else None)
    result = make_result(problem, method, outcome, monitor)
    monitor.report("Done", result.cost, result.lower_bound)
    return result


def _carried_over(earlier: Result, problem: Problem) -> Start:
    """`earlier` in the terms of `problem`. A flight whose trajectory is no longer allowed starts as filed."""
    plan, legs = filed_plan(problem), flown_legs(problem, earlier.trajectories)
    by_flight = legs.groupby("flight")
    ends = np.array([(corridor.origin, corridor.destination) for corridor in problem.corridors]).reshape(-1, 2)
    origin, destination = ends[problem.flights.flow[legs["flight"]]].T
    departure = by_flight["enters"].transform("first")
    allowed = (
        pd.Series(in_corridor(problem, legs))
        & (by_flight["tail"].transform("first") == origin)
        & (by_flight["head"].transform("last") == destination)
        & (departure - problem.flights.scheduled[legs["flight"]]).isin(problem.shifts)
        & ~problem.flights.exempt[legs["flight"]]
    )
    kept = legs[allowed.groupby(legs["flight"]).transform("all")]
    plan.departures[kept["flight"]] = departure[kept.index]
    plan.routes[kept["flight"]] = NO_LINK
    plan.routes[kept["flight"], kept.groupby("flight").cumcount()] = kept["link"]
    prices = slot_values(problem, earlier.prices, "price")
    if _is_same_problem(earlier.scenario, problem.scenario):
        return Start(plan, prices, lower_bound=earlier.lower_bound)
    return Start(plan, prices, stalled_at=earlier.gap if earlier.status == "stalled" else None)


def _is_same_problem(one: Scenario, other: Scenario) -> bool:
    """Whether they differ at most in how hard the solver is to try."""
    effort = {name: getattr(other.settings, name) for name in Settings.group("solver")}
    return one.with_settings(**effort) == other
