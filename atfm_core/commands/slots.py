"""`atfm slots`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm_core.commands import options
from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, quoted

_CSV_MARK = "callsign,airline,origin,destination,status,off_block_utc"


def slots(
    result: options.ResultPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    form: Annotated[str, typer.Option("--format", metavar="csv|adexp", help="A table, or slot messages.")] = "csv",
    airline: Annotated[str | None, typer.Option(metavar="A", help="Only this airline's flights.")] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="An earlier result: write only what has changed since.")
    ] = None,
) -> None:
    """Write each flight's calculated take-off time (CTOT), with its window, its delay and the cause."""
    from atfm_core.files.atomic import check_own_file, write_file
    from atfm_core.files.writing import csv_bytes
    from atfm_core.operations.slots.messages import MESSAGE_MARK, slot_messages
    from atfm_core.operations.slots.slot_list import changes, of_airline, slot_list
    from atfm_core.planning.loading import load_checked_result

    formats = {"csv": (csv_bytes, _CSV_MARK), "adexp": (slot_messages, MESSAGE_MARK)}
    if form.casefold() not in formats:
        raise InputError(f"--format must be csv or adexp, not {quoted(form)}.")
    as_bytes, mark = formats[form.casefold()]
    check_own_file(out, mark)
    lists = [slot_list(options.open_result(result)), *([slot_list(load_checked_result(against))] if against else [])]
    table, *earlier = of_airline(airline, *lists) if airline else lists
    if earlier:
        table = changes(table, *earlier)
        print(", ".join(f"{(table['change'] == kind).sum():,} {kind}" for kind in ("new", "revised", "withdrawn")))
    else:
        delayed, cancelled = (table["delay_minutes"] > 0).sum(), (table["status"] == "cancelled").sum()
        print(f"{counted(len(table), 'flight')}: {delayed:,} delayed, {cancelled:,} cancelled")
    write_file(out, as_bytes(table), keep_beside=True)
    print(f"Written to {out}")
