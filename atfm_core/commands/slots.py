"""`atfm slots`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm_core.commands import options
from atfm_core.commands.terminal import warn
from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, quoted

_CSV_MARK = "callsign,airline,origin,destination,status,off_block_utc"
_ROUTES_MARK = "callsign,airline,origin,destination,off_block_utc,route"


def slots(
    result: options.ResultPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    form: Annotated[
        str, typer.Option("--format", metavar="csv|adexp|routes", help="A table, slot messages, or the new routes.")
    ] = "csv",
    airline: Annotated[str | None, typer.Option(metavar="A", help="Only this airline's flights.")] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="An earlier result: write only what has changed since.")
    ] = None,
) -> None:
    """Write each flight's calculated take-off time (CTOT), with its window, its delay and the cause."""
    from atfm_core.files.atomic import check_own_file, write_file
    from atfm_core.files.writing import csv_bytes
    from atfm_core.operations.slots.causes import causes_of
    from atfm_core.operations.slots.messages import MESSAGE_MARK, slot_messages
    from atfm_core.operations.slots.slot_list import changes, new_routes, of_airline, slot_list
    from atfm_core.planning.loading import load_checked_result

    marks, chosen = {"csv": _CSV_MARK, "adexp": MESSAGE_MARK, "routes": _ROUTES_MARK}, form.casefold()
    if chosen not in marks:
        raise InputError(f"--format must be csv or adexp, or routes for the new routes; not {quoted(form)}.")
    check_own_file(out, marks[chosen])
    plan = options.open_result(result)
    causes = causes_of(plan)
    lists = [slot_list(plan, causes), *([slot_list(load_checked_result(against))] if against else [])]
    table, *earlier = of_airline(airline, *lists) if airline else lists
    if earlier:
        table = changes(table, *earlier)
        print(", ".join(f"{(table['change'] == kind).sum():,} {kind}" for kind in ("new", "revised", "withdrawn")))
    else:
        delayed, cancelled = (table["delay_minutes"] > 0).sum(), (table["status"] == "cancelled").sum()
        print(f"{counted(len(table), 'flight')}: {delayed:,} delayed, {cancelled:,} cancelled")
    routes = new_routes(table)
    if chosen == "adexp" and len(routes):
        warn([f"Slot messages carry no route. Write the {counted(len(routes), 'new route')} with --format routes."])
    data = slot_messages(table, causes) if chosen == "adexp" else csv_bytes(routes if chosen == "routes" else table)
    if not data:
        print("No flight needs a message.")
    write_file(out, data, keep_beside=True)
    print(f"Written to {out}")
