"""Making a result of a plan. Every way leads through the recount."""

from dataclasses import replace
from functools import cache
from importlib.metadata import version

from atfm_core.common.errors import SolveError
from atfm_core.common.plan_warnings import BeyondTheIlp
from atfm_core.common.version import __version__
from atfm_core.methods import is_own_plan, may_break_limits
from atfm_core.methods.monitor import Monitor, relative_gap
from atfm_core.methods.outcome import Outcome
from atfm_core.model.problem import Problem
from atfm_core.planning.impacts import ESTIMATE_VERSION, estimate_note, impact_figures
from atfm_core.planning.margins import margin_of
from atfm_core.planning.plan_tables import load_table, price_table, schedule_table, trajectory_table
from atfm_core.planning.recount import recount
from atfm_core.planning.result import Result, made_from, problem_within
from atfm_core.planning.summary import RESULT_FORMAT_VERSION, Summary, headline_figures, plan_warnings, with_true_peaks
from atfm_core.scenario.scenario import Scenario

_OF_THE_SOLVE = (BeyondTheIlp,)  # the warnings that a recount cannot give again
_ROUNDING = 1e-6  # by which a bound may differ from the cost that it meets


@cache
def _versions() -> dict[str, str]:
    return {"atfm": __version__} | {name: version(name) for name in ("highspy", "pyomo", "numba", "numpy")}


def make_result(problem: Problem, method: str, outcome: Outcome, monitor: Monitor) -> Result:
    """A method's plan as a result. Raises SolveError if the plan or its bound fails the recount."""
    schedule, trajectories = schedule_table(problem, outcome.plan), trajectory_table(problem, outcome.plan)
    found = recount(problem, schedule, trajectories)
    broken = list(found.faults(may_break_limits(method)))
    bound = outcome.lower_bound
    if bound is not None and bound > found.cost * (1 + _ROUNDING) + _ROUNDING:
        broken.append(f"its bound, {bound}, is above its cost, {found.cost}.")
    if broken:
        raise SolveError(f"The {method} plan failed its recount, which is a bug in atfm: {' '.join(broken[:5])}")
    if outcome.status == "optimal" and (bound or 0) < found.cost * (1 - _ROUNDING) - _ROUNDING:
        raise SolveError(f"The {method} plan was called optimal, but its bound is {bound}. This is a bug in atfm.")
    if bound is not None:
        bound = found.cost if outcome.status == "optimal" else min(max(bound, 0.0), found.cost)
    summary = Summary(
        format_version=RESULT_FORMAT_VERSION,
        method=method,
        status=outcome.status,
        cost=found.cost,
        lower_bound=bound,
        gap=relative_gap(found.cost, bound),
        **headline_figures(schedule),
        **impact_figures(problem.scenario, schedule),
        estimate_version=ESTIMATE_VERSION,
        estimate_note=estimate_note(problem.scenario),
        broken_limits=len(found.overloads) if is_own_plan(method) else None,
        stages=list(outcome.stages),
        seconds=round(monitor.seconds, 3),
        versions=dict(_versions()),
    )
    loads = load_table(problem, found.load)
    result = Result(
        problem.scenario,
        with_true_peaks(
            summary.model_dump() | {"warnings": [*outcome.warnings, *plan_warnings(found, method)]}, found.loads
        ),
        schedule,
        trajectories,
        loads,
        price_table(problem, outcome.prices),
        margin_of(problem.settings).own_limits(problem),
    )
    return made_from(problem, result)


def restated(result: Result, scenario: Scenario) -> Result:
    """The same plan as a result of `scenario`, which has the same limits. It is recounted there."""
    problem = problem_within(scenario, result.limits)
    found = recount(problem, result.schedule, result.trajectories)
    if found.faults(may_break_limits(result.method)):
        raise SolveError(f"A reused plan failed its recount, which is a bug in atfm: {found.problems[0]}")
    kept = {name: value for name, value in result.summary.items() if name != "true_peaks"}
    warnings = [
        *(each for each in result.warnings if isinstance(each, _OF_THE_SOLVE)),
        *plan_warnings(found, result.method),
    ]
    summary = with_true_peaks(kept | {"seconds": 0.0, "warnings": warnings}, found.loads)
    return replace(result, scenario=scenario, summary=summary, loads=load_table(problem, found.load))
