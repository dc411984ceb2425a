"""On the line network, one flight may leave in any ten minutes. F1 to F3 want 08:00, 08:02 and 09:00."""

from datetime import UTC, datetime

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import Comparison
from tests.support.scenarios import events, flights, line

TABLES = {
    "flights": flights("08:00,Tapir", "08:02,Tapir", "09:00,Durian", columns="airline"),
    "measures": "measure,kind,at,count,per_minutes\nInterval,departure,AAA,1,10",
}
BY_R = "AAA P R Q BBB"


@pytest.fixture(scope="module")
def given():
    return atfm.solve(line(**TABLES))


def clocks(result):
    return result.schedule["departure"].dt.strftime("%H:%M").fillna("cancelled").tolist()


@pytest.mark.parametrize("method", ["optimal", "fcfs", "mwis"])
def test_frozen_flights_keep_their_plan_even_into_a_closure_and_the_others_give_way(given, method):
    storm = line(
        **TABLES, events=events(("waypoint", "P", "08:00", "09:10", 0), ("sector", "MID", "08:00", "08:10", 0))
    )
    result = atfm.replan(given, "2026-01-05 07:35", scenario=storm, method=method)
    assert clocks(result) == ["08:00", "09:05", "09:15"]
    assert (result.summary["frozen"], result.summary["moved"]) == (1, 2)
    assert result.summary["warnings"][0].endswith("need a controller's help: F1.")


def test_a_slot_moves_only_if_that_gains_more_than_the_price_of_changing_it(given):
    lifted = line(flights=TABLES["flights"])  # F2 waits 8 minutes, which costs 128, for nothing
    assert clocks(atfm.replan(given, "07:00", scenario=lifted.with_settings(change_cost=129)))[1] == "08:10"
    assert clocks(atfm.replan(given, "07:00", scenario=lifted.with_settings(change_cost=127)))[1] == "08:02"
    soon = atfm.replan(given, "08:00", scenario=lifted.with_settings(change_cost=0), freeze_minutes=5)
    assert clocks(soon) == ["08:00", "08:05", "09:00"]


def test_pins_hold_in_this_replan_and_the_next_and_the_result_stands_alone(given, tmp_path):
    result = atfm.replan(given, "07:00", times={"F2": "16:02+08:00"}, routes={"F3": BY_R})
    assert (clocks(result), result.schedule["route"][2]) == (["08:12", "08:02", "09:00"], BY_R)
    stored = atfm.load_result(result.save(tmp_path / "result.zip"))
    assert (atfm.check(stored).ok, stored.summary["moved"]) == (True, 3)
    free = stored.scenario.with_settings(change_cost=0)
    again = atfm.replan(stored, datetime(2026, 1, 5, 7, 10, tzinfo=UTC), scenario=free)
    assert (clocks(again), again.schedule["route"][2], again.summary["moved"]) == (clocks(result), BY_R, 0)


def test_flights_may_come_and_go_between_plans(given):
    timetable = given.scenario.flights.assign(flight=["F1", "NEW", "F3"])
    result = atfm.replan(given, "08:00", scenario=given.scenario.with_tables(flights=timetable))
    assert (clocks(result), result.summary["moved"]) == (["08:00", "08:30", "09:00"], 1)  # a new slot is a change


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": "2027-01-05 08:00"}, "Is the date right?"),
        ({"now": "soon"}, "'soon'"),
        ({"now": "08:00", "freeze_minutes": -1}, "the freeze must be from 0"),
        ({"now": "08:00", "times": {"F1": "08:40"}}, "'F1' is frozen"),
        ({"now": "08:00", "times": {"F3": "08:20"}}, "cannot leave before 2026-01-05 08:30"),
        ({"now": "08:00", "times": {"F3": "12:00"}}, "to 120 after"),
        ({"now": "08:00", "routes": {"F3": "AAA BBB"}}, "no link leads from 'AAA' to 'BBB'"),
        ({"now": "08:00", "routes": {"F33": BY_R}}, "Did you mean 'F3'?"),
    ],
)
def test_what_cannot_be_is_refused_with_the_reason(given, arguments, message):
    with pytest.raises(atfm.InputError, match=message):
        atfm.replan(given, **arguments)


def test_two_flights_of_one_airline_swap_and_nobody_else_moves():
    given = atfm.solve(line(**TABLES, events=events(("departure", "AAA", "08:00", "08:10", 0))))
    swapped = atfm.swap_slots(given, "F1", "F2")
    assert (clocks(given), clocks(swapped)) == (["08:10", "08:20", "09:00"], ["08:20", "08:10", "09:00"])
    assert (swapped.summary["moved"], atfm.check(swapped).ok) == (2, True)


def test_a_swap_is_refused_with_the_reason(given):
    timetable = flights("08:00,Tapir,", f"08:00,Tapir,{BY_R}", columns="airline,route")
    shut = events(("sector", "MID", "08:30", "09:00", 0))
    for result, other, reason in (
        (given, "F2", "'F2' may not leave at 2026-01-05 08:00 UTC, 2 minutes before its schedule"),
        (given, "F3", "these are of 'Tapir' and 'Durian'"),
        (atfm.replan(given, "08:00"), "F2", "'F1' is frozen"),
        (
            atfm.solve(line(flights=timetable, measures=TABLES["measures"], events=shut), "fcfs"),
            "F2",
            "limit: sector MID",
        ),
    ):
        with pytest.raises(atfm.InputError, match=reason):
            atfm.swap_slots(result, "F1", other)


def test_the_commands_replan_swap_and_tell_what_changed(given, run, tmp_path):
    before, after = given.save(tmp_path / "before"), tmp_path / "after"
    day = line(**TABLES, events=events(("departure", "AAA", "09:00", "09:20", 0))).save(tmp_path / "day")
    code, output, _ = run("replan", before, "--now", "08:00", "--scenario", day, "--draws", 0, "--out", after)
    assert (code, "2 frozen, 1 changed" in output) == (0, True)
    assert run("check", after)[0] == 0
    assert run("slots", after, "--against", before, "--out", tmp_path / "slots.csv")[0] == 0
    assert pd.read_csv(tmp_path / "slots.csv")[["callsign", "change"]].to_numpy().tolist() == [["F3", "revised"]]
    code, _, errors = run("swap", before, "F1", "F3")
    assert (code, "only flights of one airline may swap" in errors) == (2, True)


def test_plans_are_compared_without_the_price_of_changing_slots(given):
    lifted = atfm.replan(given, "07:00", scenario=line(flights=TABLES["flights"]).with_settings(change_cost=100))
    comparison = Comparison(Briefing(given), Briefing(lifted))
    assert (given.cost, lifted.cost) == (128, 100)
    assert comparison.figures(False).iloc[-1].tolist()[:3] == ["Plan's cost (min²)", "128", "0"]
    assert comparison.who_is_hit("airline")[["airline", "extra_cost"]].to_numpy().tolist() == [["Tapir", -128]]
