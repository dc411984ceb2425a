"""Reading a table that stands alone, and that may be of several kinds."""

from collections.abc import Sequence

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import match_headers, type_table
from atfm_core.files.columns import Table, header_key
from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import find_sheet
from atfm_core.files.sources import Source
from atfm_core.files.times import DateOrder


def read_one_of(
    file: TextFile | Source, kinds: Sequence[Table], date_order: DateOrder | None = None
) -> tuple[Table, pd.DataFrame]:
    """The first of `kinds` whose required columns the file has, and its typed rows."""
    sheet = find_sheet(file, {key for kind in kinds for column in kind.columns for key in column.keys})
    needs = {kind: [column.name for column in kind.columns if column.required] for kind in kinds}
    dates = [header for header in sheet.headers if header_key(header).endswith(("date", "day"))]
    for kind in kinds:
        matched = match_headers(sheet.headers, kind.columns)
        if matched.keys() >= set(needs[kind]):
            table, faults = type_table(sheet.read([*matched.values(), *dates]), kind, date_order)
            if faults:
                raise InputError(faults)
            return kind, table[[column.name for column in kind.columns]]
    choices = "; or ".join(", ".join(names) for names in needs.values())
    raise InputError(Fault(f"it needs the columns {choices}.", file.name, sheet.header_row))
