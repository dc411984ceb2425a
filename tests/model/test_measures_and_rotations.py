"""Worked by hand on the line network: AAA → P → Q → BBB takes 30 minutes, and the way round by R takes 34."""

import re

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.explanations import verdict
from tests.support.scenarios import LINE, events, flights, from_texts, line

BY_R = "AAA P R Q BBB"
THERE_AND_BACK = """flight,origin,destination,aircraft,departure,tail
OUT,AAA,BBB,SLOW,2026-01-05 08:00,9V-A
BACK,BBB,AAA,SLOW,2026-01-05 {back},9V-A
"""


def measures(*rows):
    return "\n".join(["measure,kind,at,count,per_minutes,start,end,origins", *rows])


def delays(result):
    return result.schedule["departure_delay_minutes"].tolist()


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("M,arrival,BBB,2", [0, 10, 60]),  # two an hour, so one in any ten minutes
        ("M,departure,A*,1,4", [0, 4, 8]),
        ("M,waypoint,P Q,3,10", [0, 0, 0]),  # P and Q are 20 minutes apart
        ("M,entry,*,1,7", [0, 7, 14]),
        ("M,arrival,BBB,0,,2026-01-05 08:25,2026-01-05 08:43", [13, 13, 13]),
        ("M,arrival,BBB,1,,2026-01-05 08:30,2026-01-05 08:35", [0, 5, 5]),
        ("M,arrival,BBB,1,,,,BBB", [0, 0, 0]),
    ],
)
@pytest.mark.parametrize("method", ["optimal", "regulations", "fcfs", "mwis"])
def test_a_measure_spaces_the_flights_that_it_means(row, expected, method):
    scenario = line(flights=flights("08:00", "08:00", "08:00"), measures=measures(row))
    assert sorted(delays(atfm.solve(scenario.with_settings(max_detour_minutes=0), method))) == expected


def test_an_hourly_column_is_a_measure_and_is_named_as_the_cause():
    airports = "airport,lat,lon,arrivals_per_hour\nAAA,0,0,\nBBB,0,0.5,6"
    result = atfm.solve(line(flights=flights("08:00", "08:01"), airports=airports), "fcfs")
    assert (delays(result), Briefing(result).slots["cause"][1]) == ([0, 9], "hourly arrivals at BBB")


def test_first_come_first_served_goes_by_the_time_at_the_regulated_place():
    timetable = flights("08:00," + BY_R, "08:02,", columns="route")  # F2 leaves later, but is due first
    result = atfm.solve(line(flights=timetable, measures=measures("GDP,arrival,BBB,1,10")), "fcfs")
    assert delays(result) == [8, 0]
    assert verdict(Briefing(result), 0).endswith("As filed it would meet GDP when it is full.")


def test_a_filed_route_is_flown_outside_the_corridor_and_sets_when_the_flight_is_due():
    scenario = line(flights=flights("08:00," + BY_R, columns="route"))
    for detour in (0, 15):
        row = atfm.solve(scenario.with_settings(max_detour_minutes=detour)).schedule.iloc[0]
        assert (row["route"], row["rerouted"], row["cost"]) == (BY_R, False, 0)


@pytest.mark.parametrize(("reroute", "airborne", "cost"), [(0, 0, 16), (10, 5, 46), (40, 5, 50)])
def test_a_detour_is_taken_only_if_it_is_worth_its_price(reroute, airborne, cost):
    scenario = line(events=events(("sector", "MID", "08:00", "08:10", 0)))
    assert atfm.solve(scenario.with_settings(reroute_cost=reroute, airborne_cost=airborne)).cost == cost


@pytest.mark.parametrize(("back", "wait"), [("09:20", 15), ("08:50", 20), ("08:29", 0)])
def test_a_late_aircraft_delays_its_next_flight_by_what_the_turnaround_cannot_absorb(back, wait):
    held = events(("departure", "AAA", "08:00", "08:20", 0))
    result = atfm.solve(line(flights=THERE_AND_BACK.format(back=back), events=held))
    assert delays(result) == [20, wait]
    assert ("which comes in late as OUT" in verdict(Briefing(result), 1)) == bool(wait)


def test_a_flight_whose_inbound_is_cancelled_is_free_and_that_is_said():
    held = events(("departure", "AAA", "08:00", "11:00", 0))
    result = atfm.solve(line(flights=THERE_AND_BACK.format(back="09:20"), events=held))
    assert result.schedule["status"].tolist() == ["cancelled", "flown"]
    assert result.summary["warnings"] == ["A spare aircraft is assumed for BACK, whose inbound flight is cancelled."]


def test_the_recount_names_a_broken_measure_and_a_missed_connection():
    result = atfm.solve(
        line(flights=THERE_AND_BACK.format(back="08:50"), measures=measures("M,departure,*,1")), "as-filed"
    )
    assert atfm.check(result).overloads == ("measure M at 2026-01-05 08:00: 2 flights in 60 minutes, limit 1.",)
    untied = line(flights=THERE_AND_BACK.format(back="08:50"), events=events(("departure", "AAA", "08:00", "08:20", 0)))
    result = atfm.solve(untied.with_settings(turnaround_minutes=0))
    tied = atfm.Result(untied, result.summary, result.schedule, result.trajectories, result.loads, result.prices)
    assert atfm.check(tied).overloads == ("flight 'BACK' leaves 20 minutes before its aircraft is ready after 'OUT'.",)


