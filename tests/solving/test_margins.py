"""Margins from flights: the expected loads, the plans within their limits, and the promise."""

from collections import Counter
from dataclasses import replace
from statistics import NormalDist

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.methods import METHODS
from atfm_core.planning.result import minute_loads_of, problem_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.explanations import verdict
from atfm_core.risk.replays.flight_errors import FlightErrors
from tests.support.expected_oracle import ExpectedOracle
from tests.support.scenarios import events, flights, line, random_scenario, seeds_and_countings

WAVE = [f"{8 + minute // 60:02}:{minute % 60:02}" for minute in range(0, 120, 2)]
LONG_TAIL = "kind,probability,value\n" + "\n".join(
    f"departure,{probability},{value}" for probability, value in ((0, -8), (0.5, -1), (0.8, 10), (0.95, 45), (1, 120))
)


def wave(settings=(), **tables):
    scenario = line(**{"flights": flights(*WAVE), "sectors": "sector,capacity\nMID,8\nNORTH,6\n"} | tables)
    usual = {"margins": "flights", "beta_sector": 0.9, "gap": 0.05, "separation_minutes": 0.5}
    return scenario.with_settings(time_limit_seconds=600, **usual | dict(settings))


def small(seed, counting, **more):
    settings = {"departure_error_sigma_minutes": 4, "speed_error_sigma": 0, "departure_error_mean_minutes": seed % 3}
    scenario = random_scenario(seed, counting=counting, **more)
    return scenario.with_settings(margins="flights", time_limit_seconds=600, **settings)


def oracle_of(result):
    return ExpectedOracle(result, period=2 if result.scenario.settings.slot_minutes == 10 else 1)


@pytest.fixture(scope="module")
def planned():
    return atfm.solve(wave())


def test_one_flights_expected_load_is_its_chance_of_being_inside():
    result = atfm.solve(line().with_settings(margins="flights", speed_error_sigma=0))
    expected, late = minute_loads_of(result).expected, NormalDist(0, 8).cdf
    by_hand = [late(minute - 5) - late(minute - 25) for minute in range(-18, 60, 5)]  # in MID from 08:05 to 08:25
    assert f"{problem_of(result).timeline.start:%H:%M}" == "07:40"
    assert expected.by_check[0].ravel()[:16] == pytest.approx(by_hand, abs=0.0015)


@pytest.mark.parametrize("distribution", ["normal", "empirical"])
def test_the_expected_load_is_the_mean_under_the_replays_own_errors(distribution):
    links = "from,to,length_nm,sector\nAAA,P,190,\nP,Q,20,MID\nQ,BBB,5,\n"  # speed errors have three hours to add up
    settings = {"error_distribution": distribution, "speed_error_sigma": 0.06}
    result = atfm.solve(wave(settings, flights=flights(*WAVE[:5]), links=links, quantiles=LONG_TAIL), "as-filed")
    errors, expected = FlightErrors(problem_of(result), 0), minute_loads_of(result).expected
    departures, speeds = (
        problem_of(result).flights.scheduled + errors.delays(range(20_000)),
        errors.speeds(range(20_000)),
    )
    enters, leaves = departures + 190 * 60 / speeds, departures + 210 * 60 / speeds
    mean = [((enters <= minute) & (minute < leaves)).sum(axis=1).mean() for minute in expected.minutes.ravel()]
    assert max(mean) > 2
    assert expected.by_check[0].ravel() == pytest.approx(mean, abs=0.08)


@seeds_and_countings(range(600, 624))
def test_the_plan_is_the_cheapest_within_its_stored_limits(seed, counting):
    result = atfm.solve(small(seed, counting, most_flights=4))
    least = oracle_of(result).least_cost()
    assert (result.cost, result.status) == (pytest.approx(least), "optimal")


@seeds_and_countings(range(630, 636))
@pytest.mark.parametrize("method", METHODS)
def test_the_recount_finds_the_expected_loads_of_every_methods_plan(seed, counting, method):
    result = atfm.solve(small(seed, counting).with_settings(gap=0.05), method)
    oracle = oracle_of(result)
    flown = [(flight.exempt, oracle.chances(cells)) for flight, _, cells, _ in oracle.flown(result)]
    load, exempt = sum((own for _, own in flown), Counter()), sum((own for e, own in flown if e), Counter())
    assert minute_loads_of(result).expected.by_check.ravel().tolist() == [load[at] for at in oracle.expected_limit]
    keeps_them = all(load[at] <= max(limit, exempt[at]) for at, limit in oracle.expected_limit.items())
    assert keeps_them or method == "as-filed"
    assert keeps_them == (not any("expected load" in line for line in atfm.check(result).problems))


