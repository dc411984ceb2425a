"""Cells that hold several names with spaces between: a route's points, and a measure's places."""

import re
from collections.abc import Collection, Container, Iterable

_MOST_WORDS_IN_A_NAME = 6


def split_names(text: str, known: Container[str]) -> list[str]:
    """The words of `text`. Where several in a row make a known name, they stay together."""
    words = text.split()
    if all(word in known for word in words):
        return words
    names = []
    while words:
        lengths = range(min(len(words), _MOST_WORDS_IN_A_NAME), 1, -1)
        length = next((length for length in lengths if " ".join(words[:length]) in known), 1)
        names.append(" ".join(words[:length]))
        del words[:length]
    return names


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """The names that fit a pattern, in which `*` stands for any characters and `?` for one."""
    if pattern in names or not {"*", "?"} & {*pattern}:
        return [pattern] if pattern in names else []
    first, *others = ("".join("." if c == "?" else re.escape(c) for c in piece) for piece in pattern.split("*"))
    # A piece between two stars takes its first fit and keeps it, so that no pattern is slow.
    between = "".join(f"(?>.*?{piece})" for piece in others[:-1])
    fits = re.compile(f"{first}{between}.*{others[-1]}" if others else first, re.DOTALL).fullmatch
    return [name for name in names if fits(name)]


def patterns_in(text: str, names: Container[str]) -> list[str]:
    """A list may have commas or semicolons between its names, too."""
    return [text] if text in names else split_names(re.sub("[,;]", " ", text), names)


def named_in(text: str, names: Iterable[str]) -> set[str]:
    """The names that a list of patterns means."""
    names = set(names)
    return {name for pattern in patterns_in(text, names) for name in matching(pattern, names)}
