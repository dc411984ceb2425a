"""Reading a table that stands alone, and that may be of several kinds."""

from collections.abc import Sequence

import pandas as pd

from atfm_core.errors import Fault, InputError
from atfm_core.io.sources import Source
from atfm_core.io.tables import open_sheet
from atfm_core.scenario.cells import match_headers, type_table
from atfm_core.scenario.schema import Table, header_key
from atfm_core.scenario.times import DateOrder


def read_one_of(
    source: Source, kinds: Sequence[Table], encoding: str | None, date_order: DateOrder | None = None
) -> tuple[Table, pd.DataFrame, str]:
    """The first of `kinds` whose required columns the file has, its typed rows, and the reader's note."""
    sheet = open_sheet(source, {key for kind in kinds for column in kind.columns for key in column.keys}, encoding)
    needs = {kind: [column.name for column in kind.columns if column.required] for kind in kinds}
    dates = [header for header in sheet.headers if header_key(header).endswith(("date", "day"))]
    for kind in kinds:
        matched = match_headers(sheet.headers, kind.columns)
        if matched.keys() >= set(needs[kind]):
            table, faults = type_table(sheet.read([*matched.values(), *dates]), kind, date_order)
            if faults:
                raise InputError(faults)
            return kind, table[[column.name for column in kind.columns]], sheet.note
    choices = "; or ".join(", ".join(names) for names in needs.values())
    raise InputError(Fault(f"it needs the columns {choices}.", source.name, sheet.header_row))
