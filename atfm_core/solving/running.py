"""Running a method on a problem whose limits are known, and making a recounted result of its plan."""

import time
from collections.abc import Callable

import pandas as pd

from atfm_core.methods import find_method
from atfm_core.methods.monitor import Monitor, Progress
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import NO_LINK, Plan, named_routes, standing_plan
from atfm_core.model.problem import Problem
from atfm_core.planning.making import make_result
from atfm_core.planning.margins import margin_of
from atfm_core.planning.plan_tables import price_values
from atfm_core.planning.recount import flown_legs, in_corridor
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.settings import Settings

_PREVIEW_SHARE = 0.03  # of the solve's time, at most, goes to recounting previews


def solve_problem(
    problem: Problem,
    method: str,
    monitor: Monitor,
    start: Start | None = None,
    preview: Callable[[Result], None] | None = None,
) -> Result:
    """`preview` is handed the first plan and, now and then, a better one."""
    next_preview = 0.0

    def show(plan: Plan, latest: Progress) -> None:
        nonlocal next_preview
        if preview and (began := time.perf_counter()) >= next_preview:
            preview(make_result(problem, method, Outcome(plan, "stopped", latest.lower_bound), monitor))
            next_preview = began + (time.perf_counter() - began) / _PREVIEW_SHARE

    monitor.on_plan = show
    return make_result(problem, method, find_method(method).load()(problem, monitor, start), monitor)


def carried_over(earlier: Result, problem: Problem) -> Start:
    """`earlier` in the terms of `problem`. A flight that may no longer fly so starts as given, or as filed."""
    plan, legs = standing_plan(problem), flown_legs(problem, earlier.trajectories)
    by_flight = legs.groupby("flight")
    origin, destination = problem.flow_ends[:, problem.flights.flow[legs["flight"]]]
    departure = by_flight["enters"].transform("first")
    allowed = (
        pd.Series(in_corridor(problem, legs))
        & (by_flight["tail"].transform("first") == origin)
        & (by_flight["head"].transform("last") == destination)
        & (departure - problem.flights.scheduled[legs["flight"]]).isin(problem.shifts)
        & ~problem.flights.fixed[legs["flight"]]
        & ~named_routes(problem).is_pinned[problem.flights.flow[legs["flight"]]]
    )
    kept = legs[allowed.groupby(legs["flight"]).transform("all")]
    plan.departures[kept["flight"]] = departure[kept.index]
    plan.routes[kept["flight"]] = NO_LINK
    plan.routes[kept["flight"], kept.groupby("flight").cumcount()] = kept["link"]
    prices = price_values(problem, earlier.prices)
    limits_may_have_moved = margin_of(problem.settings).is_set_by_replay
    if is_same_problem(earlier.scenario, problem.scenario) and not limits_may_have_moved:
        return Start(plan, prices, lower_bound=earlier.lower_bound)
    return Start(plan, prices, stalled_at=earlier.gap if earlier.status == "stalled" else None)


def is_same_problem(one: Scenario, other: Scenario) -> bool:
    """Whether they differ at most in how hard the solver is to try."""
    effort = {name: getattr(other.settings, name) for name in Settings.group("solver")}
    return one.with_settings(**effort) == other
