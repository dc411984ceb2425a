"""Real days, from the file to the plan. Each import and each solve runs in a warm process of its own."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from atfm_core.risk.replays.worst_slot import worst_slot
from benchmarks.processes import apart, from_scratch, peak_megabytes, warm_up
from docs.generated import markdown_table
from sample_networks.rebuild import US_DAY, US_READING

_SHIFTS_MINUTES = (0, 7, 16)
_FRESH_DRAWS = 2000
_HEADINGS = [
    *("Case", "Import (s)", "Solve (s)", "First plan (s)", "Peak MB", "Gap"),
    *("Mean ground delay (min)", "Busiest sector", "Worst slot's risk"),
]


def _import(file: Path, choices: dict[str, Any], folder: Path) -> float:
    warm_up()
    began = time.perf_counter()
    atfm.import_schedule(file, **choices).save(folder)
    return time.perf_counter() - began


def tripled(scenario: atfm.Scenario) -> atfm.Scenario:
    """Three copies of each flight, some minutes apart, and three times every capacity."""
    flights, resources = scenario.flights, build_problem(scenario).resources
    copies = [
        flights.assign(
            flight=flights["flight"] + f"+{shift}", departure=flights["departure"] + np.timedelta64(shift, "m")
        )
        for shift in _SHIFTS_MINUTES
    ]
    usual = pd.Series(resources.capacity[:, 0], [resources.kinds, resources.names])
    links, rates = scenario.links, ["departures_per_hour", "arrivals_per_hour"]
    return scenario.with_tables(
        flights=pd.concat(copies),
        sectors=scenario.sectors.assign(capacity=3 * scenario.sectors["capacity"]),
        airports=scenario.airports.assign(**(3 * scenario.airports[rates])),
        waypoints=scenario.waypoints.assign(capacity=3 * usual["waypoint"].to_numpy()),
        links=links.assign(capacity=3 * usual["link"][links["from"] + ">" + links["to"]].to_numpy()),
    ).with_settings(time_limit_seconds=3 * scenario.settings.time_limit_seconds)


def _solve(source: str, is_tripled: bool) -> tuple[float, float, list[str]]:
    """The time, the memory, and the cells of the table from the solve's time on."""
    warm_up()
    scenario = from_scratch(tripled(atfm.load(source)) if is_tripled else atfm.load(source))
    plans, began = [], time.perf_counter()
    result = atfm.solve(scenario, progress=lambda news: plans.append(time.perf_counter()) if news.cost else None)
    seconds, megabytes = time.perf_counter() - began, peak_megabytes()
    filed = atfm.solve(scenario.with_settings(margins="fixed"), "as-filed").loads
    worst, summary = worst_slot(result, _FRESH_DRAWS), result.summary
    cells = [
        *(f"{seconds:.0f}", f"{plans[0] - began:.0f}", f"{megabytes:,.0f}", f"{result.gap:.1%}"),
        f"{summary['mean_departure_delay_minutes']:.1f}",
        str(filed.query("kind == 'sector'")["load"].max()),
        f"{worst.risk:.1%} ({worst.low:.1%} to {worst.high:.1%})",
    ]
    return seconds, megabytes, cells


def real_days(files: list[Path] | None) -> str:
    """`files` are the US schedule of 1 January 2015, awy.dat and the boundaries, which are not in this repository."""
    with tempfile.TemporaryDirectory() as scratch:
        seconds, megabytes, cells = apart(_solve, "usa", False)
        rows = [["`usa`", f"{apart(_import, US_DAY, US_READING, Path(scratch, 'usa')):.0f}", *cells]]
        more_seconds, more_megabytes, cells = apart(_solve, "usa", True)
        rows.append(["Three copies of `usa`", "", *cells])
        if files:
            schedule, airways, sectors = files
            took = apart(_import, schedule, {"airways": airways, "sectors": sectors}, folder := Path(scratch, "real"))
            rows.append(["1 January 2015, on real airways", f"{took:.0f}", *apart(_solve, str(folder), False)[2]])
    ratios = f"{more_seconds / seconds:.1f} times the time and {more_megabytes / megabytes:.1f} times the memory"
    return f"{markdown_table(_HEADINGS, rows)}\n\nThree copies take {ratios} of one."
