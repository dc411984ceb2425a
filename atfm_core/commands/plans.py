"""`atfm solve`, `atfm evaluate` and `atfm check`."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from atfm_core.commands import options
from atfm_core.commands.terminal import STOPPED_EXIT_CODE, status_line, stop_on_ctrl_c, warn
from atfm_core.common.errors import MOST_FAULTS_SHOWN
from atfm_core.common.plan_warnings import WindowsWidened

if TYPE_CHECKING:
    from atfm_core.planning.result import Result


def solve(
    scenario: options.ScenarioName,
    out: options.OptionalOut = None,
    method: options.MethodName = "optimal",
    draws: options.DrawsAfterSolving = None,
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Plan routes, departure times and cancellations. Ctrl-C keeps the best plan so far."""
    started = time.perf_counter()
    from atfm_core.solving.solve import solve

    loaded = options.open_scenario(scenario, beta, changes, date_order, encoding)
    plan_and_save(partial(solve, loaded, method), out, started, draws)


def evaluate(
    scenario: options.ScenarioName,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A table of flight, departure, [route, status].")],
    out: options.OptionalOut = None,
    name: Annotated[str | None, typer.Option(metavar="N", help="What to call it. By default, the file's name.")] = None,
    draws: options.DrawsAfterSolving = None,
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Make a result of anyone's plan. Exits 1 if it breaks a limit."""
    started = time.perf_counter()
    from atfm_core.planning.checking import check
    from atfm_core.solving.evaluation import evaluate

    loaded = options.open_scenario(scenario, beta, changes, date_order, encoding)
    reading: dict[str, Any] = {"name": name, "date_order": date_order, "encoding": encoding}
    result = plan_and_save(lambda **_: evaluate(loaded, plan, **reading), out, started, draws)
    warn(result.scenario.notes[len(loaded.notes) :])
    if result.summary["broken_limits"]:
        _fail_with(check(result).problems)
    if any(isinstance(warning, WindowsWidened) for warning in result.warnings):
        raise typer.Exit(1)
    print("The plan keeps every limit.")


def plan_and_save(
    plan: Callable[..., "Result"], out: Path | None, started: float, draws: int | None = None
) -> "Result":
    """Run `plan(progress=, stop=)`, then save and print its result. After Ctrl-C the command ends there."""
    from atfm_core.files.atomic import check_destination
    from atfm_core.planning.result_files import SUMMARY_FILE
    from atfm_core.risk.replays.replay import check_draws

    if draws:
        check_draws(draws)
    if out:
        check_destination(out, SUMMARY_FILE)
    with stop_on_ctrl_c() as stop:
        with status_line() as show:
            result = plan(progress=show, stop=stop)
        try:
            saved = f"Written to {result.save(out)}" if out else options.NOT_SAVED
        except Exception:
            _print_summary(result)
            raise
    replay_began, draws = time.perf_counter(), 0 if result.status == "stopped" else draws
    if draws == 0:
        _print_summary(result)
    else:
        _print_as_flown(result, draws)
    ended = time.perf_counter()
    replaying = f", and {ended - replay_began:.1f} s to replay and fly" if draws != 0 else ""
    print(f"{ended - started:.1f} s in all, with {result.summary['seconds']:.1f} s to solve{replaying}")
    print(saved)
    if result.status == "stopped":
        raise typer.Exit(STOPPED_EXIT_CODE)
    return result


def _print_as_flown(result: "Result", draws: int | None) -> None:
    """The summary, between the worst of the news from flying the plan and the rest of it."""
    from atfm_core.reporting.briefing import Briefing
    from atfm_core.reporting.flown_comparison import FlownComparison
    from atfm_core.risk.flown.flying import fly
    from atfm_core.risk.promise import flown_risk_words

    briefing = Briefing(result)
    with status_line() as show:
        show("Flying the plan")
        plans = {plan.method: plan for plan in (briefing.filed, result)}
        flown = {method: fly(plan, draws=draws or briefing.flown_draws) for method, plan in plans.items()}
    compared = FlownComparison(flown, result.method)
    verdict = compared.verdict
    if compared.is_no_cheaper_than_no_action:
        print(verdict.pop())
    _print_summary(result)
    _print_risk(result, draws)
    for sentence in filter(None, [*verdict, flown_risk_words(result, flown[result.method])]):
        print(sentence)


def _print_summary(result: "Result") -> None:
    from atfm_core.planning.impacts import impact_words
    from atfm_core.planning.summary import STATUS_WORDS

    figures = result.summary
    proof = "" if result.gap is None else f", lower bound {result.lower_bound:,.0f}, gap {result.gap:.2%}"
    print(
        f"{result.scenario.settings.title} ({result.method}): {STATUS_WORDS[result.status]}, {figures['seconds']:.1f} s"
    )
    print(f"Cost {result.cost:,.0f}{proof}")
    print("{flights:,} flights: {delayed:,} delayed, {rerouted:,} rerouted, {cancelled:,} cancelled".format(**figures))
    print(
        "Mean delay {mean_departure_delay_minutes:.1f} min at departure, "
        "{mean_arrival_delay_minutes:.1f} min at arrival".format(**figures)
    )
    print(impact_words(figures))
    print(figures["estimate_note"])
    if "moved" in figures:
        print("Of the slots given earlier: {frozen:,} frozen, {moved:,} changed".format(**figures))
    if result.status == "stalled":
        print(f"To search for longer, add --set patience={result.scenario.settings.more_patience}")
    warn(figures["warnings"])


def _print_risk(result: "Result", draws: int | None) -> None:
    from atfm_core.planning.result import promised_risk
    from atfm_core.reporting.briefing import Briefing
    from atfm_core.risk.replays.worst_slot import worst_slot

    worst = worst_slot(result, draws) if draws else Briefing(result).worst_slot
    where = f" ({worst.sector} at {worst.start:%H:%M} UTC)" if worst.sector else ""
    print(
        f"Sector overload risk: promised {100 * promised_risk(result):.3g}%; the worst slot{where} has "
        f"{worst.risk:.1%} ({worst.low:.1%} to {worst.high:.1%}) in {worst.draws:,} replays"
    )
    warn_of_broken_promise(result, worst.risk, worst.low)


def warn_of_broken_promise(result: "Result", risk: float, low: float) -> None:
    from atfm_core.risk.promise import broken_promise, can_be_cured

    if words := broken_promise(result, risk, low):
        warn([f"{words} To keep the promise, solve with --set margins=flights" if can_be_cured(result) else words])


def check(result: options.ResultPath) -> None:
    """Recount a plan from its files. Exits 1 if it breaks the model."""
    from atfm_core.planning.checking import check
    from atfm_core.planning.loading import load_result
    from atfm_core.planning.true_peaks import true_peak_words

    loaded = load_result(result)
    found = check(loaded)
    warn(loaded.scenario.notes)
    who = "frozen and exempt" if loaded.scenario.allocations["frozen"].any() else "exempt"
    warn(f"{who} flights alone: {line}" for line in found.exempt_overloads[:MOST_FAULTS_SHOWN])
    if found.ok:
        print(f"The plan keeps the model: {len(loaded.schedule):,} flights, cost {found.cost:,.0f}.")
        if loaded.scenario.settings.counting == "slot" and len(found.true_peaks):
            warn([true_peak_words(found.loads, found.true_peaks)])
        return
    _fail_with(found.problems)


def _fail_with(problems: tuple[str, ...]) -> None:
    print(f"The plan breaks the model in {len(problems):,} place(s):")
    for line in problems[:MOST_FAULTS_SHOWN]:
        print(f"  {line}")
    if len(problems) > MOST_FAULTS_SHOWN:
        print(f"  and {len(problems) - MOST_FAULTS_SHOWN:,} more")
    raise typer.Exit(1)
