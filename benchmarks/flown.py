"""What a plan is worth on the flown day, and what flying it takes."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import atfm_core as atfm
from atfm_core.risk.replays.worst_slot import worst_slot
from benchmarks.processes import apart, peak_megabytes
from docs.generated import markdown_table

_DAYS = 1000
_SHOWN = ("Slots", "Waiting for a slot (min)", "Runway queue (min)", "Holding (min)", "Cost to airlines (€)")


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _solved_and_compared(folder: Path) -> str:
    result = atfm.solve(atfm.load("usa"))
    result.save(folder)
    compared = atfm.compare(result, draws=_DAYS)
    words = compared.in_words.loc[[*_SHOWN, "Sector overloads", "Worst risk of overload"]]
    table = markdown_table(["A day", *words.columns], [list(row) for row in words.itertuples()])
    return "\n\n".join([table, " ".join(compared.verdict)])


def _against_the_replay(folder: Path) -> str:
    result = atfm.load_result(folder)
    atfm.fly(result, draws=10)
    replaying, flying = _seconds(partial(worst_slot, result, _DAYS)), _seconds(partial(atfm.fly, result, draws=_DAYS))
    return (
        f"{_DAYS:,} flown days take {flying:.1f} s and {peak_megabytes():,.0f} MB: {flying / replaying:.1f} times as "
        "long as that many replays of the worst slot."
    )


def _shuttles(airports: int) -> atfm.Result:
    """Pairs of airports with a sector between them, and 50 aircraft that fly each pair four times."""
    names, random = np.array([f"A{number}" for number in range(airports)]), np.random.default_rng(0)
    tail, leg = np.divmod(np.arange(100 * airports), 4)
    origin = 2 * (tail // 50) + (tail + leg) % 2
    minutes = random.integers(360, 720, tail.max() + 1)[tail] + 130 * leg
    flights = {"origin": names[origin], "destination": names[origin ^ 1], "aircraft": "A320", "tail": tail}
    tables = {
        "airports": {"airport": names, "lat": np.arange(airports) // 2 / 2, "lon": np.arange(airports) % 2 * 8}
        | {"departures_per_hour": 12, "arrivals_per_hour": 12},
        "waypoints": {"waypoint": [], "lat": [], "lon": []},
        "links": {"from": names[::2], "to": names[1::2], "sector": np.char.add("S", names[::2])},
        "sectors": {"sector": np.char.add("S", names[::2]), "capacity": 25},
        "aircraft": {"aircraft": ["A320"], "min_speed_kt": 420, "max_speed_kt": 480},
        "flights": {
            "flight": np.arange(len(tail)),
            "departure": pd.Timestamp("2026-01-05") + pd.to_timedelta(minutes, "min"),
        }
        | flights,
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in tables.items():
            pd.DataFrame(columns).to_csv(Path(folder, f"{name}.csv"), index=False)
        return atfm.solve(atfm.load(folder), "as-filed")


def _scale() -> str:
    small, large = _shuttles(20), _shuttles(200)
    atfm.fly(small, draws=10)
    seconds = [_seconds(partial(atfm.fly, each, draws=_DAYS)) for each in (small, large)]
    return f"Ten times the flights on ten times the runways take {seconds[1] / seconds[0]:.1f} times as long."


def flown_day(_: Path | None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan")
        return f"{apart(_solved_and_compared, plan)}\n\n{apart(_against_the_replay, plan)} {apart(_scale)}"
