"""`atfm calibrate` and `atfm tune`."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from atfm_core.commands import options
from atfm_core.commands.plans import plan_and_save
from atfm_core.commands.scenarios import print_left_out
from atfm_core.commands.terminal import status_line

_MOST_FITS_SHOWN = 20


def calibrate(
    scenario: options.ScenarioName,
    history: Annotated[Path, typer.Option(metavar="FILE", help="Past flights, with scheduled and actual times.")],
    out: options.Out,
    crossings: Annotated[Path | None, typer.Option(metavar="FILE", help="waypoint, scheduled, actual.")] = None,
    capacities: Annotated[Path | None, typer.Option(metavar="FILE", help="sector, time, capacity.")] = None,
    distribution: Annotated[
        str, typer.Option(metavar="empirical|normal", help="The fit to use. Both are kept.")
    ] = "empirical",
    first_day: Annotated[str | None, typer.Option("--from", metavar="D", help="The first day to fit on.")] = None,
    last_day: Annotated[str | None, typer.Option("--until", metavar="D", help="The last day to fit on.")] = None,
    timezone: options.Timezone = None,
    date_order: options.DateOrderChoice = None,
    columns: options.Columns = None,
    airport: options.BoardAirport = None,
    cities: options.Cities = None,
    durations: options.Durations = None,
    ignore_offsets: options.IgnoreOffsets = False,
    changes: options.SettingChanges = None,
    encoding: options.Encoding = None,
) -> None:
    """Fit a scenario's uncertainty to past flights."""
    from atfm_core.calibration.calibration import calibrate

    loaded = options.open_scenario(scenario, None, changes, date_order, encoding)
    options.check_scenario_destination(out)
    choices: dict[str, Any] = {"timezone": timezone, "date_order": date_order, "encoding": encoding}
    choices |= {"first_day": first_day, "last_day": last_day, "columns": options.column_pairs(columns)}
    choices |= {"airport": airport, "cities": options.city_pairs(cities)}
    choices |= {"durations": durations, "ignore_offsets": ignore_offsets}
    with status_line() as show:
        show(f"Fitting to {history.name}")
        fitted = calibrate(
            loaded, history, crossings=crossings, capacities=capacities, distribution=distribution, **choices
        )
        fitted.save(out)
    for fit in fitted.histograms[:_MOST_FITS_SHOWN]:
        basis = f" ({fit.basis})" if fit.basis else ""
        print(f"{fit.subject}: μ {fit.mean:.2f}, σ {fit.sigma:.2f} {fit.unit}, n = {fit.samples:,}{basis}")
    print(*fitted.scenario.notes, sep="\n")
    print_left_out(fitted.left_out)
    has_page = out.suffix.lower() != ".xlsx"
    print(f"Written to {out}; fits.html shows each fit over its histogram" if has_page else f"Written to {out}")


def tune(
    scenario: options.ScenarioName,
    risk: Annotated[
        float, typer.Option(metavar="R", help="The share of days on which a sector slot may be overloaded, as 0.05.")
    ],
    out: options.OptionalOut = None,
    beta: options.Beta = None,
    changes: options.SettingChanges = None,
    date_order: options.DateOrderChoice = None,
    encoding: options.Encoding = None,
) -> None:
    """Plan to a risk that holds in replay. Exits 1, with the safest plan, if it cannot be reached."""
    started = time.perf_counter()
    from atfm_core.solving.tuning import tune

    loaded = options.open_scenario(scenario, beta, changes, date_order, encoding)
    if not plan_and_save(partial(tune, loaded, risk), out, started).summary["tuning"]["reached"]:
        raise typer.Exit(1)
