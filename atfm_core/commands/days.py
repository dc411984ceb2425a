"""`atfm issue` and `atfm revisions`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from atfm_core.commands import options
from atfm_core.common.errors import InputError


def issue(
    result: options.ResultPath,
    day: Annotated[
        Path, typer.Option(metavar="DIR", help="The day's record, a folder or zip. It is begun if need be.")
    ],
    now: Annotated[str | None, typer.Option(metavar="TIME", help="By default, the time of the re-plan.")] = None,
    what_if: Annotated[list[str] | None, typer.Option(metavar="NAME", help="What was known. May be repeated.")] = None,
) -> None:
    """Add a plan to the day's record as its next revision, with the messages that lead to it."""
    from atfm_core.files.atomic import check_destination
    from atfm_core.operations.day import Day, load_day
    from atfm_core.operations.day_files import DAY_FILE, file_name
    from atfm_core.operations.revisions import MESSAGES

    check_destination(day, DAY_FILE)
    is_begun = day.is_file() or (day / DAY_FILE).is_file()
    record, draft = load_day(day) if is_begun else Day(), options.open_result(result)
    if now:
        record = record.with_clock(draft.scenario, now, draft.summary.get("clock", {}).get("freeze_minutes"))
    record = record.issue(draft, what_if or ())
    record.save(day)
    revision = record.revisions[-1]
    print(f"Revision {revision.number}: {revision.counts.in_words}")
    print(f"Written to {day}, with its messages in {file_name(revision.number, MESSAGES)}")


def revisions(
    day: Annotated[Path, typer.Argument(metavar="DAY", help="A day's record, or a scenario's zip from the dashboard.")],
    flight: Annotated[str | None, typer.Option(metavar="F", help="List this flight's slots through the day.")] = None,
    back_to: Annotated[int | None, typer.Option(metavar="N", help="Copy the day as it was at this revision.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write a copy of the record.")] = None,
) -> None:
    """List the revisions of a day, follow one flight through them, or go back in a copy."""
    from atfm_core.common.messages import Moment
    from atfm_core.operations.day import load_day

    record = load_day(day)
    if back_to is not None:
        record = record.back_to(back_to)
    if (back_to is not None and not out) or (out and os.path.exists(out)):
        raise InputError("a copy of the day needs a new name. Give it with --out.")
    if flight:
        print(record.slots_of(flight).astype("str").fillna("").to_string(index=False))
    for each in () if flight else record.revisions:
        known = "".join(f" · {what_if.get('name')}" for what_if in each.what_ifs)
        when = Moment.of(each.time) if each.time else "before the day"
        print(f"Revision {each.number}, {when}: {each.counts.in_words}{known}")
    if out:
        print(f"Written to {record.save(out)}")
