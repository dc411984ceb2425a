import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import atfm_core as atfm
from atfm_core.methods.optimal import master
from tests.support.oracle import Oracle

with (Path(__file__).parents[2] / "benchmarks" / "reference.csv").open() as stream:
    REFERENCE = {(row["scenario"], float(row["beta"])): row for row in csv.DictReader(stream)}


def sample(name, **settings):
    return atfm.load(name).with_settings(**{"time_limit_seconds": 300} | settings)


@pytest.mark.parametrize(
    "case", [("grid", 0.05), ("grid", 0.25), ("grid", 0.5), ("grid", 0.65), ("asean", 0.5), ("asean", 0.75)], ids=str
)
def test_known_optima_are_met_exactly(case):
    result = atfm.solve(sample(case[0], beta=case[1], gap=0))
    assert result.cost == result.lower_bound == float(REFERENCE[case]["best_known_cost"])
    assert result.status == "optimal"


@pytest.mark.parametrize("case", [("grid", 0.9), ("asean", 0.9), ("asean", 0.99), ("asean-double", 0.9)], ids=str)
def test_bounds_agree_with_the_reference_and_plans_pass_an_independent_audit(case):
    result = atfm.solve(sample(case[0], beta=case[1], gap=0.15 if case[0] == "grid" else 0.03))
    cost, _, feasible = Oracle(result.scenario).audit(result)
    assert feasible
    assert result.cost == cost >= float(REFERENCE[case]["lower_bound"])
    assert result.lower_bound == pytest.approx(float(REFERENCE[case]["lower_bound"]), rel=0.002)


def test_a_solve_that_stops_on_the_gap_repeats_exactly(asean_result):
    again = atfm.solve(asean_result.scenario)
    assert (again.status, again.cost, again.lower_bound) == ("gap_reached", asean_result.cost, asean_result.lower_bound)
    assert again.schedule.equals(asean_result.schedule)
    assert again.gap <= 0.01


def test_the_master_problem_goes_through_pyomo(monkeypatch):
    models, solver = [], master.Solver
    monkeypatch.setattr(master, "Solver", lambda model, *rest: models.append(model) or solver(model, *rest))
    atfm.solve(sample("asean"))
    assert models
    assert len(models[0].capacity) > 0


def test_progress_has_falling_costs_and_rising_bounds():
    reports = []
    result = atfm.solve(sample("asean"), progress=reports.append)
    costs = [report.cost for report in reports if report.cost is not None]
    bounds = [report.lower_bound for report in reports if report.lower_bound is not None]
    assert costs == sorted(costs, reverse=True)
    assert bounds == sorted(bounds)
    assert costs[0] > costs[-1] == result.cost


@pytest.mark.parametrize("stage", ["Building the model", "Pricing", "Searching", "Combining plans"])
def test_a_stop_at_any_stage_returns_a_feasible_plan(stage):
    stages = []
    scenario = sample("asean", beta=0.95, gap=0)
    result = atfm.solve(scenario, progress=lambda progress: stages.append(progress.stage), stop=lambda: stage in stages)
    assert result.status == "stopped"
    assert atfm.check(result).ok


def test_the_time_limit_ends_a_solve_with_a_valid_bound():
    result = atfm.solve(sample("asean", beta=0.95, gap=0, time_limit_seconds=0.3))
    assert result.status == "time_limit"
    assert result.lower_bound <= float(REFERENCE["asean", 0.95]["best_known_cost"])


def test_two_threads_can_solve_at_once():
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(atfm.solve, [sample("grid", beta=0.65, gap=0)] * 2)
    assert [result.cost for result in results] == [20000, 20000]


def test_costs_in_other_units_give_the_same_optimum():
    small = sample("grid", beta=0.65, gap=0, departure_cost=1e-3, arrival_cost=1e-3, cancellation_cost=50)
    assert atfm.solve(small).cost == pytest.approx(20)
