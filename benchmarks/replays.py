"""What a replay costs beside the solve, on a sample and on a synthetic network of 8,100 sectors."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import atfm_core as atfm
from atfm_core.reporting.briefing import Briefing
from benchmarks.processes import apart, peak_megabytes, warm_up
from docs.generated import markdown_table

_SIDE, _AIRPORTS, _FLIGHTS = 90, 300, 5000


def write_large_network(folder: Path) -> None:
    """A square lattice with diagonals, where each waypoint's onward links make a sector."""
    random, (row, column) = np.random.default_rng(0), np.divmod(np.arange(_SIDE**2), _SIDE)
    points = pd.DataFrame({"waypoint": [f"W{n}" for n in range(_SIDE**2)], "lat": row / 3, "lon": column / 3})
    links = [
        (f"W{n}", f"W{n + _SIDE * down + right}", f"S{n}")
        for down, right in ((0, 1), (1, 0), (1, 1))
        for n in np.flatnonzero((row + down < _SIDE) & (column + right < _SIDE))
    ]
    near = random.choice(_SIDE**2, _AIRPORTS, replace=False)
    airports = points.iloc[near][["lat", "lon"]].add(0.1).assign(airport=[f"A{n}" for n in range(_AIRPORTS)])
    links += [(f"A{number}", f"W{n}", "") for number, n in enumerate(near)]
    apart_nm = np.hypot(row[near, None] - row[near], column[near, None] - column[near]) * 20
    pairs = random.choice(np.argwhere((apart_nm > 100) & (apart_nm < 600)), 1500)[random.integers(1500, size=_FLIGHTS)]
    flights = pd.DataFrame(np.char.add("A", pairs.astype(str)), columns=["origin", "destination"]).assign(
        flight=[f"F{n}" for n in range(_FLIGHTS)],
        aircraft="JET",
        departure=pd.Timestamp("2026-01-05") + pd.to_timedelta(random.integers(1440, size=_FLIGHTS), "min"),
    )
    tables = {
        "waypoints": points,
        "airports": airports,
        "links": pd.DataFrame(links, columns=["from", "to", "sector"]),
        "sectors": pd.DataFrame({"sector": [f"S{n}" for n in range(_SIDE**2)], "capacity": 9}),
        "aircraft": pd.DataFrame({"aircraft": ["JET"], "min_speed_kt": 420, "max_speed_kt": 480}),
        "flights": flights,
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "settings.toml").write_text("max_detour_minutes = 2\n")


def _timed(name: str, source: str) -> list[str]:
    warm_up()
    cells = [name]

    def step(work: Callable[[], Any]) -> Any:
        began, value = time.perf_counter(), work()
        cells.append(f"{time.perf_counter() - began:.1f} s, {peak_megabytes():.0f} MB")
        return value

    scenario = step(lambda: atfm.load(source))
    briefing = Briefing(step(lambda: atfm.solve(scenario)))
    step(lambda: briefing.worst_slot)
    step(lambda: briefing.replay)
    return [*cells, f"{briefing.draws:,}"]


def replaying(_: Path | None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        write_large_network(Path(folder))
        rows = [apart(_timed, "asean", "asean"), apart(_timed, "8,100 sectors, 5,000 flights", folder)]
    return markdown_table(["Case", "Load", "Solve", "Worst slot, 1,000 draws", "Every resource", "Its draws"], rows)
