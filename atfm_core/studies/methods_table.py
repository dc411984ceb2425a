"""The paper's Table 1: the methods side by side."""

from collections.abc import Mapping

import pandas as pd

from atfm_core.methods.monitor import relative_gap
from atfm_core.planning.result import Result
from atfm_core.planning.summary import STATUS_WORDS
from atfm_core.studies.briefing import headline


def methods_table(outcomes: Mapping[str, Result | str]) -> pd.DataFrame:
    """A row for each method's result on one scenario, or for the reason that it has none."""
    results = [outcome for outcome in outcomes.values() if isinstance(outcome, Result)]
    best_bound = max((result.lower_bound for result in results if result.lower_bound is not None), default=None)
    rows: list[dict[str, object]] = []
    for method, outcome in outcomes.items():
        if isinstance(outcome, str):
            rows.append({"method": method, "note": outcome})
            continue
        figures = headline(outcome)
        breaks_limits = method == "as-filed" and figures["slots_over_limit"]
        rows.append(
            {
                "method": method,
                "seconds": outcome.summary["seconds"],
                "gap_to_best_bound": None if breaks_limits else relative_gap(outcome.cost, best_bound),
                **figures,
                "note": "breaks limits" if breaks_limits else STATUS_WORDS[outcome.status],
            }
        )
    delays = ["mean_departure_delay_minutes", "mean_arrival_delay_minutes"]
    return pd.DataFrame(rows, columns=["method", "seconds", "cost", "gap_to_best_bound", *delays, "cancelled", "note"])
