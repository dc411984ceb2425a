"""A table of how late each flight is on one day."""

import numpy as np
import pandas as pd

from atfm_core.common.errors import MOST_FAULTS_SHOWN, Fault, InputError
from atfm_core.common.wording import did_you_mean, listed, quoted
from atfm_core.files.cells import match_headers, text_table, type_table
from atfm_core.files.columns import Column, Table
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import PathLike, read_source

_LATENESS = Table(
    "lateness",
    (
        Column("flight", required=True, synonyms="callsign flightid arcid acid flightnumber id"),
        Column(
            "minutes", "number", required=True, sign="any", synonyms="lateness latenessminutes delay delayminutes late"
        ),
    ),
)
_MOST_MINUTES = 1440


def read_lateness(given: pd.DataFrame | PathLike, flights: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Minutes for each of `flights`, with 0 for those that the table lacks; and notes on what was not used."""
    if isinstance(given, pd.DataFrame):
        text = text_table("the lateness", given)
    else:
        text = open_sheet(read_source(given), {key for column in _LATENESS.columns for key in column.keys}).read()
    rows, faults = type_table(text, _LATENESS)
    headers, known, unknown = match_headers(list(text.cells.columns), _LATENESS.columns), set(flights), 0
    first_rows: dict[str, int] = {}
    for row, name, minutes in rows[["flight", "minutes"]].itertuples():
        if name and name not in known:
            hint = did_you_mean(name, known) if (unknown := unknown + 1) <= MOST_FAULTS_SHOWN else ""
            faults.append(Fault(f"the plan has no flight {quoted(name)}.{hint}", text.file, row, headers["flight"]))
        elif name and first_rows.setdefault(name, row) != row:
            words = f"{quoted(name)} is a duplicate of row {first_rows[name]}."
            faults.append(Fault(words, text.file, row, headers["flight"]))
        if abs(minutes) > _MOST_MINUTES:
            faults.append(
                Fault(f"{minutes:g} is more than a day. Is it in minutes?", text.file, row, headers["minutes"])
            )
    if faults:
        raise InputError(sorted(faults, key=lambda fault: fault.row or 0))
    unused = [*map(quoted, rows.columns[len(_LATENESS.columns) :])]
    notes = [f"In {text.file}, no use was made of {listed(unused)}."] if unused else []
    return rows.set_index("flight")["minutes"].reindex(flights, fill_value=0).to_numpy(), notes
