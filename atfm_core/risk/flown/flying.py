"""A plan's figures on the day as it is flown."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise, starmap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.files.atomic import write_output
from atfm_core.files.documents import json_bytes
from atfm_core.files.sources import PathLike
from atfm_core.files.times import TIME_FORMAT
from atfm_core.files.writing import csv_bytes
from atfm_core.planning.result import Result
from atfm_core.risk.flown.engine import HOLDING_PERIOD_MINUTES, OF_A_DAY, OF_A_FLIGHT, Engine, Totals
from atfm_core.risk.flown.lateness import read_lateness
from atfm_core.risk.flown.trips import NO_FLIGHT
from atfm_core.risk.replays.replay import check_draws
from atfm_core.risk.replays.tally import Z_95, share_interval
from atfm_core.scenario.settings import Settings

FLOWN_FORMAT_VERSION = 3
FLOWN_FILE = "flown.json"
WORST_RISK = "worst_sector_overload_probability"
FIGURES = (*OF_A_DAY, WORST_RISK)
ENDS = ("", "_low", "_high")
_THREADS, _BLOCKS = 2, 10


@dataclass(frozen=True, eq=False, repr=False)
class FlownDay:
    """What a plan did on many days with slots, late aircraft, runway queues and holding. Times are UTC.

    Attributes:
        summary: The mean of each figure over the days, with its 95% interval as `_low` and `_high`.
        days: A row for each day, with its totals.
        flights: A row for each flight that flies, with its means, and the `inbound` flight of its aircraft.
        holding: The mean minutes of holding at each airport, by the quarter of an hour in which the flights arrive.
    """

    summary: dict[str, Any]
    days: pd.DataFrame
    flights: pd.DataFrame
    holding: pd.DataFrame

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write flown.json and the three tables, to a folder or a zip. Only an earlier, unchanged one is replaced."""
        tables = {f"flown_{name}.csv": csv_bytes(getattr(self, name)) for name in ("days", "flights", "holding")}
        return write_output(Path(path), {FLOWN_FILE: json_bytes(self.summary)} | tables)

    def __repr__(self) -> str:
        return "<FlownDay of {method}: €{cost_eur:,.0f} a day, over {draws:,} days>".format(**self.summary)


def fly(
    result: Result,
    *,
    draws: int = 1000,
    seed: int | None = None,
    lateness: pd.DataFrame | PathLike | None = None,
    progress: Callable[[int], None] | None = None,
) -> FlownDay:
    """Fly a plan on many days: flights wait for their slots and their aircraft, and queue for the runways.

    Args:
        result: The plan, from any method or from `evaluate`.
        draws: How many days to fly.
        seed: By default, the scenario's. Plans that are flown with one seed meet the same errors.
        lateness: A table of `flight` and `minutes`, or its file. One day is then flown, with those and no random error.
        progress: Called with the number of days that are done.

    Returns:
        The delays, overloads and cost in euros, of the whole day and of each flight.

    Raises:
        InputError: An argument is out of its range, or `lateness` has an unknown flight or a bad cell.

    Examples:
        >>> plan = atfm.solve(atfm.load("shuttles"), "fcfs")
        >>> atfm.fly(plan, draws=20).summary["knock_on_minutes"] > 0
        True
    """
    check_draws(draws)
    settings = result.scenario.settings.changed({} if seed is None else {"seed": seed})
    minutes, notes = (None, []) if lateness is None else read_lateness(lateness, result.scenario.flights["flight"])
    draws = int(draws) if lateness is None else 1
    engine, done, counting = Engine(result, settings.seed, minutes), [0], threading.Lock()

    def count(days: int) -> None:
        with counting:
            done[0] += days
            if progress:
                progress(done[0])

    # Always these blocks of days, so that no figure depends on the number of cores.
    edges = [draws * block // _BLOCKS for block in range(_BLOCKS + 1)]
    with ThreadPoolExecutor(_THREADS) as threads:
        blocks = list(threads.map(partial(engine.run, on_batch=count), filter(None, starmap(range, pairwise(edges)))))
    days = pd.DataFrame(np.vstack([block.by_day for block in blocks]), columns=list(OF_A_DAY))
    summary = {
        "format_version": FLOWN_FORMAT_VERSION,
        "method": result.method,
        "draws": draws,
        "seed": settings.seed,
        **{name: getattr(settings, name) for group in ("replay", "flown") for name in Settings.group(group)},
        "slots": int(engine.trips.table["has_slot"].sum()),
        "cancelled": len(result.schedule) - len(engine.trips.flights),
        **{name + end: value for name in OF_A_DAY for end, value in zip(ENDS, interval(days[name]), strict=True)},
        **_worst_slot(engine, blocks, is_random=lateness is None),
        "notes": notes,
    }
    flights = np.sum([block.by_flight for block in blocks], axis=0) / draws
    holding = np.sum([block.holding for block in blocks], axis=0) / draws
    return FlownDay(summary, days.round(2), _flight_table(engine, flights), _holding_table(engine, holding))


def interval(by_day: pd.Series) -> tuple[float, float, float]:
    """The mean, with its 95% interval. What is never negative stays so."""
    mean, half = float(by_day.mean()), Z_95 * float(by_day.sem()) if len(by_day) > 1 else 0.0
    return mean, max(mean - half, 0) if by_day.min() >= 0 else mean - half, mean + half


def _worst_slot(engine: Engine, blocks: list[Totals], is_random: bool) -> dict[str, Any]:
    """Each block of days measures the slot that the others pick, as the worst of many has been unlucky as well."""
    draws, overloads, problem = sum(len(block.by_day) for block in blocks), 0, engine.day.problem
    where: dict[str, Any] = {"worst_sector": None, "worst_slot_start": None}
    if (in_all := reduce(np.add, (block.overload_chances for block in blocks))).any():
        for block in blocks:
            others = in_all - block.overload_chances
            overloads += block.overloads.flat[(others if others.any() else in_all).argmax()]
        sector, slot = np.unravel_index(in_all.argmax(), in_all.shape)
        start = problem.timeline.slot_starts[slot].item()
        where = {"worst_sector": problem.resources.names[sector], "worst_slot_start": f"{start:{TIME_FORMAT}}"}
    risks: Any = share_interval(np.array(overloads), draws) if is_random else [overloads] * 3
    return {WORST_RISK + end: float(value) for end, value in zip(ENDS, risks, strict=True)} | where


def _flight_table(engine: Engine, means: np.ndarray) -> pd.DataFrame:
    trips, flights = engine.trips, engine.day.result.scenario.flights.iloc[engine.trips.flights]
    inbound, has_next = np.full(len(flights), "", object), trips.table["next_flight"] != NO_FLIGHT
    inbound[trips.table["next_flight"][has_next]] = flights["flight"].to_numpy()[has_next]
    table = flights[["flight", "origin", "destination"]].assign(
        inbound=pd.array(inbound, "str"),
        scheduled_departure=engine.timeline.times(trips.table["scheduled"]),
        has_slot=trips.table["has_slot"] == 1,
        **dict(zip(OF_A_FLIGHT, means.round(3), strict=True)),
    )
    return table.sort_index().reset_index(drop=True)


def _holding_table(engine: Engine, means: np.ndarray) -> pd.DataFrame:
    airports, periods = np.nonzero(means)
    return pd.DataFrame(
        {
            "airport": engine.day.result.scenario.airports["airport"].array[airports],
            "period_start": engine.timeline.times(periods * HOLDING_PERIOD_MINUTES),
            "holding_minutes": means[airports, periods].round(3),
        }
    )
