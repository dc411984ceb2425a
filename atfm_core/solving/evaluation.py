"""Anyone's plan as a result, judged by the same recount and the same replays as our own."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import SettingName, joined
from atfm_core.common.plan_warnings import WindowsWidened
from atfm_core.common.wording import quoted
from atfm_core.files.sources import Source, read_source
from atfm_core.files.times import DateOrder
from atfm_core.methods import METHODS
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome
from atfm_core.model.plan import NO_LINK, Plan, leg_minutes, named_routes, route_width
from atfm_core.model.problem import Problem, build_problem
from atfm_core.model.timeline import round_to_step
from atfm_core.planning.making import make_result
from atfm_core.planning.margins import margin_of
from atfm_core.planning.own_plans import plan_text, read_plan
from atfm_core.planning.result import Result, problem_within
from atfm_core.scenario.name_lists import split_names
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.rounds import with_limits_of_the_promise

OwnMethod = Callable[[Scenario], "pd.DataFrame | Result"]


def evaluate(
    scenario: Scenario,
    plan: "pd.DataFrame | str | os.PathLike[str] | Source",
    *,
    name: str | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> Result:
    """Make a result of a plan from elsewhere, so that it can be checked, replayed and compared like any other.

    Args:
        scenario: What the plan is for.
        plan: A table or its file, with a row for each flight: `flight`, `departure` (the take-off, in UTC) and perhaps
            `route` (by default, the filed one) and `status` (`flown` or `cancelled`).
        name: What the result calls its method. By default, the file's name, or `own plan`.
        date_order: As for `load`.
        encoding: As for `load`.

    Returns:
        The result. It may break limits: `summary["broken_limits"]` counts them, and `check` lists them.

    Raises:
        InputError: With the row of each flight that is missing, repeated or unknown, and of each route that is no path.

    Examples:
        >>> scenario = atfm.load("grid")
        >>> everyone_on_time = scenario.flights[["flight", "departure"]]
        >>> result = atfm.evaluate(scenario, everyone_on_time)
        >>> result.cost, atfm.check(result).ok
        (0.0, False)
    """
    source = plan if isinstance(plan, pd.DataFrame | Source) else read_source(plan)
    name = name or (Path(source.name).stem if isinstance(source, Source) else "own plan")
    rows, notes = read_plan(plan_text(source, encoding), scenario, date_order)
    return _result_of(replace(scenario, notes=(*scenario.notes, *notes)), rows, name, Monitor(np.inf))


def run_own_method(scenario: Scenario, method: OwnMethod, monitor: Monitor) -> Result:
    # The tables are copied, as a method that wrote in them would change what its plan is judged against.
    plan = method(replace(scenario, **{name: table.copy() for name, table in scenario.tables.items()}))
    table = plan.schedule if isinstance(plan, Result) else plan
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"the method {quoted(name_of(method))} must return a DataFrame of flight and departure, "
            f"not {type(plan).__name__}."
        )
    seconds = round(monitor.seconds, 3)
    result = _result_of(scenario, read_plan(plan_text(table), scenario)[0], name_of(method), monitor)
    return replace(result, summary=result.summary | {"seconds": seconds})


def same_plan_for(scenario: Scenario, result: Result) -> Result:
    """`result`'s plan, priced and recounted under a scenario with the same flights and limits but other given slots."""
    problem = problem_within(scenario, result.limits)
    rows = result.schedule.set_index("flight").loc[scenario.flights["flight"]]
    return make_result(problem, result.method, Outcome(_plan_of(problem, rows)), Monitor(np.inf))


def name_of(method: Any) -> str:
    function = getattr(method, "func", method)  # of a functools.partial
    name = getattr(function, "__name__", type(function).__name__)
    return "own method" if name == "<lambda>" else name


def _result_of(scenario: Scenario, rows: pd.DataFrame, name: str, monitor: Monitor) -> Result:
    name = f"{name} (own)" if name in METHODS else name
    problem, notes = build_problem(scenario), []
    if wider := _windows_to_hold(problem, _plan_of(problem, rows)):
        problem = build_problem(scenario.with_settings(**wider))
        words = "The plan has flights outside the hours that the scenario allows, so the result has a higher {names}."
        notes.append(WindowsWidened(words, names=joined(map(SettingName, wider), " and "), settings=wider))
    outcome = Outcome(_plan_of(problem, rows), warnings=tuple(notes))
    if margin_of(scenario.settings).is_set_by_replay:
        problem = with_limits_of_the_promise(problem, outcome, monitor)
    return make_result(problem, name, outcome, monitor)


def _plan_of(problem: Problem, rows: pd.DataFrame) -> Plan:
    network, is_flown = problem.network, rows["departure"].notna().to_numpy()
    points, link_ends = (
        set(network.points),
        zip(network.points[network.tail], network.points[network.head], strict=True),
    )
    link_between = {ends: link for link, ends in enumerate(link_ends)}

    @cache
    def links_of(route: str) -> list[int]:
        return [link_between[ends] for ends in pairwise(split_names(route, points))]

    stated = {flight: links_of(route) for flight, route in enumerate(rows["route"]) if route and is_flown[flight]}
    width = max([route_width(problem), *(len(links) + 1 for links in stated.values())])
    filed = named_routes(problem).filed[problem.flights.flow]
    routes = np.pad(filed, [(0, 0), (0, width - filed.shape[1])], constant_values=NO_LINK)
    routes[[*stated, *np.flatnonzero(~is_flown)]] = NO_LINK
    for flight, links in stated.items():
        routes[flight, : len(links)] = links
    minutes = round_to_step(problem.timeline.minutes(rows["departure"]), 1)
    return Plan(np.where(is_flown, minutes, problem.flights.scheduled).astype(np.int64), routes)


def _windows_to_hold(problem: Problem, plan: Plan) -> dict[str, int]:
    """The settings that would stretch the timeline over every flight of the plan, if it is too short for them."""
    flights, wider = problem.flights, {}
    arrivals = plan.departures + leg_minutes(problem, slice(None), plan.routes).sum(axis=1)
    if (plan.departures < 0).any():
        wider["max_early_departure_minutes"] = int((flights.scheduled - plan.departures).max())
    if (arrivals >= problem.timeline.length_minutes).any():
        wider["max_arrival_delay_minutes"] = int(arrivals.max() - flights.due.max())
    return wider
