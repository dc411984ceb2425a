"""Taxiing. A timetable has times at the gate; the model, and a slot, have those at the runway."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.model.timeline import MINUTE, round_to_step
from atfm_core.scenario.scenario import Scenario


class TaxiMinutes(NamedTuple):
    """By flight, in whole time steps."""

    outward: np.ndarray  # from off-block to take-off
    inward: np.ndarray  # from landing to in-block


def taxi_minutes(scenario: Scenario, flights: pd.DataFrame) -> TaxiMinutes:
    """For any table with the columns origin and destination."""
    airports, step = scenario.airports.set_index("airport"), scenario.settings.time_step_minutes

    def at(end: str, column: str) -> np.ndarray:
        return round_to_step(airports[column].reindex(flights[end]).fillna(0), step).astype(np.int64)

    return TaxiMinutes(at("origin", "taxi_out_minutes"), at("destination", "taxi_in_minutes"))


def scheduled_take_offs(scenario: Scenario) -> pd.Series:
    return scenario.flights["departure"] + taxi_minutes(scenario, scenario.flights).outward * MINUTE


def with_gate_times(schedule: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """`schedule` with the times at the gate beside its own, if any flight takes time to taxi."""
    taxi = taxi_minutes(scenario, schedule)
    if not (taxi.outward.any() or taxi.inward.any()):
        return schedule
    return schedule.assign(
        scheduled_off_block=schedule["scheduled_departure"] - taxi.outward * MINUTE,
        off_block=schedule["departure"] - taxi.outward * MINUTE,
        in_block=schedule["arrival"] + taxi.inward * MINUTE,
    )
