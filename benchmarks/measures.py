"""What measures, filed routes and rotations add to a solve, and what a re-plan saves against one."""

from pathlib import Path
from statistics import median

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from benchmarks.managed_asean import managed_asean, with_a_cut
from benchmarks.processes import SEEDS, apart, from_scratch, warm_up
from docs.generated import markdown_table

_NOW = "2026-01-05 04:00"  # two hours before the cut


def _seconds(results: list[atfm.Result]) -> float:
    return median(result.summary["seconds"] for result in results)


def _managed() -> str:
    warm_up()
    plain, managed, solved = atfm.load("asean"), managed_asean(), {}
    for seed in SEEDS:
        for scenario in (plain, managed):
            result = atfm.solve(from_scratch(scenario.with_settings(seed=seed)))
            solved.setdefault(scenario is managed, []).append(result)
    name = f"With 4 measures, filed routes and {len(build_problem(managed).connections)} connections"
    cases = {"asean": solved[False], name: solved[True]}
    cases |= {f"The same, by `{method}`": [atfm.solve(managed, method)] for method in ("mwis", "regulations", "fcfs")}
    rows = [
        [
            name,
            f"{_seconds(results):.1f}",
            f"{_seconds(results) / _seconds(solved[False]):.2f}",
            f"{median(result.cost for result in results):,.0f}",
            f"{max(result.gap or 0 for result in results):.1%}" if results[0].gap else "",
            *(f"{median(result.summary[figure] for result in results):,}" for figure in ("rerouted", "cancelled")),
        ]
        for name, results in cases.items()
    ]
    return markdown_table(["Case", "Time (s)", "÷ asean's", "Cost", "Greatest gap", "Rerouted", "Cancelled"], rows)


def _moved(result: atfm.Result, earlier: atfm.Result) -> int:
    columns = ["departure", "route"]
    return len(result.schedule[columns].compare(earlier.schedule[columns]))


def _replanned(capacity: float) -> list[str]:
    warm_up()
    fresh, again, moved = [], [], []
    for seed in SEEDS:
        earlier = atfm.solve(atfm.load("asean").with_settings(seed=seed))
        cut = with_a_cut(earlier.scenario, capacity)
        fresh.append(atfm.solve(from_scratch(cut)))
        again.append(atfm.replan(earlier, _NOW, scenario=cut))
        moved.append([_moved(results[-1], earlier) for results in (fresh, again)])
    by_fresh, by_replan = map(median, zip(*moved, strict=True))
    return [
        f"15 to {capacity:g}",
        f"{_seconds(again):.1f} of {_seconds(fresh):.1f}",
        f"{_seconds(again) / _seconds(fresh):.2f}",
        f"{by_replan} of {by_fresh}",
        f"{by_replan / by_fresh:.2f}",
        " against ".join(f"{median(r.summary['estimated_cost_eur'] for r in results):,}" for results in (again, fresh)),
    ]


def managing(_: Path | None) -> str:
    return apart(_managed)


def replanning(_: Path | None) -> str:
    headers = ["WSJC's capacity", "Time (s)", "Ratio", "Flights moved", "Ratio", "Estimate (€)"]
    return markdown_table(headers, [apart(_replanned, capacity) for capacity in (12, 10, 7.5)])
