"""A limit on each sector's expected load, which replays set so that β_S is a promise about them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message, Moment
from atfm_core.model.problem import Problem
from atfm_core.planning.loads import Loads, Peaks
from atfm_core.planning.margins.margin import PLANNED_LOAD, Margin, Room, ShownLoad, limit_table

_AS_GOOD_AS_FULL = 0.2  # aircraft under the limit
_EXPECTED_LOAD = ShownLoad(
    "expected_load",
    "Expected aircraft",
    "expected peak",
    " (expected)",
    "The **expected load** counts each flight by its chance of being in the sector. The **limit** leaves the room "
    "below the **capacity** that the real load needs, which varies with how surely the flights are inside.",
)


def _sector_limits(problem: Problem) -> np.ndarray:
    """[sector, slot]. Until a replay has set them, they are infinite."""
    if problem.expected_limits is None:
        return np.full(problem.resources.limit[problem.resources.rows["sector"]].shape, np.inf)
    return problem.expected_limits


class MarginFromFlights(Margin):
    title = provenance = "Margins from flight errors"
    is_set_by_replay = True
    unused_errors = ("sector_volume",)
    why_unused = "With margins from flights, the errors of the flights take the place of a sector's volume error."

    def shown_load(self, kind: str) -> ShownLoad:
        return _EXPECTED_LOAD if kind == "sector" else PLANNED_LOAD

    def limits(self, problem: Problem) -> np.ndarray:
        limits = problem.resources.limit.copy()
        limits[problem.resources.rows["sector"]] = _sector_limits(problem)
        return limits

    def peaks(self, loads: Loads) -> Peaks:
        peaks, limits = super().peaks(loads), _sector_limits(loads.problem)
        sectors, expected = loads.problem.resources.rows["sector"], loads.expected.peak
        load, excess, is_full = peaks.load.astype(float), peaks.excess.astype(float), peaks.is_full.copy()
        load[sectors], excess[sectors] = expected.round(1), np.maximum(excess[sectors], expected - limits)
        is_full[sectors] |= (expected > 0) & (expected > limits - _AS_GOOD_AS_FULL)
        return replace(peaks, load=load, excess=excess, is_full=is_full)

    def load_by_slot(self, loads: Loads, planned: np.ndarray) -> np.ndarray:
        shown = planned.astype(float)
        shown[loads.problem.resources.rows["sector"]] = loads.expected.peak.round(1)
        return shown

    def through_the_day(self, loads: Loads, resource: int, planned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        resources = loads.problem.resources
        if resources.kinds[resource] != "sector":
            return super().through_the_day(loads, resource, planned)
        sector = resource - resources.rows["sector"].start
        return loads.expected.by_check[sector].ravel(), _sector_limits(loads.problem)[sector]

    def room(self, problem: Problem, resource: int, slots: slice, capacity: np.ndarray) -> Room:
        """This margin grows about as the root of the load, so a solved limit gives a rough new one."""
        resources = problem.resources
        if resources.kinds[resource] != "sector" or not capacity.all():
            return super().room(problem, resource, slots, capacity)
        stated, limit = resources.capacity[resource, slots], self.limits(problem)[resource, slots]
        if not (limit.all() and np.isfinite(limit).all()):
            return Room(float(capacity.min()), None)
        spread = (stated - limit) / np.sqrt(limit)
        limit = (np.sqrt(spread**2 / 4 + capacity) - spread / 2) ** 2
        return Room(float(capacity[limit.argmin()]), float(limit.min()), not np.array_equal(capacity, stated))

    def risk_that_counts(self, risk: float, low: float) -> float:
        """It aims just under the promise, so a short replay often lands a little above it by chance."""
        return low

    def own_limits(self, problem: Problem) -> pd.DataFrame:
        limits = problem.expected_limits
        return super().own_limits(problem) if limits is None else limit_table(problem, limits)

    def with_own_limits(self, problem: Problem, table: pd.DataFrame) -> Problem:
        """A slot that the table lacks has an infinite limit."""
        timeline, names = problem.timeline, pd.Index(problem.resources.names[problem.resources.rows["sector"]])
        limits = np.full((len(names), timeline.slots), np.inf)
        firsts, ends = (
            (timeline.minutes(table[end]) // timeline.slot_minutes).clip(0).astype(int) for end in ("start", "end")
        )
        sectors = names.get_indexer(table["sector"])
        for sector, first, end, limit in zip(sectors, firsts, ends, table["limit"], strict=True):
            if sector >= 0:
                limits[sector, first:end] = limit
        return replace(problem, expected_limits=limits)

    def own_limit_errors(self, problem: Problem, table: pd.DataFrame) -> Iterator[str]:
        """Each sector slot needs one limit, and none above its capacity."""
        resources, timeline, limits = problem.resources, problem.timeline, _sector_limits(problem)
        stated_minutes = (timeline.minutes(table["end"]) - timeline.minutes(table["start"])).sum()
        most = resources.capacity[resources.rows["sector"]] + resources.sector_capacity_error.mean.clip(0) + 0.5
        if lacking := int((~np.isfinite(limits)).sum()):
            yield f"the limits table gives no limit for {lacking:,} sector slots."
        elif stated_minutes / timeline.slot_minutes != limits.size:
            yield "the limits table has periods that overlap, or that are not of this scenario."
        elif too_high := int((limits > most + 0.01).sum()):
            yield f"the limits table is above the capacity in {too_high:,} sector slots."

    def own_overloads(self, loads: Loads) -> Iterator[str]:
        """What fixed flights load alone is no overload."""
        problem = loads.problem
        if (limits := problem.expected_limits) is None:
            return
        load, names = loads.expected.by_check, problem.resources.names[problem.resources.rows["sector"]]
        over = np.where(load > np.maximum(limits[:, :, None], loads.fixed.expected.by_check), load, 0).max(axis=2)
        times = [Moment.of(start, says_utc=False) for start in problem.timeline.slot_starts]
        for sector, slot in np.argwhere(over).tolist():
            yield Message(
                "sector {sector} at {time}: expected load {load:.3f}, limit {limit:.2f}.",
                sector=names[sector],
                time=times[slot],
                load=over[sector, slot],
                limit=limits[sector, slot],
            )

    def own_obstacles(self, loads: Loads, filed: Loads, flown: Loads) -> list[pd.DataFrame]:
        """A row for each sector whose expected load has no room for the flight's share, at the worst such check."""
        problem, own, limits = loads.problem, filed.expected.by_check, _sector_limits(loads.problem)
        others = loads.expected.by_check - flown.expected.by_check
        excess = others + own - limits[:, :, None]
        sectors, slots, checks = at = np.nonzero((own > 0) & (excess > 0))
        full = pd.DataFrame(
            {
                "resource": problem.resources.rows["sector"].start + sectors,
                "state": "full",
                "limit": limits[sectors, slots],
                "other_flights": others[at].round(2),
                "minute": loads.expected.minutes[slots, checks],
            }
        ).iloc[np.argsort(-excess[at])]
        worst = {column: (column, "first") for column in ("state", "limit", "other_flights")}
        return [full.groupby("resource", as_index=False).agg(**worst, first=("minute", "min"), last=("minute", "max"))]
