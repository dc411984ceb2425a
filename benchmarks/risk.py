"""Whether margins from flights keep their promise, what they save against fixed ones, and what a replay costs."""

from pathlib import Path

import numpy as np
import pandas as pd

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from atfm_core.risk.replays.worst_slot import worst_slot
from benchmarks.processes import SEEDS, apart, from_scratch, warm_up
from docs.generated import markdown_table

RISK, DRAWS, DRAWS_OF_A_REAL_DAY = 0.05, 10_000, 1000
_HALVED = {"kind": "sector", "name": "WSJC", "start": "2026-01-05 06:00", "end": "2026-01-05 08:00", "capacity": 7.5}


def _warm_up() -> None:
    warm_up()
    atfm.solve(atfm.load("grid").with_settings(margins="flights", gap=0.2, beta=0.5))


def _judged(name: str, result: atfm.Result, draws: int) -> list[str]:
    worst, promise = worst_slot(result, draws), 1 - result.scenario.settings.beta_sector
    return [
        name,
        f"{result.summary['seconds']:.1f}",
        f"{result.cost:,.0f}",
        f"{result.gap:.1%}",
        str(result.summary["cancelled"]),
        f"{promise:.0%}",
        f"{worst.risk:.2%} ({worst.low:.2%} to {worst.high:.2%})",
        f"{worst.risk / promise:.2f}",
    ]


def _sample(name: str, beta: float) -> list[str]:
    _warm_up()
    return _judged(name, atfm.solve(atfm.load(name).with_settings(margins="flights", beta_sector=beta)), DRAWS)


def _halved_sector() -> tuple[list[list[str]], str]:
    _warm_up()
    scenario, rows, peaks = atfm.load("asean").with_tables(events=pd.DataFrame([_HALVED])), [], {}
    for margins in ("flights", "fixed"):
        result = atfm.solve(scenario.with_settings(margins=margins))
        rows.append(_judged("asean, WSJC halved" + (", fixed margins" if margins == "fixed" else ""), result, DRAWS))
        peaks[margins] = result.loads.query("name == 'WSJC' and capacity == 7.5")["load"].sum() / 12
    words = (
        "While WSJC's capacity is halved to 7.5 for two hours, its planned peak in a slot averages {flights:.1f} "
        "aircraft with margins from flights, and {fixed:.1f} with fixed ones."
    )
    return rows, words.format(**peaks)


def _real_day(name: str, margins: str) -> list[str]:
    _warm_up()
    result = atfm.solve(atfm.load(name).with_settings(margins=margins))
    return _judged(name + (", fixed margins" if margins == "fixed" else ""), result, DRAWS_OF_A_REAL_DAY)


def promises(_: Path | None) -> str:
    rows = [apart(_sample, name, beta) for name in ("asean", "asean-double") for beta in (0.9, 0.95, 0.98)]
    halved, words = apart(_halved_sector)
    rows += [*halved, apart(_real_day, "new-york", "flights"), apart(_real_day, "usa", "fixed")]
    headers = ["Case", "Time (s)", "Cost", "Gap", "Cancelled", "Promise", "Worst slot's risk", "÷ promise"]
    return f"{markdown_table(headers, rows)}\n\n{words}"


def _cheapest_fixed(scenario: atfm.Scenario) -> tuple[float, float, float]:
    """The lowest β_S that meets the risk, with its cost and risk. One that moves no limit is passed over."""
    seen = set()
    for beta in (np.arange(70, 100) / 100).tolist():
        fixed = scenario.with_settings(beta_sector=beta)
        if (limits := build_problem(fixed).resources.limit.tobytes()) not in seen:
            seen.add(limits)
            result = atfm.solve(fixed)
            if (risk := worst_slot(result, DRAWS).risk) <= RISK:
                return beta, result.cost, risk
    raise ValueError("no β meets the risk")


def _tuned(seed: int) -> list[str]:
    _warm_up()
    scenario = atfm.load("asean").with_settings(seed=seed)
    tuned, (beta, cost, risk) = atfm.tune(from_scratch(scenario), RISK), _cheapest_fixed(scenario)
    return [
        str(seed),
        f"{tuned.summary['seconds']:.1f}",
        "{replayed_risk:.2%} ({replayed_risk_low:.2%} to {replayed_risk_high:.2%})".format(**tuned.summary["tuning"]),
        f"{tuned.cost:,.0f}",
        f"{beta:g}",
        f"{risk:.2%}",
        f"{cost:,.0f}",
        f"{tuned.cost / cost:.2f}",
    ]


def tuning(_: Path | None) -> str:
    headers = ["Seed", "In all (s)", "Risk on fresh draws", "Cost", "Lowest fixed β_S", "Its risk", "Its cost"]
    return markdown_table([*headers, "Ratio of costs"], [apart(_tuned, seed) for seed in SEEDS])
