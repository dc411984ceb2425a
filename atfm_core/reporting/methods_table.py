"""The paper's Table 1: the methods side by side."""

from collections.abc import Mapping

import pandas as pd

from atfm_core.methods.monitor import relative_gap
from atfm_core.planning.result import Result, problem_of
from atfm_core.planning.summary import STATUS_WORDS
from atfm_core.reporting.briefing import headline

_COLUMNS = [
    "method",
    "seconds",
    "cost",
    "gap_to_best_bound",
    "gap_on_cancelling_all",
    "mean_departure_delay_minutes",
    "mean_arrival_delay_minutes",
    "cancelled",
    "note",
]


def methods_table(outcomes: Mapping[str, Result | str]) -> pd.DataFrame:
    """A row for each method's result on one scenario, or for the reason that it has none."""
    results = [outcome for outcome in outcomes.values() if isinstance(outcome, Result)]
    best_bound = max((result.lower_bound for result in results if result.lower_bound is not None), default=None)
    rows: list[dict[str, object]] = []
    for method, outcome in outcomes.items():
        if isinstance(outcome, str):
            rows.append({"method": method, "note": outcome})
            continue
        row = {"method": method, "seconds": outcome.summary["seconds"], **headline(outcome)}
        if method == "as-filed" and row["slots_over_limit"]:
            rows.append(row | {"note": "breaks limits"})
        else:
            rows.append(row | _gaps(outcome, best_bound) | {"note": STATUS_WORDS[outcome.status]})
    return pd.DataFrame(rows, columns=_COLUMNS)


def _gaps(result: Result, best_bound: float | None) -> dict[str, float | None]:
    """The cost above the bound, as a share of two bases.

    The paper's objective (10) holds a large constant for each flight, so its gaps are shares of far more than our
    cost. The cost of cancelling everyone is the nearest such base that we can compute.
    """
    if best_bound is None:
        return {}
    flights = problem_of(result).flights
    cancelling_all = float(flights.cancellation_cost[~flights.fixed].sum())
    return {
        "gap_to_best_bound": relative_gap(result.cost, best_bound),
        "gap_on_cancelling_all": max(result.cost - best_bound, 0) / cancelling_all if cancelling_all else 0.0,
    }
