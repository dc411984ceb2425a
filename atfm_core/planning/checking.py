"""Holding a result against its recount."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.methods.monitor import relative_gap
from atfm_core.model.problem import Problem, build_problem
from atfm_core.planning.expected_loads import with_limits
from atfm_core.planning.impacts import impact_figures, with_impacts
from atfm_core.planning.plan_tables import load_table, slot_values
from atfm_core.planning.recount import Recount, recount
from atfm_core.planning.result import Result
from atfm_core.planning.summary import headline_figures


def check(result: Result) -> Recount:
    """Recount a result from its tables, with code that shares no counting with the methods.

    Args:
        result: A result from `solve` or `load_result`. Its tables may have been edited.

    Returns:
        The recount. `ok` says whether the plan keeps the model and the summary and loads tell the truth about it,
        `problems` has a sentence for each thing that is wrong, and `cost` is what the plan really costs.
    """
    problem = with_limits(build_problem(result.scenario), result.limits)
    found = recount(problem, result.schedule, result.trajectories)
    figures = headline_figures(result.schedule) | impact_figures(
        result.scenario, with_impacts(problem, result.schedule)
    )
    figures |= {
        "cost": found.cost,
        "gap": relative_gap(found.cost, result.lower_bound),
    }
    errors = [
        f"the summary gives {name} as {result.summary.get(name)}, but the recount finds {value}."
        for name, value in figures.items()
        if not math.isclose(result.summary.get(name) or 0, value or 0, rel_tol=1e-9, abs_tol=1e-6)
    ]
    if (result.lower_bound or 0) > found.cost * (1 + 1e-9):
        errors.append("the summary's lower_bound is above the plan's cost.")
    errors += _limit_errors(problem, result.limits)
    loads = load_table(problem, found.load)
    for column in ("load", "limit", "capacity"):
        stated, true = (slot_values(problem, table, column) for table in (result.loads, loads))
        if wrong := int((~np.isclose(stated, true, equal_nan=True)).sum()):
            errors.append(f"the loads table has the wrong {column} in {wrong:,} slots.")
    return replace(found, errors=found.errors + tuple(errors))


def _limit_errors(problem: Problem, table: pd.DataFrame) -> Iterator[str]:
    """With margins from flights, each sector slot needs one limit, and none above its capacity."""
    if (limits := problem.expected_limits) is None:
        return
    resources, timeline = problem.resources, problem.timeline
    stated_slots = (timeline.minutes(table["end"]) - timeline.minutes(table["start"])).sum() / timeline.slot_minutes
    most = resources.capacity[resources.rows["sector"]] + resources.sector_capacity_error.mean.clip(0) + 0.5
    if lacking := int((~np.isfinite(limits)).sum()):
        yield f"the limits table gives no limit for {lacking:,} sector slots."
    elif stated_slots != limits.size:
        yield "the limits table has periods that overlap, or that are not of this scenario."
    elif too_high := int((limits > most + 0.01).sum()):
        yield f"the limits table is above the capacity in {too_high:,} sector slots."


def checked(result: Result, name: str) -> Result:
    """`result`, if its files agree with one another and with the model; `as-filed` alone may break limits."""
    found = check(result)
    if broken := found.errors if result.method == "as-filed" else found.problems:
        raise InputError(Fault(f"this plan fails its recount: {broken[0]} `atfm check` lists all that is wrong.", name))
    return result
