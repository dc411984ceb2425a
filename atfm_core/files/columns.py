"""How a table is declared: its columns, their types, and the other headers that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

# A figure is a number that atfm worked out, so it has no range to keep to.
CellKind = Literal["text", "number", "figure", "latitude", "longitude", "flag", "time"]


def header_key(header: str) -> str:
    """A header without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


@dataclass(frozen=True)
class Column:
    name: str
    kind: CellKind = "text"
    required: bool = False
    default: float | bool | None = None
    sign: Literal["any", "not negative", "positive"] = "not negative"
    choices: tuple[str, ...] = ()
    synonyms: str = ""
    since: int = 1  # the format version. Earlier files may use its header, or one like it, for notes of their own.

    @property
    def is_new(self) -> bool:
        return self.since > 1

    @property
    def keys(self) -> list[str]:
        """The header keys that mean this column, the best first."""
        names = [header_key(self.name), *self.synonyms.split()]
        if self.kind == "time":
            return names + [name + suffix for name in names for suffix in ("time", "utc", "timeutc")]
        return names


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    required: bool = True

    @property
    def file(self) -> str:
        return f"{self.name}.csv"
