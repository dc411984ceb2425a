"""What a plan that was counted slot by slot does between the minutes that were checked."""

import numpy as np
import pandas as pd

from atfm_core.common.plan_warnings import OverBetweenSlots
from atfm_core.common.wording import counted
from atfm_core.planning.loads import Loads

_MOST_NAMED = 3


def true_peak_table(loads: Loads) -> pd.DataFrame:
    """A row for each resource that passes its limit at some minute, by its number; the furthest over first."""
    resources, peaks = loads.problem.resources, loads.peaks("minute", excusing_fixed=True)
    over = np.flatnonzero(peaks.excess.any(axis=1))
    minutes = peaks.minute[over, peaks.excess[over].argmax(axis=1)]
    load, excess = loads.at(over, minutes), peaks.excess[over].max(axis=1)
    table = pd.DataFrame(
        {
            "kind": resources.kinds[over],
            "name": resources.names[over],
            "time": loads.problem.timeline.times(minutes),
            "true_peak": load,
            "limit": load - excess,
            "over_by": excess,
            "minutes_over": peaks.minutes_over[over].sum(axis=1),
        },
        index=over,
    )
    return table.sort_values(["over_by", "minutes_over"], ascending=False)


def true_peak_words(loads: Loads, table: pd.DataFrame) -> OverBetweenSlots:
    """How far the true peaks pass the limits, for a `true_peak_table` that has rows."""
    worst = [
        f"{loads.problem.resources.describe(resource)} reaches {row['true_peak']} against a limit of {row['limit']}"
        for resource, row in table.head(_MOST_NAMED).iterrows()
    ]
    places, minutes = len(table), int(table["minutes_over"].sum())
    return OverBetweenSlots(
        "This plan keeps its limits only at the start of each slot, as the paper counts. In between, it passes them at "
        "{where} for {how_long} in all: {worst}.",
        where=counted(places, "place"),
        how_long=counted(minutes, "minute"),
        worst="; ".join(worst),
        places=places,
        minutes=minutes,
    )
