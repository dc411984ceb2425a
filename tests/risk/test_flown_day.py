"""On the line network a flight takes 30 minutes. Its aircraft is regional: half an hour late costs €974."""

import json

import numpy as np
import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.risk.flown.engine import OF_A_FLIGHT, Engine
from tests.support.flown_oracle import PlainDay
from tests.support.managed_days import random_managed_day
from tests.support.scenarios import events, flights, line, seeds_and_countings

PARTS = ("measures", "routes", "rotations", "euros")
THERE_AND_BACK = (
    "flight,origin,destination,aircraft,departure,tail\n"
    "F1,AAA,BBB,SLOW,2026-01-05 08:00,T\nF2,BBB,AAA,SLOW,2026-01-05 09:20,T"
)


def one_day(scenario, *lateness, slots=None):
    """Flights are late by these minutes, in order. `slots` are minutes of delay, by default none."""
    plan = scenario.flights[["flight", "departure"]]
    plan = plan.assign(departure=plan["departure"] + pd.to_timedelta(slots or 0, "min"))
    table = pd.DataFrame({"flight": plan["flight"][: len(lateness)], "minutes": lateness})
    return atfm.fly(atfm.evaluate(scenario, plan), lateness=table)


def figures(flown, *names):
    return flown.flights[list(names)].T.to_numpy().tolist()


def rate(kind, airport, minutes, origins=""):
    return f"measure,kind,at,count,per_minutes,origins\nM,{kind},{airport},1,{minutes},{origins}"


@pytest.mark.parametrize(("late", "delay", "cost"), [(30, 30, 974), (14.6, 15, 974 / 2**1.75), (-9, 0, 0)])
def test_a_flight_is_ready_after_its_own_lateness(late, delay, cost):
    summary = one_day(line(), late).summary
    assert (summary["arrival_delay_minutes"], summary["cost_eur"]) == pytest.approx((delay, cost))


@pytest.mark.parametrize(("late", "knock_on"), [((5, 0), 0), ((25, 0), 20), ((25, 8), 12)])
def test_a_late_aircraft_delays_its_next_flight(late, knock_on):
    flown = one_day(line(flights=THERE_AND_BACK), *late)
    assert figures(flown, "knock_on_minutes", "inbound") == [[0, knock_on], ["", "F1"]]


@pytest.mark.parametrize(("late", "wait", "missed", "delay"), [(-4, 24, 0, 20), (30, 0, 0, 30), (31, 0, 1, 31)])
def test_a_flight_waits_for_its_slot_or_misses_it(late, wait, missed, delay):
    flown = one_day(line(), late, slots=20)
    assert figures(flown, "slot_wait_minutes", "missed_slots", "arrival_delay_minutes") == [[wait], [missed], [delay]]


def test_the_slot_error_keeps_to_the_slots_window():
    plan = atfm.evaluate(
        line().with_settings(departure_error_sigma_minutes=0, slot_error_sigma_minutes=9),
        line().flights.assign(departure=pd.Timestamp("2026-01-05 08:20"))[["flight", "departure"]],
    )
    assert atfm.fly(plan, draws=200).days["slot_wait_minutes"].agg(["min", "max"]).tolist() == [15, 30]


def test_take_offs_queue_in_order_of_wanting_and_then_of_schedule_and_row():
    scenario = line(flights=flights("08:05", "08:00", "08:00", "08:02"), measures=rate("departure", "AAA", 4))
    flown = one_day(scenario, 0, 5, 5, 0)  # F4 goes at 08:02, and the other three all want 08:05
    assert figures(flown, "runway_queue_minutes") == [[9, 1, 5, 0]]
    assert flown.flights["cost_eur"][0] == pytest.approx(974 * (9 / 30) ** 1.75 + 9 * 8.2, abs=0.001)


@pytest.mark.parametrize(
    "measure", [rate("arrival", "BBB", 9, "AAA"), rate("entry", "MID", 9), rate("waypoint", "Q", 9)]
)
def test_any_other_measure_delays_nobody_and_is_counted_when_it_is_broken(measure):
    scenario = line(flights=flights("08:00", "08:10"), measures=measure)
    kept, broken = one_day(scenario, 1).summary, one_day(scenario, 2).summary
    assert (kept["broken_measures"], broken["broken_measures"], broken["arrival_delay_minutes"]) == (0, 1, 2)


@pytest.mark.parametrize(("kind", "name"), [("link", "P>Q"), ("sector", "MID"), ("waypoint", "Q")])
def test_a_flight_goes_round_a_closure_once(kind, name):
    closures = events((kind, name, "08:30", "08:50", 0), ("link", "Q>BBB", "08:40", "08:50", 0))
    flown = one_day(line(flights=flights("08:00", "08:00"), events=closures), 0, 15)
    assert figures(flown, "deviations", "arrival_delay_minutes") == [[0, 1], [0, 30]]
    assert flown.summary["cost_eur"] == pytest.approx(974 + 15 * 24.6)


def test_landings_hold_and_one_that_would_hold_too_long_diverts_and_takes_no_place():
    flown = one_day(line(flights=flights("08:00", "08:00", "08:00", "08:20"), measures=rate("arrival", "BBB", 30)))
    assert figures(flown, "holding_minutes", "diversions") == [[0, 30, 45, 40], [0, 0, 1, 0]]
    assert flown.flights["cost_eur"][2] == pytest.approx(974 * 1.5**1.75 + 45 * 24.6 + 15000, abs=0.001)
    assert flown.holding["holding_minutes"].tolist() == [75, 40]


