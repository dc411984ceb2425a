"""What delay, cancellation and fuel cost in euros, by aircraft type."""

import re

import numpy as np
import pandas as pd

from atfm_core.scenario.scenario import Scenario

SOURCE = "Eurocontrol's Standard Inputs for Economic Analyses, release 10.0.1, in euros of 2022"
CO2_PER_KG_OF_FUEL = 3.15

# The source's AT72, A320 and A332 for delay at the gate, and its 50, 180 and 250 seats for a cancellation.
RATES = pd.DataFrame(
    {
        "delay_30_minutes_eur": [974.0, 2162.0, 4218.0],
        "cancellation_eur": [6790.0, 25720.0, 85570.0],
        "fuel_kg_per_minute": [24.6, 40.1, 113.9],
    },
    index=["regional", "narrow-body", "wide-body"],
)
_WIDE_BODY = re.compile(r"A3(0|10|[3-58])|B7[46-8]|MD11|DC10|IL96")
_SMALL_JET = re.compile(r"CRJ|E1[3-7]|E45|E75|E55|RJ[18]|B46|F70|AJ27|C(25|5|68)|CL[36]|GL|FA7|F2T")
_SLOWEST_AIRLINER_KT = 370


def size_of(aircraft: str, cruise_kt: float) -> str:
    """By its ICAO code; or if that is not known, by its speed."""
    if _WIDE_BODY.match(aircraft.upper()):
        return "wide-body"
    return "regional" if _SMALL_JET.match(aircraft.upper()) or cruise_kt < _SLOWEST_AIRLINER_KT else "narrow-body"


def rates_by_type(scenario: Scenario) -> pd.DataFrame:
    """A row for each of aircraft.csv, by its name: the rates that it states, and else those of its size."""
    aircraft = scenario.aircraft
    cruise = (aircraft["min_speed_kt"].to_numpy() + aircraft["max_speed_kt"].to_numpy()) / 2
    sizes = RATES.index.get_indexer([*map(size_of, aircraft["aircraft"].tolist(), cruise)])
    rates = {name: np.where(aircraft[name].isna(), RATES[name].to_numpy()[sizes], aircraft[name]) for name in RATES}
    # Half is paid for leaving late and half for landing late, so a delay at the gate costs what the source says.
    rates["eur_per_squared_minute"] = rates["delay_30_minutes_eur"] / 30**2 / 2
    rates["eur_per_minute_flown"] = rates["fuel_kg_per_minute"] * scenario.settings.fuel_eur_per_kg
    return pd.DataFrame(rates, aircraft["aircraft"].array)
