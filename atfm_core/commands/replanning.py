"""`atfm replan` and `atfm swap`."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from atfm_core.commands import options
from atfm_core.commands.plans import plan_and_save
from atfm_core.commands.terminal import warn


def replan(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="The issued plan, or a day's record.")],
    now: Annotated[str, typer.Option(metavar="TIME", help="Such as '2026-01-05 04:00' (UTC), or 12:00+08:00.")],
    out: options.OptionalOut = None,
    scenario: Annotated[
        str | None,
        typer.Option("--scenario", metavar="SCENARIO", help="The day as now known. By default, the result's."),
    ] = None,
    freeze: Annotated[
        int | None,
        typer.Option(metavar="MINUTES", help="For how long after now flights keep their plan: 30, or the day's."),
    ] = None,
    pin_time: Annotated[
        list[str] | None, typer.Option(metavar="FLIGHT=TIME", help="Hold a flight to a departure. May be repeated.")
    ] = None,
    pin_route: Annotated[
        list[str] | None, typer.Option(metavar="FLIGHT=ROUTE", help="Hold a flight to a route. May be repeated.")
    ] = None,
    unpin: Annotated[list[str] | None, typer.Option(metavar="FLIGHT", help="Lift its pin. May be repeated.")] = None,
    method: Annotated[str | None, typer.Option(metavar="M", help="By default, the result's.")] = None,
    draws: options.DrawsAfterSolving = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Plan the rest of the day again. Flights that have left, or are about to, keep their plan."""
    started = time.perf_counter()
    from atfm_core.operations.day import day_from_files
    from atfm_core.operations.freezing import TooLateToChange
    from atfm_core.operations.replan import as_a_day, next_draft
    from atfm_core.planning.result_files import open_result

    record = day_from_files(open_result(result))
    if not record.issued:
        record = as_a_day(options.open_result(result))
    earlier = record.revisions[-1].result
    if scenario:
        day = options.open_scenario(scenario, None, changes, date_order, encoding)
    else:
        day = earlier.scenario.with_settings(**options.setting_pairs(changes))
    times = dict(options.split_pair(text, "--pin-time", "FLIGHT=TIME") for text in pin_time or ())
    routes = dict(options.split_pair(text, "--pin-route", "FLIGHT=ROUTE") for text in pin_route or ())
    plan = plan_and_save(
        partial(next_draft, record, now, day, freeze, times, routes, unpin or (), method=method), out, started, draws
    )
    warn(note for note in plan.scenario.notes if isinstance(note, TooLateToChange))
    print(f"Against what is issued: {record.changes(plan).in_words}")


def swap(
    result: options.ResultPath,
    one: Annotated[str, typer.Argument(metavar="FLIGHT")],
    other: Annotated[str, typer.Argument(metavar="FLIGHT")],
    out: options.OptionalOut = None,
) -> None:
    """Let two flights of one airline take each other's slot, unless that breaks a limit."""
    started = time.perf_counter()
    from atfm_core.operations.swaps import swap_slots

    earlier = options.open_result(result)
    plan_and_save(lambda **_: swap_slots(earlier, one, other), out, started, 0)
