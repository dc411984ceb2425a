"""Plans that were tuned before there were margins from flights keep their limits as rows of uncertainty.csv."""

import pandas as pd

from atfm_core.scenario.scenario import Scenario

TUNED = "tuned"  # in the column `basis`
TUNED_COLUMNS = ["name", "mean", "sigma", "start", "end"]


def _is_tuned(uncertainty: pd.DataFrame) -> pd.Series:
    return uncertainty.get("basis", pd.Series("", uncertainty.index)) == TUNED


def tuned_rows(scenario: Scenario) -> pd.DataFrame:
    return scenario.uncertainty[_is_tuned(scenario.uncertainty)][TUNED_COLUMNS]


def with_tuned_rows(scenario: Scenario, rows: pd.DataFrame) -> Scenario:
    """`rows` in place of any earlier tuning."""
    kept = scenario.uncertainty[~_is_tuned(scenario.uncertainty)]
    parts = [part for part in (kept, rows.assign(kind="sector_volume", basis=TUNED)) if len(part)]
    return scenario.with_tables(uncertainty=pd.concat(parts) if parts else kept)
