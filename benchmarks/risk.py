"""What tuning saves against one β for every sector and slot, and what a replay costs."""

import time
from pathlib import Path

import numpy as np

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from benchmarks.processes import SEEDS, apart, peak_megabytes, warm_up
from docs.generated import markdown_table

RISK, DRAWS = 0.05, 10_000


def _lowest_uniform(scenario: atfm.Scenario) -> tuple[float, float, float]:
    """The lowest β, its cost and its risk. A β that leaves the limits as they were is passed over."""
    seen = set()
    for beta in (np.arange(70, 100) / 100).tolist():
        uniform = scenario.with_settings(beta=beta)
        if (limits := build_problem(uniform).resources.limit.tobytes()) not in seen:
            seen.add(limits)
            result = atfm.solve(uniform)
            if (risk := atfm.replay(result, draws=DRAWS).worst_sector_overload_probability) <= RISK:
                return beta, result.cost, risk
    raise ValueError("no β meets the risk")


def _tuned(seed: int) -> list[str]:
    warm_up()
    scenario = atfm.load("asean").with_settings(seed=seed)
    tuned, (beta, cost, risk) = atfm.tune(scenario, RISK), _lowest_uniform(scenario)
    record = tuned.summary["tuning"]
    return [
        str(seed),
        f"{tuned.summary['seconds']:.0f}",
        "{replayed_risk:.2%} ({replayed_risk_low:.2%} to {replayed_risk_high:.2%})".format(**record),
        f"{tuned.cost:,.0f}",
        f"{beta:g}",
        f"{risk:.2%}",
        f"{cost:,.0f}",
        f"{1 - tuned.cost / cost:.0%}",
    ]


def tuning(_: Path | None) -> str:
    headers = ["Seed", "Tuning (s)", "Risk on fresh draws", "Cost", "Lowest uniform β", "Its risk", "Its cost", "Saved"]
    return markdown_table(headers, [apart(_tuned, seed) for seed in SEEDS])


def _replays() -> list[list[str]]:
    warm_up()
    result, rows = atfm.solve(atfm.load("asean")), []
    for draws in (1000, 20_000):
        began = time.perf_counter()
        atfm.replay(result, draws=draws)
        rows.append([f"{draws:,}", f"{time.perf_counter() - began:.1f}", f"{peak_megabytes():.0f}"])
    return rows


def replaying(_: Path | None) -> str:
    return markdown_table(["Draws of asean", "Time (s)", "Peak MB"], apart(_replays))
