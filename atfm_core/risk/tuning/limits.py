"""Tuned limits as rows of uncertainty.csv, which is where every solve and recount finds them."""

import numpy as np
import pandas as pd

from atfm_core.model.problem import Problem
from atfm_core.model.resources import NormalError, sector_error, unclipped_limit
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


def with_sector_limits(problem: Problem, limits: np.ndarray) -> Scenario:
    """The scenario with these [sector, slot] limits. Each is reached by moving the slot's μ by whole aircraft."""
    resources, timeline, sectors = problem.resources, problem.timeline, problem.resources.rows["sector"]
    volume = NormalError(resources.load_error.mean[sectors], resources.load_error.sigma[sectors])
    error = sector_error(volume, resources.sector_capacity_error)
    unclipped = unclipped_limit(resources.capacity[sectors], error.mean, error.sigma, problem.settings.beta_sector)
    moved = (limits != resources.limit[sectors]) & (resources.capacity[sectors] > 0)
    means, rows = np.where(moved, volume.mean + unclipped - limits, volume.mean).round(12), []
    for name, mean, sigma, is_moved in zip(resources.names[sectors], means, volume.sigma, moved, strict=True):
        firsts = np.flatnonzero(np.append(True, (np.diff(mean) != 0) | (np.diff(sigma) != 0) | np.diff(is_moved)))
        edges = timeline.times(np.append(firsts, timeline.slots) * timeline.slot_minutes)
        rows += [(name, mean[at], sigma[at], edges[i], edges[i + 1]) for i, at in enumerate(firsts) if is_moved[at]]
    return with_tuned_rows(problem.scenario, pd.DataFrame(rows, columns=TUNED_COLUMNS))
