"""What delay, cancellation and fuel cost in euros, by aircraft type."""

import numpy as np
import pandas as pd

from atfm_core.scenario.aircraft_types import RATES, size_of
from atfm_core.scenario.scenario import Scenario

SOURCE = "Eurocontrol's Standard Inputs for Economic Analyses, release 10.0.1, in euros of 2022"
CO2_PER_KG_OF_FUEL = 3.15
# Arriving L minutes late costs delay_30_minutes_eur · (L / 30)^1.75, which fits the source to within 15%.
DELAY_MINUTES_PRICED, DELAY_EXPONENT = 30, 1.75


def rates_by_type(scenario: Scenario) -> pd.DataFrame:
    """A row for each of aircraft.csv, by its name: the rates that it states, and else those of its size."""
    aircraft = scenario.aircraft
    cruise = (aircraft["min_speed_kt"].to_numpy() + aircraft["max_speed_kt"].to_numpy()) / 2
    sizes = RATES.index.get_indexer([*map(size_of, aircraft["aircraft"].tolist(), cruise)])
    rates = {name: np.where(aircraft[name].isna(), RATES[name].to_numpy()[sizes], aircraft[name]) for name in RATES}
    # The methods minimise squares. Half is paid for leaving late and half for landing late, so that half an hour at
    # the gate costs what the source says.
    rates["eur_per_squared_minute"] = rates["delay_30_minutes_eur"] / 30**2 / 2
    rates["eur_per_minute_flown"] = rates["fuel_kg_per_minute"] * scenario.settings.fuel_eur_per_kg
    return pd.DataFrame(rates, aircraft["aircraft"].array)
