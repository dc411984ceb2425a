"""`atfm replay`, `atfm sweep` and `atfm export-model`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atfm_core.commands import options
from atfm_core.commands.plans import warn_of_broken_promise
from atfm_core.commands.terminal import STOPPED_EXIT_CODE, status_line, stop_on_ctrl_c, warn
from atfm_core.common.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

DrawCount = Annotated[int, typer.Option(metavar="N", help="How many days to replay.")]


def replay(
    result: options.ResultPath,
    out: options.OptionalOut = None,
    noise: Annotated[
        str, typer.Option(metavar="flights|counts", help="Disturb the flights, or the loads.")
    ] = "flights",
    draws: DrawCount = 1000,
    seed: Annotated[int | None, typer.Option(metavar="S", help="By default, the scenario's.")] = None,
    changes: options.SettingChanges = None,
) -> None:
    """Fly a plan many times under random errors, and count overloads and conflicts."""
    from atfm_core.files.atomic import check_destination
    from atfm_core.planning.margins import margin_of
    from atfm_core.planning.result import promised_risk
    from atfm_core.risk.replays.replay import REPLAY_FILE, replay

    loaded = options.open_result(result)
    if out:
        check_destination(out, REPLAY_FILE)
    errors = options.setting_pairs(changes)
    if taken := errors.keys() & {"result", "noise", "draws", "seed", "progress"}:
        raise InputError(f"--set is for the errors of the replay, and not for {taken.pop()}.")
    with status_line() as show:
        replayed = replay(
            loaded, noise, draws=draws, seed=seed, progress=lambda done: show(f"{done:,} of {draws:,} draws"), **errors
        )
    print(f"{draws:,} draws by {noise}, with 95% intervals")
    for name, words, form in (
        ("sector_violations", "Sector violations a day", ".2f"),
        ("merging_conflicts", "Merging conflicts a day", ".1f"),
        ("pairs_over_capacity", "Pairs over a waypoint's capacity a day", ".1f"),
        ("worst_sector_overload_probability", "Worst sector slot's overload probability", ".1%"),
    ):
        value, low, high = (format(replayed.summary[name + end], form) for end in ("", "_low", "_high"))
        print(f"{words}: {value} ({low} to {high})")
    if noise == "counts" and margin_of(loaded.scenario.settings).is_set_by_replay:
        warn(["This plan has margins from flights. Its promise is about --noise flights, not the fixed σ used here."])
    else:
        print(f"Promised: {promised_risk(loaded):.1%}")
    if noise == "flights":
        worst = (replayed.summary[f"worst_sector_overload_probability{end}"] for end in ("", "_low"))
        warn_of_broken_promise(loaded, *worst)
    print(f"Written to {replayed.save(out)}" if out else options.NOT_SAVED)


def sweep(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str], typer.Option(metavar="NAME=V1,V2,...", help="A setting and its values. May be repeated.")
    ],
    out: options.Out,
    cluster: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the work.")] = None,
    method: options.MethodName = "optimal",
    draws: DrawCount = 1000,
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Solve and replay every combination of some settings. Run again, it skips the points that are done."""
    from atfm_core.studies.sweeps.sweep import Sweep, finish

    pairs = [options.split_pair(text, "--vary", "NAME=V1,V2,...") for text in vary]
    values = {name: [value.strip() for value in listed.split(",") if value.strip()] for name, listed in pairs}
    if len(values) < len(pairs):
        raise InputError("--vary names a setting twice; give all its values at once.")
    work = Sweep(options.open_scenario(scenario, beta, changes, date_order, encoding), values, method, draws, out)
    printed = set(work.figures)
    if printed:
        print(f"{len(printed)} of {len(work.points)} points were finished before and are skipped.")

    with stop_on_ctrl_c() as stop, status_line() as show:

        def report(table: "pd.DataFrame") -> None:
            for number in sorted(set(table.index) - printed):
                printed.add(number)
                show(
                    f"{len(printed)} of {len(work.points)} points",
                    _point_line(work.points[number].values, work.figures[number]),
                )

        finish(work, cluster, report, stop)
    if work.figures:  # the point that cancels most has the warnings that all share, and says why it cancels
        worst = max(work.figures, key=lambda number: work.figures[number]["cancelled"])
        where = _point_name(work.points[worst].values)
        warn(f"With {where}: {words}" for words in work.result(worst).summary["warnings"])
    print(f"{len(work.figures)} of {len(work.points)} points are in {out / 'sweep.csv'}")
    if len(work.figures) < len(work.points):
        raise typer.Exit(STOPPED_EXIT_CODE)


def _point_name(values: dict[str, float | str]) -> str:
    return ", ".join(
        f"{name}={value if isinstance(value, str) else format(value, 'g')}" for name, value in values.items()
    )


def _point_line(values: dict[str, float | str], figures: dict[str, float]) -> str:
    where = _point_name(values)
    short = f" (short of the gap: {figures['gap']:.1%})" if figures["short_of_gap"] else ""
    risks = "{sector_violations:.2f} sector violations, {merging_conflicts:.1f} merging conflicts".format(**figures)
    risks += f", worst slot's risk {figures['worst_sector_overload_probability']:.1%}"
    return f"{where}: cost {figures['cost']:,.0f}{short}, {figures['cancelled']} cancelled, {risks}"


def export_model(
    scenario: options.ScenarioName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A name that ends in .lp or .mps.")],
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Write the paper's link-flow ILP for another solver."""
    from atfm_core.solving.model_export import export_model

    loaded = options.open_scenario(scenario, beta, changes, date_order, encoding)
    with status_line() as show, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        show("Building the model")
        export_model(loaded, out)
    warn(str(each.message) for each in caught if each.category is UserWarning)
    print(f"Written to {out}")