@pytest.mark.parametrize(
    ("settings", "tables"),
    [
        ({}, {}),
        ({"beta_sector": 0.7, "sector_capacity_sigma": 0}, {}),
        ({"departure_error_correlation": 0.5}, {}),
        ({"error_distribution": "empirical"}, {"quantiles": LONG_TAIL}),
        ({"departure_error_mean_minutes": -90}, {}),
        ({"counting": "slot"}, {}),
        ({}, {"events": events(("sector", "MID", "08:40", "09:20", 4))}),
        ({}, {"events": events(("sector", "MID", "09:00", "09:20", 0))}),
    ],
    ids=["normal", "certain capacity", "shared delay", "long tail", "all early", "by slot", "half capacity", "closure"],
)
def test_the_promise_holds_on_other_draws_and_with_little_to_spare(settings, tables):
    result = atfm.solve(wave(settings, **tables))
    risk = atfm.replay(result, draws=10_000, seed=99).worst_sector_overload_probability
    assert 0.7 <= risk / (1 - result.scenario.settings.beta_sector) <= 1.1
    assert "was not reached" not in " ".join(result.summary["warnings"])
    assert atfm.check(result).ok


@pytest.mark.parametrize("method", ["fcfs", "mwis"])
def test_the_other_methods_keep_the_promise_at_a_higher_cost(planned, method):
    result = atfm.solve(wave(), method)
    assert 0.05 < atfm.replay(result, draws=10_000, seed=99).worst_sector_overload_probability <= 0.11
    assert result.cost > planned.cost


def test_the_margin_shrinks_with_the_capacity_so_the_sector_stays_in_use():
    halved = wave(events=events(("sector", "MID", "08:40", "09:20", 4)))

    def most_in_mid(result):
        return result.loads.query("name == 'MID' and capacity == 4")["load"].sum()

    assert most_in_mid(atfm.solve(halved.with_settings(margins="fixed"))) == 0 < most_in_mid(atfm.solve(halved))


@pytest.mark.parametrize("method", ["optimal", "fcfs"])
def test_a_sector_for_one_stays_open_to_a_lone_flight(method):
    tables = {"flights": flights("08:00", "08:02", "12:00"), "sectors": "sector,capacity\nMID,1\nNORTH,0\n"}
    result = atfm.solve(wave({"sector_capacity_sigma": 0}, **tables), method)
    assert result.schedule["cost"].iloc[-1] == 0
    assert atfm.replay(result, draws=10_000).worst_sector_overload_probability <= 0.11


def test_errors_of_many_hours_are_refused():
    with pytest.raises(atfm.InputError, match="within 240 minutes"):
        atfm.solve(wave({"departure_error_mean_minutes": 400}))


def test_the_limits_are_saved_and_the_recount_holds_the_plan_to_them(planned, run, tmp_path):
    out = planned.save(tmp_path / "plan")
    pd.testing.assert_frame_equal(atfm.load_result(out).limits, planned.limits, check_dtype=False)
    assert run("check", out)[0] == 0
    lower = replace(planned, limits=planned.limits.assign(limit=(planned.limits["limit"] - 0.5).clip(0)))
    assert "expected load" in atfm.check(lower).problems[0]
    for edited, words in (
        (planned.limits.assign(limit=99.0), "above the"),
        (planned.limits.iloc[[0, *range(len(planned.limits))]], "overlap"),
    ):
        assert words in atfm.check(replace(planned, limits=edited)).problems[0]
    (out / "limits.csv").unlink()
    code, output, _ = run("check", out)
    assert (code, "gives no limit" in output) == (1, True)


def test_going_on_from_a_plan_keeps_its_limits_and_never_costs_more(planned):
    again = atfm.solve(planned.scenario.with_settings(patience=2), start=planned)
    assert again.cost <= planned.cost
    assert (again.limits.equals(planned.limits), atfm.check(again).ok) == (True, True)


def test_a_delayed_flight_is_told_which_sector_had_no_room(planned):
    worst = int(planned.schedule["departure_delay_minutes"].idxmax())
    assert "As filed it would meet Sector MID when it is full" in verdict(Briefing(planned), worst)
    assert Briefing(planned).slots["cause"][worst] == "sector MID"


@pytest.mark.usefixtures("warm_workers")
def test_a_sweep_sets_the_two_margins_side_by_side(run, tmp_path):
    wave().save(tmp_path / "in")
    flags = ["--vary", "margins=fixed,flights", "--vary", "beta_sector=0.7,0.71", "--out", tmp_path / "out"]
    assert run("sweep", tmp_path / "in", *flags)[0] == 0
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    assert table["reused"].tolist() == [False, True, False, False]  # a β that moves no fixed limit still moves these
    assert atfm.check(atfm.load_result(tmp_path / "out" / table["result"][3])).ok


def test_a_broken_promise_is_told_with_its_cure_and_the_replay_can_be_skipped(run, tmp_path):
    wave({"margins": "fixed", "sector_volume_sigma": 0}).save(tmp_path / "in")
    _, output, warnings = run("solve", tmp_path / "in", "--draws", 500, "--out", tmp_path / "out")
    assert ("in 500 replays" in output, "s in all" in output) == (True, True)
    assert "riskier than it promises" in warnings
    assert "--set margins=flights" in run("replay", tmp_path / "out")[2]
    assert run("solve", tmp_path / "in", "--set", "margins=flights")[2] == ""
    assert "replay" not in run("solve", tmp_path / "in", "--draws", 0)[1]
    assert run("solve", tmp_path / "in", "--draws", -1)[0] == 2
