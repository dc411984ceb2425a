"""The reference cases by every method, and solving again after a small change."""

import tempfile
import time
from pathlib import Path
from statistics import median

import pandas as pd

import atfm_core as atfm
from atfm_core.planning.summary import SHORT_OF_THE_GAP
from benchmarks.baseline import baseline
from benchmarks.processes import SEEDS, apart, from_scratch, peak_megabytes, warm_up
from docs.generated import markdown_table

REFERENCE = {
    "minute": pd.read_csv(Path(__file__).with_name("reference-minute.csv")),
    "slot": pd.read_csv(Path(__file__).with_name("reference.csv")),
}
REGION = "asean-region"
_BASELINE_SECONDS = 30
_HEURISTICS = "mwis", "regulations", "fcfs"


def _solved(scenario: atfm.Scenario, start: atfm.Result | None = None) -> dict:
    """The summary, with the (seconds, cost) of each report of progress."""
    reports: list[atfm.Progress] = []
    result = atfm.solve(scenario, start=start, progress=reports.append)
    return result.summary | {"plans": [(now.seconds, now.cost) for now in reports if now.cost is not None]}


def _case(source: str, beta: float, counting: str, with_others: bool) -> dict:
    warm_up()
    scenario = atfm.load(source).with_settings(beta=beta, counting=counting)
    seeded = [scenario.with_settings(seed=seed) for seed in SEEDS]
    runs = {"optimal": [_solved(from_scratch(each)) for each in seeded], "megabytes": peak_megabytes()}
    if with_others:
        limited = from_scratch(scenario.with_settings(time_limit_seconds=_BASELINE_SECONDS))
        runs["baseline"] = baseline(limited, _median(runs["optimal"], "cost")).summary
    return runs


def _median(runs: list[dict], figure: str) -> float:
    return median(run[figure] for run in runs)


def _against(cost: float, best_known: float) -> str:
    return f"{cost / best_known - 1:+.1%}" if best_known else f"{cost:,.0f}"


def _our_row(runs: dict, best_known: float) -> list[str]:
    optimal = runs["optimal"]
    cost, worst = _median(optimal, "cost"), max(run["cost"] for run in optimal)
    return [
        f"{_median(optimal, 'seconds'):.1f}",
        f"{_median(optimal, 'gap'):.1%}",
        f"{sum(run['status'] in SHORT_OF_THE_GAP for run in optimal)} of {len(optimal)}",
        f"{cost:,.0f}",
        "" if pd.isna(best_known) else f"{_against(cost, best_known)}, {_against(worst, best_known)}",
        f"{_median(optimal, 'lower_bound'):,.0f}",
        f"{runs['megabytes']:.0f}",
    ]


def _others_row(runs: dict) -> list[str]:
    cost, other = _median(runs["optimal"], "cost"), runs["baseline"]
    ratio = other["seconds"] / _median(runs["optimal"], "seconds")
    if other["cost"] <= cost:
        reach = f"{ratio:.1f}"
    else:
        reach = f"over {ratio:.1f}" if other["status"] == "time_limit" else "never"
    return [reach, _against(other["cost"], cost)]


def _tables(counting: str, region: Path | None) -> tuple[str, dict[str, list[dict]]]:
    """The two tables of one counting, and the default method's runs by case."""
    known = {(case.scenario, case.beta): case.best_known_cost for case in REFERENCE[counting].itertuples()}
    known.setdefault((REGION, 0.9), float("nan"))
    ours, others, optimal = [], [], {}
    for (scenario, beta), best_known in known.items():
        if scenario == REGION and not region:
            continue
        name, is_region = f"{scenario} {beta:g}", scenario == REGION
        runs = apart(_case, str(region) if is_region else scenario, beta, counting, not is_region)
        optimal[name] = runs["optimal"]
        ours.append([name, *_our_row(runs, best_known)])
        if not is_region:
            others.append([name, *_others_row(runs)])
        print(ours[-1], others[-1], flush=True)
    headers = ["Time (s)", "Proven gap", "Short of 1%", "Cost", "Against best known: median, worst", "Bound", "Peak MB"]
    other_headers = ["Baseline's time to our cost, ÷ ours", "Its cost at the end"]
    tables = markdown_table(["Case and β", *headers], ours), markdown_table(["Case and β", *other_headers], others)
    return "\n\n".join(tables), optimal


