"""Reading a table that stands alone, and that may be of several kinds."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import match_headers, type_table
from atfm_core.files.columns import Table, header_key
from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import find_sheet
from atfm_core.files.sources import Source
from atfm_core.files.times import DateOrder


class TypedTable(NamedTuple):
    kind: Table
    rows: pd.DataFrame  # by their number in the file. A bad cell is a missing value.
    faults: list[Fault]  # of those cells
    other_headers: list[str]

    @property
    def is_sound(self) -> pd.Series:
        """By row: whether all of its cells were read."""
        return pd.Series(~self.rows.index.isin([fault.row for fault in self.faults]), self.rows.index)


def read_one_of(
    file: TextFile | Source, kinds: Sequence[Table], date_order: DateOrder | None = None
) -> tuple[Table, pd.DataFrame]:
    """The first of `kinds` whose required columns the file has, and its typed rows."""
    table = read_with_faults(file, kinds, date_order)
    if table.faults:
        raise InputError(table.faults)
    return table.kind, table.rows


def read_with_faults(
    file: TextFile | Source, kinds: Sequence[Table], date_order: DateOrder | None = None
) -> TypedTable:
    """`read_one_of`, for a caller that can do without the rows that have a bad cell."""
    sheet = find_sheet(file, {key for kind in kinds for column in kind.columns for key in column.keys})
    needs = {kind: [column.name for column in kind.columns if column.required] for kind in kinds}
    dates = [header for header in sheet.headers if header_key(header).endswith(("date", "day"))]
    for kind in kinds:
        matched = match_headers(sheet.headers, kind.columns)
        if matched.keys() >= set(needs[kind]):
            table, faults = type_table(sheet.read([*matched.values(), *dates]), kind, date_order)
            others = [header for header in sheet.headers if header and header not in matched.values()]
            return TypedTable(kind, table[[column.name for column in kind.columns]], faults, others)
    choices = "; or ".join(", ".join(names) for names in needs.values())
    raise InputError(Fault(f"it needs the columns {choices}.", file.name, sheet.header_row))
