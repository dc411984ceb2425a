"""What a visitor has begun on one scenario, and what is saved nowhere else. It lasts as long as their tab."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from atfm_core.operations.day import Day
from atfm_core.scenario.schema import TABLES


def is_from_the_record(table: str, day: Day) -> bool:
    return table == "allocations" and day.issued is not None


@dataclass(frozen=True, eq=False)
class TableEdit:
    original: pd.DataFrame
    edited: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Undo:
    words: str  # what was done
    take_back: Callable[[], None]
    is_possible: Callable[[], bool] = lambda: True


@dataclass(eq=False)
class LooseWork:
    table_edits: dict[str, TableEdit] = field(default_factory=dict)
    entries: dict[str, Any] = field(default_factory=dict)  # of forms, by the field's name
    undos: list[Undo] = field(default_factory=list)  # the latest last

    def waiting_edits(self, day: Day) -> dict[str, TableEdit]:
        editable = [name for name in TABLES if not is_from_the_record(name, day)]
        return {name: self.table_edits[name] for name in editable if name in self.table_edits}

    def forget_entries(self, prefix: str) -> None:
        for name in [name for name in self.entries if name.startswith(prefix)]:
            del self.entries[name]
