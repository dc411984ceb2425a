"""Opening a scenario that an earlier atfm saved, so that it means what it meant then."""

import re
from dataclasses import replace

import pandas as pd

from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import listed, quoted
from atfm_core.files.cells import TextTable
from atfm_core.files.columns import header_key
from atfm_core.scenario.aircraft_types import RATES, size_of
from atfm_core.scenario.schema import TABLES

SET_ASIDE = "kept only as text: "
COUNTED_BY_SLOT = Message(
    "This was saved by an earlier atfm, which kept limits only at the start of each slot, and it opens that way. "
    "To keep them at every minute, change “Limits hold” under “Slots and windows”{elsewhere}.",
    elsewhere=Advice(" in the dashboard, or give a command --set counting=minute"),
)
_WIDE_BODY_IN_VERSION_2 = re.compile(r"A3(0|10|[3-58])|B7[46-8]|MD11|DC10|IL96")
_REGIONAL_IN_VERSION_2 = re.compile(r"CRJ|E1[3-7]|E45|E75|E55|RJ[18]|B46|F70|AJ27|C(25|5|68)|CL[36]|GL|FA7|F2T")


def with_later_columns_set_aside(name: str, text: TextTable, version: int) -> tuple[TextTable, list[str]]:
    """What that version kept as the user's own text stays that, under another header, so that plans hold."""
    later = (column for column in TABLES[name].columns if column.since > version and column.name != "airline")
    keys = {key for column in later for key in column.keys}
    if not (headers := [header for header in text.cells.columns if header_key(header) in keys]):
        return text, []
    cells = text.cells.rename(columns={header: f"{SET_ASIDE}{header}" for header in headers})
    note = (
        f"An earlier atfm saved {text.file}, and made no use of {listed([*map(quoted, headers)])}. That is kept as "
        f"text, with {SET_ASIDE.strip()!r} before its header. To plan by it, save the scenario and take "
        "those words off."
    )
    return replace(text, cells=cells), [note]


def with_rates_of_version_2(aircraft: pd.DataFrame) -> pd.DataFrame:
    """For a result: a type whose size has been corrected since states the rates that its plan was priced at."""
    aircraft, rates = aircraft.copy(), ["delay_30_minutes_eur", "cancellation_eur", "fuel_kg_per_minute"]
    for row, name, slowest, fastest in aircraft[["aircraft", "min_speed_kt", "max_speed_kt"]].itertuples():
        cruise = (slowest + fastest) / 2
        if (then := _size_in_version_2(name.upper(), cruise)) != size_of(name, cruise):
            aircraft.loc[row, rates] = aircraft.loc[row, rates].astype(float).fillna(RATES.loc[then])
    return aircraft


def _size_in_version_2(aircraft: str, cruise_kt: float) -> str:
    if _WIDE_BODY_IN_VERSION_2.match(aircraft):
        return "wide-body"
    return "regional" if _REGIONAL_IN_VERSION_2.match(aircraft) or cruise_kt < 370 else "narrow-body"
