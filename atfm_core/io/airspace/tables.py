"""Telling which of several kinds a table is, by its headers."""

from collections.abc import Sequence

import pandas as pd

from atfm_core.errors import Fault, InputError
from atfm_core.io.sources import Source
from atfm_core.io.tables import open_sheet
from atfm_core.scenario.cells import match_headers, type_table
from atfm_core.scenario.schema import Table


def read_one_of(source: Source, kinds: Sequence[Table], encoding: str | None) -> tuple[Table, pd.DataFrame, str]:
    """The first of `kinds` whose required columns the file has, its typed rows, and the reader's note."""
    sheet = open_sheet(source, {key for kind in kinds for column in kind.columns for key in column.keys}, encoding)
    needs = {kind: [column.name for column in kind.columns if column.required] for kind in kinds}
    for kind in kinds:
        matched = match_headers(sheet.headers, kind.columns)
        if matched.keys() >= set(needs[kind]):
            table, faults = type_table(sheet.read(matched.values()), kind)
            if faults:
                raise InputError(faults)
            return kind, table, sheet.note
    choices = "; or ".join(", ".join(names) for names in needs.values())
    raise InputError(Fault(f"it needs the columns {choices}.", source.name, sheet.header_row))