def test_euros_are_the_sources_for_half_an_hour_at_the_gate_and_a_users_own_rate_replaces_them():
    fleet = pd.DataFrame({"aircraft": ["AT76", "A320", "A333"], "min_speed_kt": [240, 420, 440], "max_speed_kt": 480})
    timetable = line(flights=flights("08:00", "08:00", "08:00")).flights.assign(aircraft=fleet["aircraft"])
    scenario = line(events=events(("departure", "AAA", "08:00", "08:30", 0))).with_tables(
        aircraft=fleet, flights=timetable
    )
    assert atfm.solve(scenario).schedule["estimated_cost_eur"].tolist() == [974, 2162, 4218]
    own = scenario.with_tables(aircraft=fleet.assign(delay_30_minutes_eur=[None, 100, None]))
    result = atfm.solve(own.with_settings(costs="euros"))
    assert result.cost == pytest.approx(974 + 100 + 4218)
    assert (result.summary["total_delay_minutes"], result.summary["greatest_delay_minutes"]) == (90, 30)


def test_a_detour_burns_fuel():
    summary = atfm.solve(line(events=events(("sector", "MID", "08:00", "09:00", 0)))).summary
    assert (summary["extra_fuel_kg"], summary["extra_co2_kg"]) == (round(4 * 24.6), round(4 * 24.6 * 3.15))


def test_the_papers_ilp_takes_a_rate_and_names_what_it_cannot(tmp_path):
    scenario = line(flights=flights("08:00", "08:00"), measures=measures("M,departure,AAA,1,4"))
    result = atfm.solve(scenario, "link-flow")
    assert (result.cost, result.status, result.summary["warnings"]) == (32, "optimal", [])
    result = atfm.solve(priced := scenario.with_settings(reroute_cost=5), "link-flow")
    assert (result.lower_bound, "cannot state the cost of rerouting" in result.summary["warnings"][0]) == (None, True)
    with pytest.warns(UserWarning, match="the cost of rerouting"):
        atfm.export_model(priced, tmp_path / "model.lp")


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("measures", measures("M,landing,BBB,1"), "row 2, column kind: 'landing' is not one of departure"),
        ("measures", measures("M,arrival,BBX,1"), "row 2, column at: no airport is called 'BBX'. Did you mean 'BBB'?"),
        ("measures", measures("M,entry,Z*,1"), "row 2, column at: no sector is called 'Z*'."),
        ("measures", measures("M,entry,MID,1,,,,P"), "row 2, column origins: no airport is called 'P'."),
        ("measures", measures("M,entry,MID,1.5"), "row 2, column count: it must be a whole number of flights."),
        ("measures", measures("M,entry,MID,1,0"), "row 2, column per_minutes: '0' must be above 0."),
        ("measures", measures("M,entry,MID,1", "M,entry,MID,2"), "row 3, column measure: 'M' is a duplicate of row 2."),
        (
            "measures",
            measures("M,entry,MID,1,,2026-01-05 09:00,2026-01-05 08:00"),
            "row 2, column end: it must be after",
        ),
        (
            "flights",
            flights("08:00,AAA P X BBB", columns="route"),
            "row 2, column route: unknown waypoint or airport 'X'",
        ),
        (
            "flights",
            flights("08:00,P Q", columns="route"),
            "row 2, column route: it must start at 'AAA' and end at 'BBB'",
        ),
        (
            "flights",
            flights("08:00,AAA R Q BBB", columns="route"),
            "row 2, column route: no link leads from 'AAA' to 'R'",
        ),
        ("flights", flights("08:00,AAA P R P Q BBB", columns="route"), "row 2, column route: it passes 'P' twice."),
        ("allocations", "flight,frozen\nF9,true", "row 2, column flight: unknown flight 'F9'."),
        ("allocations", "flight,pinned_route\nF1,AAA BBB", "row 2, column pinned_route: no link leads"),
        (
            "allocations",
            "flight,pinned_departure\nF1,2026-01-05 07:00",
            "row 2, column pinned_departure: 'F1' cannot leave",
        ),
    ],
)
def test_a_bad_row_is_named_with_its_cause(table, text, message):
    with pytest.raises(atfm.InputError) as error:
        atfm.solve(line(**{table: text}))
    assert f"{table}.csv, {message}" in str(error.value)


def test_names_with_spaces_stay_whole_in_a_route_and_in_a_measure():
    texts = LINE | {"flights.csv": flights("08:00," + BY_R, columns="route")}
    renamed = {name: re.sub(r"\bR\b", "North Gate", text) for name, text in texts.items()}
    renamed["measures.csv"] = measures("M,waypoint,North Gate,0,,,2026-01-05 08:20")
    assert delays(atfm.solve(from_texts(renamed), "fcfs")) == [3]


def test_version_1_knew_no_routes_so_such_a_column_stays_the_users_text():
    timetable = flights("08:00,via the coast,9V-A", columns="Route,tail")
    scenario = from_texts(LINE | {"flights.csv": timetable, "settings.toml": "format_version = 1"})
    assert scenario.flights[["route", "tail", "kept only as text: Route"]].iloc[0].tolist() == ["", "", "via the coast"]
    assert "made no use of 'Route' and 'tail'" in scenario.notes[0]
