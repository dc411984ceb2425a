"""Holding a result against its recount."""

import math
from dataclasses import replace

import numpy as np

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.plan_warnings import PlanWarning
from atfm_core.methods import may_break_limits
from atfm_core.methods.monitor import relative_gap
from atfm_core.planning.impacts import ESTIMATE_VERSION, impact_figures, with_impacts
from atfm_core.planning.margins import margin_of
from atfm_core.planning.plan_tables import load_table, slot_values
from atfm_core.planning.recount import Recount, recount
from atfm_core.planning.result import Result, problem_within
from atfm_core.planning.stored_warnings import recognised
from atfm_core.planning.summary import headline_figures, plan_warnings


def check(result: Result) -> Recount:
    """Recount a result from its tables, with code that shares no counting with the methods.

    Args:
        result: A result from `solve` or `load_result`. Its tables may have been edited.

    Returns:
        The recount. `ok` says whether the plan keeps the model and the summary and loads tell the truth about it,
        `problems` has a sentence for each thing that is wrong, and `cost` is what the plan really costs.

    Examples:
        >>> atfm.check(atfm.solve(atfm.load("grid"), "fcfs")).ok
        True
        >>> atfm.check(atfm.solve(atfm.load("grid"), "as-filed")).ok
        False
    """
    problem = problem_within(result.scenario, result.limits)
    found = recount(problem, result.schedule, result.trajectories)
    is_earlier = result.summary.get("estimate_version") != ESTIMATE_VERSION
    figures = headline_figures(result.schedule) | impact_figures(
        result.scenario, with_impacts(problem, result.schedule, as_in_version_2=is_earlier)
    )
    figures |= {
        "cost": found.cost,
        "gap": relative_gap(found.cost, result.lower_bound),
    }
    if "broken_limits" in result.summary:
        figures["broken_limits"] = len(found.overloads)
    errors = [
        f"the summary gives {name} as {result.summary.get(name)}, but the recount finds {value}."
        for name, value in figures.items()
        if not math.isclose(result.summary.get(name) or 0, value or 0, rel_tol=1e-9, abs_tol=1e-6)
    ]
    if (result.lower_bound or 0) > found.cost * (1 + 1e-9):
        errors.append("the summary's lower_bound is above the plan's cost.")
    errors += margin_of(problem.settings).own_limit_errors(problem, result.limits)
    loads = load_table(problem, found.load)
    for column in ("load", "limit", "capacity"):
        stated, true = (slot_values(problem, table, column) for table in (result.loads, loads))
        if wrong := int((~np.isclose(stated, true, equal_nan=True)).sum()):
            errors.append(f"the loads table has the wrong {column} in {wrong:,} slots.")
    return replace(found, errors=found.errors + tuple(errors))


def checked(result: Result, name: str) -> Result:
    """`result`, if its files agree with one another and with the model; only some methods may break limits."""
    found = check(result)
    if broken := found.faults(may_break_limits(result.method)):
        raise InputError(Fault(f"this plan fails its recount: {broken[0]} `atfm check` lists all that is wrong.", name))
    if all(type(warning) is not PlanWarning for warning in result.warnings):
        return result
    # An earlier atfm stored only the sentences. Those that the recount gives again get their kinds and terms back.
    return replace(
        result, summary=result.summary | {"warnings": recognised(result.warnings, plan_warnings(found, result.method))}
    )
