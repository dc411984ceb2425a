"""`atfm import` and `atfm template`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from atfm_core.commands import options
from atfm_core.commands.terminal import status_line, warn
from atfm_core.common.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_MOST_REASONS_SHOWN = 10


def import_(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A schedule: CSV, TSV, xlsx, Parquet, JSON, SSIM, SO6, or a zip of one."),
    ],
    out: options.Out,
    network: Annotated[str | None, typer.Option(metavar="SCENARIO", help="Fly on this scenario's network.")] = None,
    airways: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Your airways: CSV, GeoJSON or awy.dat. May be repeated.")
    ] = None,
    sectors: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your sector outlines: GeoJSON, CSV or .are.")
    ] = None,
    level: Annotated[
        str | None,
        typer.Option(metavar="FL", help="Keep the sectors at this flight level, or feet. By default, FL330."),
    ] = None,
    airports: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Airports that are not known: code, lat, lon, timezone.")
    ] = None,
    date: Annotated[str | None, typer.Option(metavar="D", help="The day to pick, as the file dates it.")] = None,
    timezone: options.Timezone = None,
    date_order: options.DateOrderChoice = None,
    repeated_hour: Annotated[
        str | None, typer.Option(metavar="first|second", help="Which is meant of an hour that the clocks repeat.")
    ] = None,
    columns: options.Columns = None,
    airport: options.BoardAirport = None,
    cities: options.Cities = None,
    durations: options.Durations = None,
    ignore_offsets: options.IgnoreOffsets = False,
    default_aircraft: Annotated[
        str | None, typer.Option(metavar="TYPE", help="For a missing or unknown type. By default, A320.")
    ] = None,
    encoding: options.Encoding = None,
    share_of_peak: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Generated capacities, as a share of the filed peaks. By default, 1."),
    ] = None,
) -> None:
    """Make a scenario of a real schedule. What the airspace lacks is generated to fit the traffic."""
    from atfm_core.importing.importer import import_schedule

    options.check_scenario_destination(out)
    choices: dict[str, Any] = {"date_order": date_order, "repeated_hour": repeated_hour, "timezone": timezone}
    choices |= {"airport": airport, "cities": options.city_pairs(cities)}
    choices |= {"durations": durations, "ignore_offsets": ignore_offsets}
    with status_line() as show:
        show(f"Reading {file.name}")
        imported = import_schedule(
            file,
            network=options.open_scenario(network, None, None, date_order, encoding) if network else None,
            airways=airways or (),
            sectors=sectors,
            level=level,
            airports=airports,
            date=date,
            columns=options.column_pairs(columns),
            default_aircraft=default_aircraft,
            encoding=encoding,
            share_of_peak=share_of_peak,
            **choices,
        )
        imported.save(out)
    scenario = imported.scenario
    print(
        f"Read as {imported.layout}: {counted(len(scenario.flights), 'flight')}, {len(scenario.airports):,} airports."
    )
    for note in scenario.notes:
        if note not in imported.warnings:
            print(note)
    print_left_out(imported.left_out)
    warn(imported.warnings)
    print(f"Written to {out}")


def print_left_out(left_out: "pd.DataFrame") -> None:
    from atfm_core.importing.schedule.rows import counts_by_reason

    counts, first_rows = counts_by_reason(left_out), left_out.groupby("reason")["row"].min()
    print(f"Left out: {counted(counts.sum(), 'row')}" + (", each listed in left_out.csv" if len(counts) else ""))
    for reason, count in counts.head(_MOST_REASONS_SHOWN).items():
        where = f"first: row {first_rows[reason]}" if count > 1 else f"row {first_rows[reason]}"
        print(f"  {count:,} ({where}): {reason}")
    if len(counts) > _MOST_REASONS_SHOWN:
        print(f"  {counts.iloc[_MOST_REASONS_SHOWN:].sum():,} for other reasons")


def template(
    out: Annotated[Path, typer.Option(metavar="PATH", help="A folder, or a name that ends in .zip or .xlsx.")],
    scenario: Annotated[str | None, typer.Argument(metavar="[SCENARIO]", help="Without it, blank tables.")] = None,
) -> None:
    """Write a scenario, or a blank one, as files to edit."""
    from atfm_core.scenario.reading import blank_scenario, load

    loaded = load(scenario) if scenario else blank_scenario()
    warn(loaded.notes)
    print(f"Written to {loaded.save(out)}")
