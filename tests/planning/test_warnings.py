"""Input that changes nothing, or everything, is named."""

from types import SimpleNamespace

import pytest

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from atfm_core.parallel.workers import Channel
from atfm_core.planning.idle_input import idle_input_warnings
from tests.support.scenarios import flights, line

EVENTS, MEASURES = "kind,name,start,end,capacity\n", "measure,kind,at,count,start,origins\n"
UNCERTAINTY = "kind,name,mean,sigma,start,basis\n"
TODAY = "2026-01-05 08:00,2026-01-05 09:00"


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("events", f"{EVENTS}sector,MID,2025-01-05 08:00,2025-01-05 09:00,0", "sector MID from 2025-01-05 08:00"),
        ("events", f"{EVENTS}arrival,AAA,{TODAY},0", "arrival AAA from 2026-01-05 08:00"),
        ("events", f"{EVENTS}arrival,AAA,{TODAY},0\nsector,MID,{TODAY},0", None),
        ("measures", f"{MEASURES}GDP,arrival,BBB,5,2027-01-05 08:00,", "'GDP' from 2027-01-05 08:00"),
        ("measures", f"{MEASURES}GDP,entry,MID,5,,BBB", "'GDP'. No flight matches"),
        ("measures", f"{MEASURES}GDP,arrival,BBB,5,,AAA\nMIT,waypoint,P,5,,\nREG,entry,MID,5,,", None),
        ("uncertainty", f"{UNCERTAINTY}waypoint,P,0,1,2027-01-05 08:00,", "waypoint P from 2027-01-05 08:00"),
        ("uncertainty", f"{UNCERTAINTY}link,Q>P,0,1,,", "link Q>P. No flight can go there"),
        ("uncertainty", f"{UNCERTAINTY}link,Q>P,0,1,,fitted\nsector_volume,MID,0,1,,", None),
        ("allocations", "flight,not_before\nF1,2025-01-05 08:30", "F1 not before 2025-01-05 08:30"),
    ],
)
def test_a_row_that_touches_no_flight_is_named(table, text, words):
    warnings = idle_input_warnings(build_problem(line(flights=flights("08:00"), **{table: text})))
    assert [words in warning and "no effect" in warning for warning in warnings] == ([True] if words else [])


def test_a_slot_too_short_for_one_flight_is_explained_and_the_advice_holds(run):
    errors = run("solve", "grid", "--method=fcfs", "--draws=0", "--set=slot_minutes=2", "--set=time_step_minutes=1")[2]
    assert "The plan cancels 72 of 72 flights. For 72 of them, a slot of 2 minutes has no room" in errors
    assert "Raise slot_minutes to 4 or more" in errors
    longer = atfm.solve(atfm.load("grid").with_settings(slot_minutes=4, time_step_minutes=1), "fcfs")
    assert longer.summary["cancelled"] < 36


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"events": f"{EVENTS}arrival,BBB,2026-01-05 00:00,2026-01-06 00:00,0"}, "0 closes arrivals at BBB"),
        ({"measures": f"{MEASURES}STOP,departure,AAA,0,,"}, "the rate of measure STOP is 0"),
        ({"measures": "measure,kind,at,count,per_minutes\nFEW,arrival,BBB,1,600"}, "above all at measure FEW"),
        ({"allocations": "flight,not_before\nF1,2027-01-05 08:00\nF2,2027-01-05 08:00"}, "not_before is past"),
    ],
)
def test_a_plan_that_cancels_most_flights_says_why(tables, words):
    result = atfm.solve(line(flights=flights("08:00", "08:10", "08:20"), **tables), "fcfs")
    (warning,) = result.summary["warnings"]
    assert words in warning


def test_a_sweep_gives_the_warnings_of_the_point_that_cancels_most(run, tmp_path, monkeypatch):
    def here(job):
        job.value = job.function(Channel(), *job.arguments)
        job.done.set()
        return job

    pool = SimpleNamespace(size=1, submit=here, close=lambda: None)  # a worker takes seconds to start
    monkeypatch.setattr("atfm_core.studies.sweeps.sweep.WorkerPool", lambda _: pool)
    errors = run("sweep", "grid", "--vary=separation_minutes=3,30", "--method=fcfs", "--draws=2", "--out", tmp_path)[2]
    assert "With separation_minutes=30: The plan cancels 72 of 72 flights" in errors
