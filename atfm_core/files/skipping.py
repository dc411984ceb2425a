"""What is not used of a file of airways, sectors or airports is named. The rest of it serves."""

from collections.abc import Iterable, Sequence

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Message, TableFile
from atfm_core.common.wording import first_few, listed, quoted
from atfm_core.files.columns import Table, header_key

_MOST_NAMED = 5
_MOST_HEADERS_NAMED = 30


class PassedOver(Message):
    """A note that part of a user's file had no effect, which they may have to act on."""


class Doubt(PassedOver):
    """A note that a file could be read in another way, which its user should settle."""


def skipping_notes(skipped: Sequence[Fault]) -> list[str]:
    notes: list[str] = [PassedOver("Skipped in {fault}", fault=fault) for fault in skipped[:_MOST_NAMED]]
    if rest := skipped[_MOST_NAMED:]:
        files = ", ".join(dict.fromkeys(fault.file for fault in rest))
        notes.append(PassedOver("Skipped likewise: {count:,} more in {files}.", count=len(rest), files=files))
    return notes


def unread_notes(file: str, headers: Iterable[str], table: Table) -> list[str]:
    """Of the `headers` that were passed over, those that a scenario's own `table` would have acted on."""
    keys = {key for column in table.columns for key in column.keys}
    unread = [quoted(header) for header in headers if header_key(header) in keys]
    if not unread:
        return []
    template = "Not read in {file}: {headers}. Set that in the scenario's {table}."
    return [PassedOver(template, file=file, headers=listed(unread), table=TableFile(table.file))]


def no_effect_notes(file: str, headers: Iterable[str], table: Table) -> list[str]:
    """`unread_notes`, and one plain note on the other `headers`."""
    headers, keys = list(headers), {key for column in table.columns for key in column.keys}
    others = [quoted(header) for header in headers if header_key(header) not in keys]
    plain = [f"No effect in {file}: {first_few(others, _MOST_HEADERS_NAMED)}."] if others else []
    return unread_notes(file, headers, table) + plain


def nothing_usable(what: str, file: str, skipped: Sequence[Fault]) -> InputError:
    return InputError(skipped or [Fault(f"it holds no {what}.", file)])


def feature_fault(file: str, number: int, name: str, cause: object) -> Fault:
    return Fault(f"feature {number}{f', {quoted(name)},' if name else ''} {cause}.", file)
