"""A replay's figures."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.size_limits import MAX_DRAWS
from atfm_core.common.wording import quoted
from atfm_core.files.atomic import write_output
from atfm_core.files.documents import json_bytes
from atfm_core.files.times import TIME_FORMAT
from atfm_core.files.writing import csv_bytes
from atfm_core.planning.plan_tables import slot_table
from atfm_core.planning.result import Result
from atfm_core.risk.replays.by_counts import CountsReplay
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import run_draws
from atfm_core.risk.replays.tally import Tally, mean_interval, share_interval
from atfm_core.risk.replays.worst_slot import WorstSlot, measured_again
from atfm_core.scenario.settings import Settings

REPLAY_FORMAT_VERSION = 3
REPLAY_FILE = "replay.json"
FIGURES = ("sector_violations", "merging_conflicts", "pairs_over_capacity", "worst_sector_overload_probability")
_NOISES: dict[str, type[FlightsReplay | CountsReplay]] = {"flights": FlightsReplay, "counts": CountsReplay}
_BANDS = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Replay:
    """What a plan did on many days with random errors.

    Attributes:
        summary: The four figures below, each with its 95% interval as `_low` and `_high`, and how they were drawn.
        slots: A row for each resource and slot with any load: its mean, its spread and its chance of overload.
    """

    summary: dict[str, Any]
    slots: pd.DataFrame

    @property
    def sector_violations(self) -> float:
        """How many sector slots were over capacity, on an average day."""
        return self.summary["sector_violations"]

    @property
    def merging_conflicts(self) -> float:
        """How many pairs of flights crossed a waypoint too close together, on an average day."""
        return self.summary["merging_conflicts"]

    @property
    def pairs_over_capacity(self) -> float:
        """How many pairs of flights shared a waypoint's slot beyond what its capacity allows, on an average day."""
        return self.summary["pairs_over_capacity"]

    @property
    def worst_sector_overload_probability(self) -> float:
        """The share of days on which the worst sector slot was over capacity, measured on fresh draws."""
        return self.summary["worst_sector_overload_probability"]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write replay.json and replay.csv.

        Args:
            path: A folder, or a name that ends in `.zip`. Only an earlier, unchanged replay is ever replaced.

        Returns:
            The path that was written.

        Raises:
            InputError: The place holds something else, or cannot be written.
        """
        return write_output(Path(path), {REPLAY_FILE: json_bytes(self.summary), "replay.csv": csv_bytes(self.slots)})

    def __repr__(self) -> str:
        return "<Replay: " + ", ".join(f"{name} {self.summary[name]:.3g}" for name in FIGURES) + ">"


def check_draws(draws: int) -> None:
    if not isinstance(draws, Integral) or not 1 <= draws <= MAX_DRAWS:
        raise InputError(f"draws must be a whole number from 1 to {MAX_DRAWS:,}, not {quoted(draws)}.")


def replay(
    result: Result,
    noise: str = "flights",
    *,
    draws: int = 1000,
    seed: int | None = None,
    progress: Callable[[int], None] | None = None,
    **errors: object,
) -> Replay:
    """Fly a plan on many days with random errors, and count its overloads and conflicts.

    Args:
        result: The plan.
        noise: `flights` disturbs departure times, speeds and sector capacities, and counts the loads again.
            `counts` adds the model's own errors to the planned loads.
        draws: How many days to fly.
        seed: By default, the scenario's. Plans that are replayed with one seed meet the same errors.
        progress: Called with the number of draws that are done.
        **errors: Other values for the settings of the replay, such as `error_distribution="empirical"`.

    Returns:
        The figures of the whole day, and of each resource and slot.

    Raises:
        InputError: An argument is out of its range, or names a setting that is not one of the replay's.

    Examples:
        >>> planned, filed = (atfm.solve(atfm.load("grid"), method) for method in ("fcfs", "as-filed"))
        >>> atfm.replay(planned, draws=100).sector_violations < atfm.replay(filed, draws=100).sector_violations
        True
    """
    if noise not in _NOISES:
        raise InputError(f"the noise must be 'flights' or 'counts', not {quoted(noise)}.")
    check_draws(draws)
    seed = result.scenario.settings.changed({} if seed is None else {"seed": seed}).seed
    for name in errors.keys() - (allowed := Settings.group("replay")):
        raise InputError(f"a replay can change only {', '.join(allowed)}; not {quoted(name)}.")
    day = PlannedDay.of(replace(result, scenario=result.scenario.with_settings(**errors)) if errors else result, seed)
    disturbed = _NOISES[noise](day)
    tally = run_draws(disturbed, range(draws), progress)
    return _replay_of(day, tally, measured_again(disturbed, tally, int(draws)), noise, int(draws))


def _replay_of(day: PlannedDay, tally: Tally, worst: WorstSlot, noise: str, draws: int) -> Replay:
    intervals = [
        *(mean_interval(total, squares, draws) for total, squares in tally.totals),
        (worst.risk, worst.low, worst.high),
    ]
    summary: dict[str, Any] = {
        "format_version": REPLAY_FORMAT_VERSION,
        "noise": noise,
        "draws": draws,
        "seed": day.seed,
    }
    if noise == "flights":
        summary |= {name: getattr(day.problem.settings, name) for name in Settings.group("replay")}
    for name, interval in zip(FIGURES, intervals, strict=True):
        summary |= {name + end: float(value) for end, value in zip(("", "_low", "_high"), interval, strict=True)}
    summary |= {"worst_sector": worst.sector, "worst_slot_start": worst.start and f"{worst.start:{TIME_FORMAT}}"}

    chosen = (tally.load_squared > 0) | (day.planned > 0)
    table = slot_table(
        day.problem, chosen, planned_load=day.planned, capacity=day.problem.resources.capacity, mean_load=tally.load
    )
    table["mean_load"] /= draws
    quantiles = tally.sector_quantiles(np.array(_BANDS) / 100, draws, *np.nonzero(chosen[day.sectors]))
    for band, values in zip(_BANDS, quantiles, strict=True):
        table[f"load_p{band:02}"] = pd.Series(values, table.index[table["kind"] == "sector"], float)
    for end, values in zip(("", "_low", "_high"), share_interval(tally.overloads[chosen], draws), strict=True):
        table[f"overload_probability{end}"] = values.round(6)
    return Replay(summary, table.replace(np.inf, np.nan))
