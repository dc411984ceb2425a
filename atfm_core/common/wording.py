"""Pieces of the messages that users read."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def quoted(text: object) -> str:
    """A user's value, short enough for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or nothing if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    nearest = get_close_matches(name.casefold()[:100], by_folded, n=1, cutoff=0.5)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""


def listed(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def first_few(items: Sequence[str], most: int, separator: str = ", ") -> str:
    """`a, b and 7 more`."""
    named = separator.join(items[:most])
    return f"{named} and {len(items) - most:,} more" if len(items) > most else named


def capitalised(text: str) -> str:
    """To open a sentence. Unlike `str.capitalize`, it leaves codes and names as they are."""
    return text[:1].upper() + text[1:]
