"""The reference cases by every method, and solving again after a small change."""

import tempfile
import time
from pathlib import Path
from statistics import median

import pandas as pd

import atfm_core as atfm
from benchmarks.baseline import baseline
from benchmarks.processes import SEEDS, apart, from_scratch, peak_megabytes, warm_up
from docs.generated import markdown_table

REFERENCE = pd.read_csv(Path(__file__).with_name("reference.csv"))
REGION = "asean-region"
_PROVEN = ("optimal", "gap_reached")


def _solved(scenario: atfm.Scenario, start: atfm.Result | None = None) -> dict:
    plans: list[float] = []
    result = atfm.solve(scenario, start=start, progress=lambda now: now.cost is None or plans.append(now.seconds))
    return result.summary | {"first_plan": plans[0]}


def _case(source: str, beta: float, with_baseline: bool) -> dict[str, list[dict]]:
    warm_up()
    scenario = atfm.load(source).with_settings(beta=beta)
    seeded = [scenario.with_settings(seed=seed) for seed in SEEDS]
    runs = {"optimal": [_solved(from_scratch(each)) | {"megabytes": peak_megabytes()} for each in seeded]}
    runs["baseline"] = []
    for each in seeded if with_baseline else ():
        runs["baseline"].append(baseline(from_scratch(each)).summary)
        if runs["baseline"][0]["status"] not in _PROVEN:  # more seeds would only wait out the limit again
            break
    for method in ("mwis", "fcfs"):
        try:
            runs[method] = [atfm.solve(from_scratch(scenario), method).summary]
        except atfm.InputError:  # too large for it
            runs[method] = []
    return runs


def _time_to_proof(runs: list[dict]) -> str:
    proven = [run["seconds"] for run in runs if run["status"] in _PROVEN]
    if 2 * len(proven) < len(runs):
        return f"no: {median(run['gap'] for run in runs):.1%}"
    return f"{median(run['seconds'] for run in runs):.1f}" + f" ({len(proven)} of {len(runs)})" * (
        len(proven) < len(runs)
    )


def _against(cost: float, best_known: float) -> str:
    return f"{cost / best_known - 1:+.1%}" if best_known else f"{cost:,.0f}"


def reference_cases(region: Path | None) -> str:
    ours, others, seconds = [], [], {}
    for case in REFERENCE.itertuples():
        if case.scenario == REGION and not region:
            continue
        runs = apart(
            _case, str(region) if case.scenario == REGION else case.scenario, case.beta, case.scenario != REGION
        )
        optimal, name, known = runs["optimal"], f"{case.scenario} {case.beta:g}", case.best_known_cost
        costs = sorted(run["cost"] for run in optimal)
        seconds[name] = {method: median(run["seconds"] for run in made) for method, made in runs.items() if made}
        ours.append(
            [
                name,
                _time_to_proof(optimal),
                f"{max(run['first_plan'] for run in optimal):.2f}",
                f"{median(costs):,.0f}",
                f"{_against(median(costs), known)}, {_against(costs[-1], known)}",
                f"{median(run['lower_bound'] for run in optimal):,.0f}",
                f"{optimal[-1]['megabytes']:.0f}",
            ]
        )
        cells = [_time_to_proof(runs["baseline"]) if runs["baseline"] else "not run"]
        cells.append(_against(median(run["cost"] for run in runs["baseline"]), known) if runs["baseline"] else "")
        for method in ("mwis", "fcfs"):
            cells += [f"{run['seconds']:.1f} s, {_against(run['cost'], known)}" for run in runs[method]] or ["refused"]
        others.append([name, *cells])
        print(ours[-1], cells, flush=True)
    asean = seconds["asean 0.9"]
    ratios = f"On asean at 0.9 the baseline runs {asean['baseline'] / asean['optimal']:.1f} times as long as `optimal`."
    if region:
        ratios += (
            f" {REGION} takes {seconds[f'{REGION} 0.9']['optimal'] / asean['optimal']:.0f} times as long as asean."
        )
    headers = ["Case and β", "To a proven 1% (s)", "First plan (s)", "Cost", "Against best known: median, worst"]
    return "\n\n".join(
        [
            markdown_table([*headers, "Bound", "Peak MB"], ours),
            markdown_table(["Case and β", "Baseline, to 1% (s)", "Its cost", "`mwis`", "`fcfs`"], others),
            ratios,
        ]
    )


def _small_changes() -> list[list[str]]:
    warm_up()
    asean = atfm.load("asean")

    def with_event(kind: str, name: str, capacity: float) -> atfm.Scenario:
        event = {
            "kind": kind,
            "name": name,
            "start": "2026-01-05 06:00",
            "end": "2026-01-05 08:00",
            "capacity": capacity,
        }
        return asean.with_tables(events=pd.DataFrame([event]))

    changes = {
        "β_S to 0.85": asean.with_settings(beta_sector=0.85),
        "β_S to 0.92": asean.with_settings(beta_sector=0.92),
        "Link β to 0.99": asean.with_settings(beta_link=0.99),
        "WSJC at 12 for two hours": with_event("sector", "WSJC", 12),
        "WSJC at 7.5 for two hours": with_event("sector", "WSJC", 7.5),
        "Waypoint VKL closed for two hours": with_event("waypoint", "VKL", 0),
    }
    starts, rows = [atfm.solve(asean.with_settings(seed=seed)) for seed in SEEDS], []
    for name, scenario in changes.items():
        seeded = [scenario.with_settings(seed=seed) for seed in SEEDS]
        cold = [_solved(from_scratch(each)) for each in seeded]
        rows.append([name, _time_to_proof([*map(_solved, seeded, starts)]), _time_to_proof(cold)])
    return rows


def solving_again(_: Path | None) -> str:
    return markdown_table(["Change to asean at 0.9", "After a solve (s)", "From scratch (s)"], apart(_small_changes))


def _warm_up_seconds() -> float:
    began = time.perf_counter()
    warm_up()
    return time.perf_counter() - began


def compilation(_: Path | None) -> str:
    with tempfile.TemporaryDirectory() as cache:
        first, later = (apart(_warm_up_seconds, NUMBA_CACHE_DIR=cache) for _ in range(2))
    return f"A process's first solves and replay take {first:.0f} s with compiling, and {later:.1f} s from the cache."
