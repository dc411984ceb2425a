"""Writing a change of capacity as events."""

from collections.abc import Callable, Iterable
from datetime import datetime

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.model.problem import build_problem
from atfm_core.scenario.scenario import Scenario


def with_capacities(
    scenario: Scenario,
    targets: Iterable[tuple[str, str]],
    period: tuple[datetime | None, datetime | None],
    change: Callable[[np.ndarray], np.ndarray],
    note: str,
) -> Scenario:
    """Apply `change` to what each (kind, name) has in the slots that the period touches.

    Of overlapping events the lowest holds, so those already there are cut back: else nothing could be raised.
    """
    problem = build_problem(scenario)
    timeline, resources = problem.timeline, problem.resources
    slots = np.arange(timeline.slots)[timeline.slots_touched(pd.Timestamp(period[0]), pd.Timestamp(period[1]))]
    if not len(slots):
        return scenario
    edges = timeline.times(np.append(slots, slots[-1] + 1) * timeline.slot_minutes)
    targets, added = list(targets), []
    for kind, name in targets:
        if (resource := resources.find(kind, name)) < 0:
            hint = did_you_mean(name, resources.names[resources.rows[kind]])
            raise InputError(f"the scenario has no {kind} {quoted(name)}.{hint}")
        capacity = change(resources.capacity[resource, slots]).round(9)
        starts = np.flatnonzero(np.append(True, capacity[1:] != capacity[:-1]))
        for first, end in zip(starts, [*starts[1:], len(slots)], strict=True):
            if np.isfinite(capacity[first]):
                added.append((kind, name, edges[first], edges[end], capacity[first], note))

    events = scenario.events
    ours = pd.MultiIndex.from_frame(events[["kind", "name"]]).isin(targets) if targets else np.zeros(len(events), bool)
    before, after = events[ours & (events["start"] < edges[0])], events[ours & (events["end"] > edges[-1])]
    parts = [
        events[~ours],
        before.assign(end=before["end"].clip(upper=edges[0])),
        after.assign(start=after["start"].clip(lower=edges[-1])),
        pd.DataFrame(added, columns=["kind", "name", "start", "end", "capacity", "note"]),
    ]
    return scenario.with_tables(events=pd.concat([part for part in parts if len(part)] or [events[:0]]))
