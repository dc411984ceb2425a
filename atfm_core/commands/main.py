"""The `atfm` command."""

import io
import os
import sys
from typing import Annotated

import typer

from atfm_core.commands import days, flying, plans, replanning, report, risk, scenarios, serve, slots, studies
from atfm_core.common.disk import full_disk_words, is_disk_full
from atfm_core.common.errors import InputError, SolveError
from atfm_core.common.memory import OUT_OF_MEMORY, is_out_of_memory
from atfm_core.common.version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    serve.dashboard,
    plans.solve,
    plans.evaluate,
    plans.check,
    days.issue,
    days.revisions,
    replanning.replan,
    replanning.swap,
    slots.slots,
    flying.fly,
    flying.compare,
    studies.replay,
    studies.sweep,
    report.report,
    scenarios.import_,
    risk.calibrate,
    risk.tune,
    scenarios.template,
    studies.export_model,
):
    app.command(command.__name__.strip("_").replace("_", "-"))(command)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Air traffic flow management under uncertainty. With no command, start the dashboard."""
    if version:
        print(f"atfm {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve.dashboard()


def _flush_output() -> None:
    """Output that is sent to a full disk would otherwise fail only as Python exits."""
    try:
        print(end="", flush=True)
    except OSError as error:
        if is_disk_full(error):
            sys.stdout = io.StringIO()  # or Python would try again
            raise


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin against the search's
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack β
    try:
        try:
            app(prog_name="atfm")
        finally:
            _flush_output()
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except Exception as error:
        if is_disk_full(error):
            print(f"Error: {full_disk_words(error)}.", file=sys.stderr)
            sys.exit(2)
        if not is_out_of_memory(error):
            raise
        error.__traceback__ = None  # its frames hold what filled the memory
        print(f"Error: {OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(3)
