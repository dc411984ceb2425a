from functools import partial

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.charts.report import report_html
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import Comparison
from tests.support.scenarios import flights, line

DAY = "2026-01-05"


def two_flights():
    return line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,1\n")


def plan_file(tmp_path, *rows, header="flight,departure,route,status"):
    path = tmp_path / "mine.csv"
    path.write_text("\n".join([header, *rows]))
    return path


def test_a_hand_worked_plan_has_its_cost_and_keeps_the_limits(tmp_path):
    plan = plan_file(tmp_path, f"F2,{DAY} 08:03,AAA P R Q BBB,", f"F1,{DAY} 08:00,,flown")
    result = atfm.evaluate(two_flights(), plan)
    assert (result.method, result.cost, result.summary["broken_limits"]) == ("mine", 3**2 + 7**2, 0)
    assert result.schedule["rerouted"].tolist() == [False, True]
    assert atfm.check(atfm.load_result(result.save(tmp_path / "out"))).ok


@pytest.mark.parametrize("table", ["schedule", "slots"])
def test_our_own_plan_comes_back_as_it_was(grid_result, table):
    result = atfm.evaluate(grid_result.scenario, getattr(grid_result, table))
    pd.testing.assert_frame_equal(result.schedule, grid_result.schedule)
    assert result.summary["broken_limits"] == 0 and result.scenario.notes == ()
    assert atfm.replay(result, draws=50).summary == atfm.replay(grid_result, draws=50).summary


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        (f"F1,{DAY} 08:30,,", "row 3, column flight: 'F1' is a duplicate of row 2"),
        (f"F22,{DAY} 08:30,,", "row 3, column flight: the scenario has no flight 'F22'. Did you mean 'F2'?"),
        ("", "no row for 'F2', which is row 3 of the scenario's flights"),
        (f"F2,{DAY} 08:30,AAA P X BBB,", "row 3, column route: unknown waypoint or airport 'X'"),
        (f"F2,{DAY} 08:30,AAA Q BBB,", "row 3, column route: no link leads from 'AAA' to 'Q'"),
        ("F2,,,flown", "row 3, column departure: it is empty"),
        ("F2,soon,,", "row 3, column departure: 'soon'"),
        ("F2,2026-05-01 08:00,,", "row 3, column departure: it is a day or more"),
        (f"F2,{DAY} 08:30,,diverted", "row 3, column status: 'diverted'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, second, fault):
    with pytest.raises(atfm.InputError) as error:
        atfm.evaluate(two_flights(), plan_file(tmp_path, f"F1,{DAY} 08:00,,", second))
    assert fault in str(error.value)


@pytest.mark.parametrize(
    ("second", "settings", "code", "words"),
    [
        (f"F2,{DAY} 08:20,,", [], 0, "keeps every limit"),
        ("F2,,,Canceled", [], 0, "1 cancelled"),
        (f"F2,{DAY} 08:10,,", [], 1, f"sector MID at {DAY} 08:15: load 2, limit 1."),
        (f"F2,{DAY} 10:01,,", [], 1, "'F2' departs too late"),
        (f"F2,{DAY} 20:00,,", [], 1, "'F2' departs too late"),
        (f"F2,{DAY} 07:00,,", [], 1, "higher max_early_departure_minutes"),
        (f"F2,{DAY} 08:00,AAA P R Q BBB,", ["--set", "max_detour_minutes=0"], 1, "'F2' leaves its corridor"),
    ],
)
def test_the_command_says_what_is_broken_and_its_result_still_serves(run, tmp_path, second, settings, code, words):
    scenario, out = two_flights().save(tmp_path / "day"), tmp_path / "out"
    ended, *printed = run(
        "evaluate", scenario, plan_file(tmp_path, f"F1,{DAY} 08:00,,", second), "--out", out, *settings
    )
    assert ended == code and words in "".join(printed)
    assert run("replay", out, "--draws", 20)[0] == run("slots", out, "--out", tmp_path / "slots.csv")[0] == 0
    own = Briefing(atfm.load_result(out))
    assert b"mine" in report_html(own, comparison=Comparison.against("regulations", own))


def test_a_column_that_has_no_effect_is_named(tmp_path):
    plan = plan_file(tmp_path, f"F1,{DAY} 08:00,330", f"F2,{DAY} 08:30,350", header="Callsign,CTOT,level")
    assert atfm.evaluate(two_flights(), plan).scenario.notes == ("In mine.csv, no use was made of 'level'.",)


def test_with_margins_from_flights_the_promise_is_the_limit():
    scenario = atfm.load("grid").with_settings(margins="flights", beta_sector=0.95, gap=0.1)
    ours, filed = atfm.solve(scenario), atfm.solve(scenario, "as-filed")
    assert atfm.replay(filed).worst_sector_overload_probability > 0.1
    assert atfm.check(atfm.evaluate(scenario, ours.schedule)).ok
    assert any("expected load" in line for line in atfm.check(atfm.evaluate(scenario, filed.schedule)).problems)


def test_a_method_cannot_change_what_it_is_judged_against():
    def fcfs(scenario):
        scenario.flights.loc[1, "departure"] += pd.Timedelta(minutes=20)
        return scenario.flights[["flight", "departure"]]

    result = atfm.solve(two_flights(), fcfs)
    assert (result.method, result.cost) == ("fcfs (own)", 2 * 20**2)
    with pytest.raises(atfm.InputError, match="must return a DataFrame"):
        atfm.solve(two_flights(), lambda scenario: None)


def test_a_sweep_runs_a_method_at_each_point_and_again_once_it_has_changed(tmp_path, warm_workers):
    def spaced(scenario, factor):
        minutes = pd.to_timedelta([0, round(factor * scenario.settings.beta_link)], "min")
        return scenario.flights[["flight"]].assign(departure=scenario.flights["departure"] + minutes)

    def costs(factor):
        method = partial(spaced, factor=factor)
        return atfm.sweep(two_flights(), method=method, draws=10, out=tmp_path, beta_link=[0.5, 0.6])["cost"].tolist()

    assert costs(10) == [2 * 5**2, 2 * 6**2]
    assert costs(100) == [2 * 50**2, 2 * 60**2]
