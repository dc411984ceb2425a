"""What is not used of a file of airways, sectors or airports is named. The rest of it serves."""

from collections.abc import Iterable, Sequence

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import listed, quoted
from atfm_core.files.columns import Table, header_key

_MOST_NAMED = 5
SKIPPED, NOT_READ = "Skipped", "Not read"  # how the notes start


def skipping_notes(skipped: Sequence[Fault]) -> list[str]:
    notes = [f"{SKIPPED} in {fault}" for fault in skipped[:_MOST_NAMED]]
    if rest := skipped[_MOST_NAMED:]:
        notes.append(f"{SKIPPED} likewise: {len(rest):,} more in {', '.join(dict.fromkeys(f.file for f in rest))}.")
    return notes


def unread_notes(file: str, headers: Iterable[str], table: Table) -> list[str]:
    """Of the `headers` that were passed over, those that a scenario's own `table` would have acted on."""
    keys = {key for column in table.columns for key in column.keys}
    unread = [quoted(header) for header in headers if header_key(header) in keys]
    return [f"{NOT_READ} in {file}: {listed(unread)}. Set that in the scenario's {table.file}."] if unread else []


def nothing_usable(what: str, file: str, skipped: Sequence[Fault]) -> InputError:
    return InputError(skipped or [Fault(f"it holds no {what}.", file)])


def feature_fault(file: str, number: int, name: str, cause: object) -> Fault:
    return Fault(f"feature {number}{f', {quoted(name)},' if name else ''} {cause}.", file)
