import csv
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import atfm_core as atfm
from atfm_core.methods.optimal import integer_program
from tests.support.bounds import solved_with_proof
from tests.support.oracle import Oracle


def reference(file):
    with (Path(__file__).parents[2] / "benchmarks" / file).open() as stream:
        return {(row["scenario"], float(row["beta"])): row for row in csv.DictReader(stream)}


BY_SLOT, BY_MINUTE = reference("reference.csv"), reference("reference-minute.csv")


def sample(name, **settings):
    return atfm.load(name).with_settings(**{"time_limit_seconds": 300} | settings)


def assert_agrees(result, row):
    cost, _, feasible = Oracle(result.scenario).audit(result)
    assert feasible
    assert result.cost == cost >= float(row["lower_bound"])
    assert result.lower_bound == pytest.approx(float(row["lower_bound"]), rel=0.002)


@pytest.mark.parametrize(
    "case", [("grid", 0.05), ("grid", 0.25), ("grid", 0.5), ("grid", 0.65), ("asean", 0.5), ("asean", 0.75)], ids=str
)
def test_known_optima_are_met_exactly(case):
    result, proved = solved_with_proof(sample(case[0], beta=case[1], gap=0, counting="slot"))
    optimum = float(BY_SLOT[case]["best_known_cost"])
    assert (result.status, result.cost, proved) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("case", [("grid", 0.9), ("asean", 0.9), ("asean", 0.99), ("asean-double", 0.9)], ids=str)
def test_bounds_agree_with_the_reference_and_plans_pass_an_independent_audit(case):
    result = atfm.solve(sample(case[0], beta=case[1], gap=0.15 if case[0] == "grid" else 0.03, counting="slot"))
    assert_agrees(result, BY_SLOT[case])


def test_by_the_minute_too(asean_result):
    assert_agrees(asean_result, BY_MINUTE["asean", 0.9])
    assert asean_result.cost <= float(BY_MINUTE["asean", 0.9]["best_known_cost"])


def test_on_the_grid_the_two_countings_agree(grid_result):
    by_slot = atfm.solve(grid_result.scenario.with_settings(counting="slot"))
    assert by_slot.cost == grid_result.cost == 20000
    assert by_slot.summary["true_peaks"]["minutes_over"] == 0


def test_a_solve_that_stops_on_the_gap_repeats_exactly():
    first, again = (atfm.solve(sample("asean", counting="slot")) for _ in range(2))
    assert (again.status, again.cost, again.lower_bound) == ("gap_reached", first.cost, first.lower_bound)
    assert again.schedule.equals(first.schedule)
    assert again.gap <= 0.01


def test_a_solve_that_stalls_repeats_exactly_however_slowly_it_runs(asean_result):
    again = atfm.solve(asean_result.scenario, progress=lambda _: time.sleep(0.002))
    assert (again.status, again.lower_bound) == ("stalled", asean_result.lower_bound)
    assert again.schedule.equals(asean_result.schedule)
    assert again.gap > 0.01


def test_more_patience_goes_on_from_a_stalled_plan(asean_result):
    costs = []
    further = atfm.solve(
        asean_result.scenario.with_settings(patience=2), start=asean_result, progress=lambda now: costs.append(now.cost)
    )
    assert max(filter(None, costs)) == asean_result.cost > further.cost
    assert further.lower_bound >= asean_result.lower_bound


def test_a_bound_is_not_carried_over_to_an_easier_problem(asean_result):
    easier = atfm.solve(asean_result.scenario.with_settings(beta=0.5), start=asean_result)
    assert easier.lower_bound <= float(BY_MINUTE["asean", 0.5]["best_known_cost"])


def test_the_summary_accounts_for_the_cost_and_the_bound_and_ends_in_highs(asean_result):
    stages = {gain["stage"]: gain for gain in asean_result.summary["stages"]}
    assert list(stages) == ["Pricing", "Searching", "Combining plans", "Solving windows"]
    assert stages["Combining plans"]["cost_saved"] + stages["Solving windows"]["cost_saved"] > 0
    assert sum(gain["bound_raised"] for gain in stages.values()) == asean_result.lower_bound
    first_plan = atfm.solve(asean_result.scenario, stop=lambda: True)
    assert sum(gain["cost_saved"] for gain in stages.values()) == first_plan.cost - asean_result.cost


@pytest.mark.parametrize("counting", ["minute", "slot"])
def test_the_master_problem_goes_through_pyomo(monkeypatch, counting):
    models, solver = [], integer_program.HighsSolver
    monkeypatch.setattr(
        integer_program, "HighsSolver", lambda model, *rest: models.append(model) or solver(model, *rest)
    )
    atfm.solve(sample("asean", counting=counting))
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


@pytest.mark.parametrize("stage", ["Building the model", "Pricing", "Searching", "Combining plans", "Solving windows"])
def test_a_stop_at_any_stage_returns_a_feasible_plan(stage):
    stages = []
    scenario = sample("asean", beta=0.85, gap=0.001)
    result = atfm.solve(scenario, progress=lambda progress: stages.append(progress.stage), stop=lambda: stage in stages)
    assert result.status == "stopped"
    assert atfm.check(result).ok


def test_the_time_limit_ends_a_solve_with_a_valid_bound():
    result = atfm.solve(sample("asean", beta=0.95, gap=0, time_limit_seconds=0.3))
    assert result.status == "time_limit"
    assert result.lower_bound <= float(BY_MINUTE["asean", 0.95]["best_known_cost"])


def test_two_threads_can_solve_at_once():
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(atfm.solve, [sample("grid", beta=0.65, gap=0)] * 2)
    assert [result.cost for result in results] == [20000, 20000]


def test_costs_in_other_units_give_the_same_optimum():
    small = sample("grid", beta=0.65, gap=0, departure_cost=1e-3, arrival_cost=1e-3, cancellation_cost=50)
    assert atfm.solve(small).cost == pytest.approx(20)


def test_each_round_is_logged(caplog):
    with caplog.at_level(logging.DEBUG, "atfm_core"):
        result = atfm.solve(sample("grid", beta=0.9))
    assert caplog.messages[0].startswith("Pricing step 1: bound")
    assert any(line.startswith(f"Round 1: cost {result.cost:.0f}") for line in caplog.messages)
