"""`atfm fly` and `atfm compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atfm_core.commands import options
from atfm_core.commands.terminal import status_line, warn
from atfm_core.methods import method_label

if TYPE_CHECKING:
    from atfm_core.risk.flown.flying import FlownDay

Days = Annotated[int, typer.Option("--draws", metavar="N", help="How many days to fly.")]


def fly(
    result: options.ResultPath,
    out: options.OptionalOut = None,
    draws: Days = 1000,
    seed: Annotated[int | None, typer.Option(metavar="S", help="By default, the scenario's.")] = None,
    lateness: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of flight and minutes: one day, with no random errors.")
    ] = None,
) -> None:
    """Fly a plan with slots, late aircraft, runway queues and holding, and price the day."""
    from atfm_core.files.atomic import check_destination
    from atfm_core.risk.flown.flying import FLOWN_FILE, fly

    loaded = options.open_result(result)
    if out:
        check_destination(out, FLOWN_FILE)
    with status_line() as show:
        flown = fly(loaded, draws=draws, seed=seed, lateness=lateness, progress=lambda done: show(f"{done:,} days"))
    warn(flown.summary["notes"])
    _print_figures({method_label(loaded.method): flown})
    print(f"Written to {flown.save(out)}" if out else options.NOT_SAVED)


def compare(
    scenario: options.ScenarioName,
    out: options.OptionalOut = None,
    draws: Days = 1000,
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Fly no action, today's practice and the optimised plan on the same days."""
    from atfm_core.files.atomic import check_destination
    from atfm_core.reporting.comparing import compare
    from atfm_core.reporting.flown_comparison import COMPARISON_FILE

    loaded = options.open_scenario(scenario, beta, changes, date_order, encoding)
    if out:
        check_destination(out, COMPARISON_FILE)
    with status_line() as show:
        compared = compare(loaded, draws=draws, progress=show)
    print(*compared.verdict, sep="\n")
    _print_figures({method_label(method): day for method, day in compared.flown.items()})
    print(f"Written to {compared.save(out)}" if out else options.NOT_SAVED)


def _print_figures(flown: dict[str, "FlownDay"]) -> None:
    from atfm_core.reporting.flown_comparison import figures_in_words

    draws = next(iter(flown.values())).summary["draws"]
    print(f"Means over {draws:,} flown days, with 95% intervals" if draws > 1 else "One flown day")
    print(figures_in_words(flown).to_string())
