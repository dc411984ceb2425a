"""Whose flight each is. The column is optional, and is not added to a scenario that lacks it."""

import pandas as pd

from atfm_core.files.cells import match_headers
from atfm_core.files.columns import Column

NO_AIRLINE = "Not stated"
_AIRLINE = Column("airline", synonyms="carrier operator airlinecode")


def with_airlines(table: pd.DataFrame, flights: pd.DataFrame) -> pd.DataFrame:
    """`table`, whose rows name a flight, with the column `airline` last, if any of `flights` has one."""
    header = match_headers(list(flights.columns), (_AIRLINE,)).get("airline")
    if header is None or (flights[header] == "").all():
        return table
    return table.assign(airline=table["flight"].map(flights.set_index("flight")[header]).fillna("").astype("str"))