def reference_cases(region: Path | None) -> str:
    (minute_tables, by_minute), (slot_tables, by_slot) = _tables("minute", region), _tables("slot", region)
    asean, seconds = by_minute["asean 0.9"], _median(by_minute["asean 0.9"], "seconds")
    slot_optimum = _median(by_slot["asean 0.9"], "lower_bound")
    beaten = median(next(at for at, cost in run["plans"] if cost < slot_optimum) for run in asean)
    ratios = (
        f"asean at 0.9 takes {seconds / _median(by_slot['asean 0.9'], 'seconds'):.1f} times as long by minute as by "
        f"slot. After {beaten:.1f} s it has a plan that is cheaper than any by slot can be."
    )
    if region:
        ratios += f" {REGION} takes {_median(by_minute[f'{REGION} 0.9'], 'seconds') / seconds:.0f} times as long."
    return "\n\n".join(["### By minute", minute_tables, ratios, "### By slot", slot_tables])


def _heuristic_rows() -> list[list[str]]:
    warm_up()
    atfm.solve(atfm.load("grid"), "mwis")
    rows = []
    for counting, cases in REFERENCE.items():
        for case in cases[cases["scenario"] != REGION].itertuples():
            scenario = atfm.load(case.scenario).with_settings(beta=case.beta, counting=counting)
            rows.append([f"{case.scenario} {case.beta:g}, by {counting}", f"{case.best_known_cost:,.0f}"])
            for method in _HEURISTICS:
                summary = atfm.solve(from_scratch(scenario), method).summary
                rows[-1].append("{cost:,.0f}; {cancelled} cancelled; {seconds:.1f} s".format(**summary))
    return rows


def heuristics(_: Path | None) -> str:
    headers = ["Case and β", "Best known cost", *(f"`{method}`" for method in _HEURISTICS)]
    return markdown_table(headers, apart(_heuristic_rows))


def _practice_rows() -> list[list[str]]:
    warm_up()
    scenario = atfm.load("usa").with_settings(margins="fixed", beta=0.5)
    figures = "total_delay_minutes", "greatest_delay_minutes", "rerouted", "cancelled"
    rows = [["Target", "at most 31,000", "", "0", "0", "under 10"]]
    for method in ("regulations", "fcfs"):
        began = time.process_time()
        summary = atfm.solve(from_scratch(scenario), method).summary
        seconds = time.process_time() - began
        rows.append([f"`{method}`", *(f"{summary[name]:,.0f}" for name in figures), f"{seconds:.1f}"])
    return rows


def todays_practice(_: Path | None) -> str:
    headers = ["Method", "Ground delay (min)", "Longest (min)", "Rerouted", "Cancelled", "Processor time (s)"]
    return markdown_table(headers, apart(_practice_rows))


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
        warm = [*map(_solved, seeded, starts)]
        after, scratch = _median(warm, "seconds"), _median(cold, "seconds")
        cost = _against(_median(warm, "cost"), _median(cold, "cost"))
        rows.append([name, f"{after:.1f}", f"{scratch:.1f}", f"{after / scratch:.2f}", cost])
    return rows


def solving_again(_: Path | None) -> str:
    headers = ["Change to asean at 0.9", "After a solve (s)", "From scratch (s)", "Ratio", "Cost against from scratch"]
    return markdown_table(headers, apart(_small_changes))


def _warm_up_seconds() -> float:
    began = time.perf_counter()
    warm_up()
    return time.perf_counter() - began


def compilation(_: Path | None) -> str:
    with tempfile.TemporaryDirectory() as cache:
        first, later = (apart(_warm_up_seconds, NUMBA_CACHE_DIR=cache) for _ in range(2))
    return f"A process's first solves and replay take {first:.0f} s with compiling, and {later:.1f} s from the cache."