def test_sectors_are_counted_as_flown_and_delay_nobody():
    scenario = line(flights=flights("08:00", "08:20"), sectors="sector,capacity\nMID,1\nNORTH,1")
    apart, together = one_day(scenario).summary, one_day(scenario, 12).summary  # both are inside from 08:25 to 08:37
    assert (apart["sector_overloads"], together["sector_overloads"], together["arrival_delay_minutes"]) == (0, 2, 12)
    assert (apart["worst_sector_overload_probability"], together["worst_sector_overload_probability"]) == (0, 1)


def test_a_runway_that_never_opens_and_a_day_with_no_flight_still_end():
    stopped = line(flights=THERE_AND_BACK, measures="measure,kind,at,count\nStop,departure,*,0")
    assert one_day(stopped).summary["runway_queue_minutes"] > 720
    assert atfm.fly(atfm.solve(stopped, "fcfs"), draws=3).summary["cost_eur"] == 2 * 6790


@seeds_and_countings(range(900, 908))
def test_with_no_errors_a_plan_that_keeps_its_limits_is_flown_as_planned(seed, counting):
    scenario = random_managed_day(seed, counting, PARTS)
    scenario = scenario.with_tables(flights=scenario.flights.assign(exempt=False))
    result = atfm.solve(scenario.with_settings(gap=0.3))
    flown, plan = atfm.fly(result, lateness=pd.DataFrame(columns=["flight", "minutes"])), result.schedule
    assert not flown.flights[["runway_queue_minutes", "holding_minutes", "deviations", "missed_slots"]].any(axis=None)
    waits = flown.flights["slot_wait_minutes"] + flown.flights["knock_on_minutes"]
    assert waits.tolist() == plan["departure_delay_minutes"].dropna().clip(lower=0).tolist()
    assert flown.summary["cost_eur"] == pytest.approx(plan["estimated_cost_eur"].sum(), abs=0.1)


@pytest.mark.parametrize("method", ["as-filed", "fcfs"])
@seeds_and_countings(range(920, 926))
def test_a_plain_implementation_agrees_and_the_parts_add_up(seed, counting, method):
    scenario = random_managed_day(seed, counting, PARTS, most_flights=14)
    scenario = scenario.with_settings(time_step_minutes=1)
    result = atfm.solve(scenario.with_settings(max_holding_minutes=12, speed_error_sigma=0.1), method)
    engine, plain = Engine(result, 0), PlainDay(result)
    names, errors = result.scenario.flights["flight"][engine.trips.flights], engine.errors(range(2))
    for draw, moved in enumerate(engine.movements(errors)):
        expected = pd.DataFrame(plain.fly(*(dict(zip(names, each[draw].tolist(), strict=True)) for each in errors))).T
        found = pd.DataFrame(engine.run(range(draw, draw + 1)).by_flight.T, names, OF_A_FLIGHT)
        assert np.allclose(found[expected.columns], expected.loc[names].astype(float))
        parts = sum(moved[part] for part in ("own_lateness", "knock_on", "slot_wait", "runway_queue"))
        assert (engine.trips.table["ready"] + parts == moved["take_off"]).all()


@pytest.fixture(scope="module")
def shuttles():
    return atfm.solve(atfm.load("shuttles"), "fcfs")


def test_the_figures_do_not_depend_on_the_cores_or_the_batches(shuttles, monkeypatch):
    on_two = atfm.fly(shuttles, draws=41)
    monkeypatch.setattr("atfm_core.risk.flown.flying._THREADS", 1)
    monkeypatch.setattr("atfm_core.risk.flown.engine._NUMBERS_AT_A_TIME", 1)
    assert atfm.fly(shuttles, draws=41).summary == on_two.summary != atfm.fly(shuttles, draws=41, seed=1).summary


def test_with_no_slots_aircraft_or_runways_it_is_the_replay():
    filed = atfm.solve(atfm.load("grid").with_settings(departure_error_correlation=0.3), "as-filed")
    filed = atfm.solve(
        filed.scenario.with_tables(airports=filed.scenario.airports[["airport", "lat", "lon"]]), "as-filed"
    )
    flown, replayed = atfm.fly(filed, draws=400).summary, atfm.replay(filed, draws=400)
    assert flown["sector_overloads"] == pytest.approx(replayed.sector_violations, rel=0.02) != 0


def test_the_command_writes_every_figure_with_its_interval(shuttles, run, tmp_path):
    code, output, _ = run("fly", shuttles.save(tmp_path / "plan"), "--draws", 30, "--out", tmp_path / "flown")
    summary = json.loads((tmp_path / "flown" / "flown.json").read_text())
    assert code == 0 and "Late aircraft (min)" in output
    for name in (*OF_A_FLIGHT, "sector_overloads", "worst_sector_overload_probability"):
        assert summary[f"{name}_low"] <= summary[name] <= summary[f"{name}_high"]
    assert summary["cost_eur_low"] < summary["cost_eur"]


def test_a_table_of_lateness_names_unknown_flights_and_bad_cells(run, tmp_path):
    (tmp_path / "late.csv").write_text("Flight;Minutes\nF1;soon\nF11;3\nF1;4\n")
    code, _, errors = run(
        "fly", atfm.solve(line(), "fcfs").save(tmp_path / "plan"), "--lateness", tmp_path / "late.csv"
    )
    assert code == 2 and "row 2, column Minutes: 'soon'" in errors and "'F1' is a duplicate of row 2" in errors
    assert "row 3, column Flight: the plan has no flight 'F11'. Did you mean 'F1'?" in errors
