from collections import defaultdict
from dataclasses import replace

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.common.errors import SolveError
from atfm_core.methods import baselines
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome
from atfm_core.model.problem import build_problem
from atfm_core.planning.making import make_result
from tests.support.oracle import Oracle
from tests.support.scenarios import events, flights, line, random_scenario


@pytest.fixture(scope="module")
def result():
    return atfm.solve(line(flights=flights("08:00", "08:00")))


def problems(result, **changes):
    return "\n".join(atfm.check(replace(result, **changes)).problems)


def shifted(result, minutes, rows=slice(0, 3)):
    trajectories = result.trajectories.copy()
    trajectories.loc[rows, "time"] += pd.Timedelta(minutes=minutes)
    return trajectories


def test_a_solved_plan_has_no_problems(result):
    assert problems(result) == ""


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (-10, "departs too early"),
        (130, "departs too late"),
        (10**6, "arrives too late"),
        (10, "wrong departure in the schedule"),
    ],
)
def test_a_moved_departure_is_found(result, minutes, words):
    assert words in problems(result, trajectories=shifted(result, minutes))


@pytest.mark.parametrize("settings", [{"counting": "slot"}, {"departure_step_minutes": 2}], ids=str)
def test_a_departure_between_two_steps_is_found(result, settings):
    moved, words = shifted(result, 3), "whole number of"
    assert words not in problems(result, trajectories=moved)
    assert words in problems(result, trajectories=moved, scenario=result.scenario.with_settings(**settings))


def test_the_true_peaks_of_a_plan_by_slot_are_those_of_a_count_at_every_minute():
    places_over = 0
    for seed in range(30):
        scenario = random_scenario(seed, most_flights=12, counting="slot").with_settings(time_step_minutes=1)
        scenario = scenario.with_tables(flights=scenario.flights.assign(exempt=False))
        result, oracle, excesses = atfm.solve(scenario, "fcfs"), Oracle(scenario), defaultdict(list)
        for cell, load in oracle.load(result).items():
            if load > oracle.limit_at(*cell):
                excesses[cell[:2]].append(load - oracle.limit_at(*cell))
        peaks = atfm.check(result).true_peaks.itertuples()
        found = {(row.kind, row.name): (row.over_by, row.minutes_over) for row in peaks}
        assert found == {place: (max(each), len(each)) for place, each in excesses.items()}, seed
        places_over += len(found)
    assert places_over > 10


def test_holding_in_the_air_is_found(result):
    assert "'F1' takes the wrong time on a link" in problems(result, trajectories=shifted(result, 1, slice(2, 3)))


@pytest.mark.parametrize(("dropped", "words"), [(1, "no link joins"), (3, "from its origin to its destination")])
def test_a_missing_point_is_found(result, dropped, words):
    assert words in problems(result, trajectories=result.trajectories.drop(index=dropped))


def test_missing_repeated_and_foreign_flights_are_found(result):
    assert "'F2' is missing" in problems(result, schedule=result.schedule[:1])
    assert "'F1' is in the schedule twice" in problems(result, schedule=result.schedule.iloc[[0, 0, 1]])
    assert "'F9' is not in the scenario" in problems(result, trajectories=result.trajectories.replace("F2", "F9"))


def test_a_wrong_summary_or_load_is_found(result):
    assert "cost as 5" in problems(result, summary=result.summary | {"cost": 5})
    assert "wrong load" in problems(result, loads=result.loads.assign(load=1))


def test_limits_closures_corridors_and_exemptions_are_held_against_the_scenario(result):
    two = flights("08:00", "08:00")
    tight = line(flights=two, sectors="sector,capacity\nMID,1\nNORTH,1\n")
    assert "sector MID at 2026-01-05 08:05: load 2, limit 1" in problems(result, scenario=tight)
    closed = line(flights=two, events=events(("link", "Q>BBB", "08:20", "08:21", 0)))
    assert "link Q>BBB at 2026-01-05 08:20 is closed, but 'F1' is in it" in problems(result, scenario=closed)
    rerouted = atfm.solve(tight)
    assert "leaves its corridor" in problems(rerouted, scenario=tight.with_settings(max_detour_minutes=0))
    assert "is exempt but" in problems(rerouted, scenario=tight.with_tables(flights=tight.flights.assign(exempt=True)))


def test_a_method_that_breaks_a_limit_never_yields_a_result(monkeypatch):
    monkeypatch.setattr(baselines, "first_come_first_served", baselines.as_filed)
    with pytest.raises(SolveError, match="failed its recount"):
        atfm.solve(atfm.load("grid"), "fcfs")


@pytest.mark.parametrize(
    ("status", "bound", "words"), [("optimal", 799, "called optimal"), ("stalled", 801, "above its")]
)
def test_a_method_that_claims_more_than_it_proved_never_yields_a_result(status, bound, words):
    problem = build_problem(line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,0\n"))
    plan = baselines.first_come_first_served(problem, Monitor(1), None).plan
    assert make_result(problem, "fcfs", Outcome(plan, status, 800), Monitor(1)).cost == 800
    with pytest.raises(SolveError, match=words):
        make_result(problem, "fcfs", Outcome(plan, status, bound), Monitor(1))
