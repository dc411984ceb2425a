"""Leaving out options that another of their sub-flow beats in every way."""

import numpy as np

from atfm_core.compiled import compiled
from atfm_core.methods.optimal.first_order import Master
from atfm_core.methods.optimal.pool import Pool


@compiled
def _undominated(master: Master) -> np.ndarray:
    """Which options are worth drawing: those with no earlier one of their sub-flow that uses only rows they use."""
    kept = np.ones(len(master.costs), np.bool_)
    user = np.full(len(master.room), -1)
    for sub_flow in range(len(master.sizes)):
        for option in range(master.first[sub_flow], master.first[sub_flow + 1]):
            for entry in range(master.starts[option], master.starts[option + 1]):
                user[master.rows[entry]] = option
            for other in range(master.first[sub_flow], option):
                at, end = np.int64(master.starts[other]), master.starts[other + 1]
                while kept[other] and at < end and user[master.rows[at]] == option:
                    at += 1
                if kept[other] and at == end:
                    kept[option] = False
                    break
    return kept


def worth_keeping(pool: Pool, options: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """`options` without those that cost no less than another and load all of `cells` that it does."""
    rows_used = np.diff(pool.usage[options][:, cells].indptr)
    options = options[np.lexsort((rows_used, pool.costs[options], pool.sub_flow[options]))]
    return options[_undominated(Master.of(pool, options, cells))]
