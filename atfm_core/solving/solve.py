"""From a scenario to a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from atfm_core.common.compiled import watching_compilation
from atfm_core.methods import find_method
from atfm_core.methods.monitor import Monitor, Progress
from atfm_core.model.problem import build_problem
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.evaluation import OwnMethod, run_own_method
from atfm_core.solving.rounds import solve_to_the_promise
from atfm_core.solving.running import carried_over, solve_problem

if TYPE_CHECKING:
    from atfm_core.methods.optimal.parameters import SolverParameters


def solve(
    scenario: Scenario,
    method: str | OwnMethod = "optimal",
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    parameters: "SolverParameters | None" = None,
) -> Result:
    """Plan a route and a departure time for each flight, or cancel it, so that every limit is kept.

    With `margins="flights"`, the sectors' limits are set by replays, so that the risk stays under 1 − `beta_sector`.
    The solver's steps are logged at the level DEBUG, under the logger `atfm_core`.

    Args:
        scenario: What to plan. Its settings say how sure to be, and how hard to try.
        method: `optimal`, `link-flow`, `mwis`, `regulations`, `fcfs` or `as-filed`. docs/model.md describes each.
            Or a function of your own, from a scenario to a table as `evaluate` takes it.
        start: The result of a similar scenario, whose plan and prices save time. Given a result of the same scenario,
            the search goes on from it.
        progress: Called as the cost and the bound move.
        stop: Asked often. Once it returns True, the best plan so far is returned, with the status `stopped`.
        parameters: The constants of the default method's search, for those who study it.

    Returns:
        The plan and its figures. It has passed the recount.

    Raises:
        InputError: The method is unknown, or the scenario is too large for it.
        SolveError: The solver failed.

    Examples:
        >>> scenario = atfm.load("grid")
        >>> def cancel_everyone(scenario):
        ...     return scenario.flights[["flight", "departure"]].assign(status="cancelled")
        >>> atfm.solve(scenario, "fcfs").cost < atfm.solve(scenario, cancel_everyone).cost
        True

    References:
        Sandamali, Su and Sudheera, "Flow-based Flight Routing and Scheduling under Uncertainty", equations (1) to (10).
    """
    if callable(method):
        return run_own_method(scenario, method, Monitor(scenario.settings.time_limit_seconds))
    chosen = parameters.model_dump(exclude_unset=True, mode="json") if parameters else {}
    result = solve_with_previews(scenario, method, start, progress, stop, None, chosen)
    return replace(result, summary=result.summary | {"parameters": chosen}) if chosen else result


def solve_with_previews(
    scenario: Scenario,
    method: str,
    start: Result | None,
    progress: Callable[[Progress], None] | None,
    stop: Callable[[], bool] | None,
    preview: Callable[[Result], None] | None,
    parameters: dict[str, Any] | None = None,
) -> Result:
    """`solve`, which also hands `preview` the first plan and, now and then, a better one."""
    find_method(method).load()
    monitor = Monitor(scenario.settings.time_limit_seconds, progress, stop)
    monitor.report()
    problem = replace(build_problem(scenario), solver_parameters=parameters or {})
    with watching_compilation(monitor.compilation_started, monitor.compilation_ended):
        if margin_of(scenario.settings).is_set_by_replay:
            result = solve_to_the_promise(problem, method, monitor, start, preview)
        else:
            result = solve_problem(problem, method, monitor, carried_over(start, problem) if start else None, preview)
    monitor.report("Done", result.cost, result.lower_bound)
    return result
