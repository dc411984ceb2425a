"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from atfm_core.commands.terminal import warn
from atfm_core.common.errors import InputError
from atfm_core.common.paths import SAMPLES
from atfm_core.common.wording import quoted
from atfm_core.methods import METHODS

if TYPE_CHECKING:
    from atfm_core.planning.result import Result
    from atfm_core.scenario.scenario import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help=f"A folder, zip or xlsx workbook, or a sample: {', '.join(SAMPLES)}.")
]
ResultPath = Annotated[Path, typer.Argument(metavar="RESULT", help="A result's folder or zip.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")]
OptionalOut = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="The folder or zip to write. Without it, nothing is saved.")
]
NOT_SAVED = "Not saved: give --out DIR to keep this."
MethodName = Annotated[str, typer.Option("--method", metavar="M", help=f"One of {', '.join(METHODS)}.")]
DrawsAfterSolving = Annotated[
    int | None, typer.Option(metavar="N", help="Days to replay after the solve: up to 1,000 by default; 0 skips it.")
]
Beta = Annotated[str | None, typer.Option("--beta", metavar="B", help="All three β, above 0 and below 1.")]
SettingChanges = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting. May be repeated.")
]
DateOrderChoice = Annotated[str | None, typer.Option("--date-order", metavar="dmy|mdy", help="How to read 03/04/2026.")]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
]
Timezone = Annotated[
    str | None,
    typer.Option(
        "--timezone", metavar="ZONE|local", help="Of times that state none. By default, the layout's, or UTC."
    ),
]
BoardAirport = Annotated[
    str | None, typer.Option("--airport", metavar="CODE", help="The airport whose departures or arrivals these are.")
]
IgnoreOffsets = Annotated[
    bool, typer.Option("--ignore-offsets", help="Overrule the offsets that times state. They are local, or --timezone.")
]
Durations = Annotated[
    str | None,
    typer.Option("--durations", metavar="UNIT", help="Of a bare number: minutes, hhmm, h.mm, hours or seconds."),
]
Cities = Annotated[
    list[str] | None,
    typer.Option("--city", metavar="NAME=CODE", help="The airport that a name means: London=LHR. May be repeated."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="FIELD=HEADER", help="Say what a column means, as in origin=Von. May be repeated."
    ),
]


def setting_pairs(changes: list[str] | None) -> dict[str, str]:
    return dict(split_pair(change, "--set", "NAME=VALUE") for change in changes or ())


def city_pairs(cities: list[str] | None) -> dict[str, str]:
    return dict(split_pair(text, "--city", "NAME=CODE") for text in cities or ())


def column_pairs(columns: list[str] | None) -> dict[str, str]:
    return dict(split_pair(text, "--column", "FIELD=HEADER") for text in columns or ())


def check_scenario_destination(out: Path) -> None:
    from atfm_core.files.atomic import check_destination
    from atfm_core.scenario.writing import SETTINGS_FILE

    check_destination(out, SETTINGS_FILE)


def split_pair(text: str, option: str, form: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} takes {form}, not {quoted(text)}.")
    return name.strip(), value.strip()


def open_scenario(
    name: str, beta: str | None, changes: list[str] | None, date_order: Any, encoding: str | None
) -> "Scenario":
    """The scenario with the command's settings. Faults in the files and in the settings are listed together."""
    from atfm_core.scenario.reading import load
    from atfm_core.scenario.settings import Settings

    settings = setting_pairs(changes)
    settings |= {} if beta is None else {"beta": beta}
    try:
        scenario = load(name, date_order=date_order, encoding=encoding)
    except InputError as in_files:
        try:
            Settings.parse({key: value for key, value in settings.items() if key != "time_step_minutes"})
        except InputError as in_settings:
            raise InputError(in_files.faults + in_settings.faults) from None
        raise
    warn(scenario.notes)
    return scenario.with_settings(**settings)


def open_result(path: Path) -> "Result":
    """A stored result that passes its recount. What its reader had to assume is printed."""
    from atfm_core.planning.loading import load_checked_result

    result = load_checked_result(path)
    warn(result.scenario.notes)
    return result
