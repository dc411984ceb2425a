"""Whose flight each is."""

import pandas as pd

NO_AIRLINE = "Not stated"


def with_airlines(table: pd.DataFrame, flights: pd.DataFrame) -> pd.DataFrame:
    """`table`, whose rows name a flight, with the column `airline` last, if any of `flights` has one."""
    if (flights["airline"] == "").all():
        return table
    return table.assign(airline=table["flight"].map(flights.set_index("flight")["airline"]).fillna("").astype("str"))
