"""On the line network a flight at 08:00 is in MID from 08:05 to 08:25, and lands at 08:30."""

import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.common.geography import distance_nm
from atfm_core.methods import METHODS
from atfm_core.model.network import link_minutes
from atfm_core.model.problem import build_problem
from atfm_core.model.resources import chance_limit
from tests.support.scenarios import LINE, by_slot, events, flights, line

ONE_IN_MID = "sector,capacity\nMID,1\nNORTH,0\n"


def departures(result):
    return result.schedule["departure"].dt.strftime("%H:%M").fillna("cancelled").tolist()


def loaded(result):
    return {(row.kind, row.name, f"{row.slot_start:%H:%M}") for row in result.loads.itertuples()}


def limits(scenario, kind, name):
    problem = build_problem(scenario)
    return problem.resources.limit[problem.resources.find(kind, name)].tolist()


@pytest.mark.parametrize(("beta", "limit"), [(0.05, 19), (0.5, 12), (0.95, 4), (0.9999, 0)])
def test_the_papers_sector_limits(beta, limit):
    assert limits(atfm.load("grid").with_settings(beta_sector=beta), "sector", "NW")[0] == limit


def test_a_closure_has_no_room_at_any_beta():
    assert chance_limit(np.array([0.0]), np.array([-3.0]), np.array([5.0]), 0.01) == 0


@pytest.mark.parametrize(
    ("length", "step", "minutes"), [(2.5, 1, 3), (2.49, 1, 2), (0, 1, 1), (15, 10, 20), (4, 10, 10)]
)
def test_link_times_round_halves_upward_and_last_at_least_a_step(length, step, minutes):
    assert link_minutes(np.array([length]), np.array([60.0]), step) == minutes


def test_a_link_without_a_length_follows_the_great_circle():
    scenario = line(links="from,to\nAAA,BBB\n")
    assert build_problem(scenario).network.length_nm[0] == pytest.approx(30.02, abs=0.01)
    assert distance_nm(0, 179.5, 0, -179.5) == pytest.approx(60.04, abs=0.01)


def test_a_lone_flight_flies_as_filed_and_loads_what_it_should():
    result = atfm.solve(by_slot(line()))
    assert result.schedule["route"].tolist() == ["AAA P Q BBB"]
    between_slot_starts = {("link", "P>Q", "08:00"), ("sector", "MID", "08:00"), ("link", "Q>BBB", "08:20")}
    assert loaded(atfm.solve(line())) == loaded(result) | between_slot_starts
    assert loaded(result) == {
        ("departure", "AAA", "08:00"),
        ("link", "AAA>P", "08:00"),
        ("waypoint", "P", "08:00"),
        *((kind, name, time) for kind, name in [("link", "P>Q"), ("sector", "MID")] for time in ("08:10", "08:20")),
        ("waypoint", "Q", "08:20"),
        ("arrival", "BBB", "08:30"),
    }


def test_a_flight_that_slips_between_slot_starts_waits_when_every_minute_counts():
    # The first is in MID until 08:26, and the second from 08:21. Neither 08:20 nor 08:30 sees both.
    scenario = line(flights=flights("08:01", "08:16"), sectors=ONE_IN_MID)
    minute, slot = atfm.solve(scenario), atfm.solve(by_slot(scenario))
    assert (departures(minute), minute.cost) == (["08:01", "08:21"], 2 * 5**2)
    assert (departures(slot), slot.cost) == (["08:01", "08:16"], 0)
    assert slot.summary["true_peaks"] == {"resources_over": 1, "minutes_over": 5, "most_over": 1}
    assert "sector MID reaches 2 against a limit of 1" in slot.summary["warnings"][0]
    assert "true_peaks" not in minute.summary


@pytest.mark.parametrize(("departure_step", "time_step", "leaves"), [(4, 1, "08:23"), (3, 1, "08:21"), (2, 5, "08:25")])
def test_departures_move_by_common_multiples_of_the_two_steps(departure_step, time_step, leaves):
    scenario = line(flights=flights("08:00", "08:15"), sectors=ONE_IN_MID)
    stepped = scenario.with_settings(departure_step_minutes=departure_step, time_step_minutes=time_step)
    assert departures(atfm.solve(stepped)) == ["08:00", leaves]


def test_a_rate_holds_in_any_ten_minutes_and_not_only_in_each_slot():
    one_at_p = "waypoint,lat,lon,capacity\nP,0,0.1,1\nQ,0,0.4,\nR,0.1,0.25,\n"
    scenario = line(flights=flights("08:04", "08:06"), waypoints=one_at_p)  # at P at 08:09 and 08:11
    assert departures(atfm.solve(by_slot(scenario))) == ["08:04", "08:06"]
    assert departures(atfm.solve(scenario)) == ["08:04", "08:14"]


def test_ten_minutes_that_touch_two_slots_have_the_greater_of_their_rates():
    two_then_one = events(("departure", "AAA", "08:00", "08:10", 2), ("departure", "AAA", "08:10", "09:00", 1))
    result = atfm.solve(line(flights=flights("08:09", "08:11", "08:20"), events=two_then_one))
    assert departures(result) == ["08:09", "08:11", "08:21"]


def test_a_detour_is_taken_when_it_is_cheaper_than_waiting():
    scenario = line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,1\n")
    result = atfm.solve(scenario)
    assert (result.cost, result.summary["rerouted"]) == (4**2, 1)
    assert atfm.solve(scenario.with_settings(max_detour_minutes=3)).cost == 2 * 20**2
    assert atfm.solve(scenario, "fcfs").cost == 2 * 20**2


def test_the_flight_with_less_priority_waits():
    result = atfm.solve(line(flights=flights("08:00,1", "08:00,3", columns="priority"), sectors=ONE_IN_MID))
    assert (departures(result), result.cost) == (["08:20", "08:00"], 800)


def test_first_come_first_served_ignores_priority_and_cancels_what_does_not_fit():
    scenario = line(flights=flights("08:01,9", "08:00,1", "08:02,1", columns="priority"), sectors=ONE_IN_MID)
    result = atfm.solve(scenario.with_settings(max_departure_delay_minutes=30), "fcfs")
    assert departures(result) == ["08:20", "08:00", "cancelled"]
    result = atfm.solve(by_slot(result.scenario), "fcfs")
    assert departures(result) == ["08:21", "08:00", "cancelled"]


def test_leaving_early_costs_no_arrival_delay():
    scenario = line(flights=flights("08:00", "08:00"), sectors=ONE_IN_MID).with_settings(max_early_departure_minutes=20)
    minute, slot = atfm.solve(scenario), atfm.solve(by_slot(scenario))
    assert (sorted(departures(minute)), minute.cost) == (["07:47", "08:07"], 13**2 + 2 * 7**2)
    assert (sorted(departures(slot)), slot.cost) == (["07:50", "08:10"], 100 + 200)


def test_a_padded_timetable_buys_no_detour():
    result = atfm.solve(line(flights=flights("08:00,2026-01-05 09:00", columns="arrival")))
    assert (result.cost, result.schedule["route"][0]) == (0, "AAA P Q BBB")


def test_a_cheap_cancellation_beats_a_long_delay():
    result = atfm.solve(line(flights=flights("08:00,", "08:00,799", columns="cancellation_cost"), sectors=ONE_IN_MID))
    assert (departures(result), result.cost) == (["08:00", "cancelled"], 799)


def test_a_closed_link_is_barred_between_the_instants_too():
    # At 08:01 the flight is on AAA>P for five minutes, none of which is the start of a slot.
    scenario = line(flights=flights("08:01"), events=events(("link", "AAA>P", "08:09", "08:10", 0)))
    assert departures(atfm.solve(by_slot(scenario))) == ["08:11"]
    assert departures(atfm.solve(scenario)) == ["08:10"]


def test_an_event_replaces_capacity_and_the_lowest_of_two_holds():
    scenario = line(events=events(("sector", "MID", "08:05", "08:31", 20), ("sector", "MID", "08:10", "08:20", 12)))
    assert limits(scenario, "sector", "MID")[:5] == [20, 12, 20, 20, 9]


def test_uncertainty_for_a_period_overrides_that_for_the_day():
    rows = "sector_volume,MID,4,0,2026-01-05 08:10,2026-01-05 08:20\nsector_volume,MID,1,0,,\nsector_capacity,MID,2,0,,"
    assert limits(line(uncertainty=f"kind,name,mean,sigma,start,end\n{rows}"), "sector", "MID")[:3] == [10, 7, 10]


def test_exempt_flights_fly_and_their_overload_is_reported():
    result = atfm.solve(
        line(flights=flights("08:00,yes", "08:00,yes", "08:00,no", columns="exempt"), sectors=ONE_IN_MID)
    )
    assert departures(result) == ["08:00", "08:00", "08:20"]
    assert (
        "Exempt flights alone overload sector MID at 2026-01-05 08:05: load 2, limit 1" in result.summary["warnings"][0]
    )
    assert atfm.check(result).ok


def test_a_margin_that_shuts_a_sector_is_named_and_everything_may_be_cancelled():
    result = atfm.solve(line().with_settings(beta_sector=0.999))
    assert (result.summary["cancelled"], result.cost, result.gap) == (1, 50000, 0)
    assert "limit to 0 for sector MID, NORTH" in result.summary["warnings"][0]


def test_no_route_passes_through_an_airport():
    scenario = line(airports=LINE["airports.csv"] + "CCC,0,0.2\n", links=LINE["links.csv"] + "P,CCC,1,\nCCC,Q,1,\n")
    assert atfm.solve(scenario).schedule["route"][0] == "AAA P Q BBB"


def test_per_slot_capacities_follow_a_change_of_slot():
    scenario = line(
        waypoints="waypoint,lat,lon,capacity\nP,0,0.1,4\nQ,0,0.4,\nR,0.1,0.25,\n",
        events=events(("departure", "AAA", "08:00", "09:00", 6), ("sector", "MID", "08:00", "09:00", 6)),
    ).with_settings(slot_minutes=5)
    found = [
        limits(scenario, *key)[0]
        for key in [("waypoint", "P"), ("waypoint", "Q"), ("departure", "AAA"), ("sector", "MID")]
    ]
    assert found == [2, 2, 3, 6]


@pytest.mark.parametrize("method", METHODS)
def test_no_flights_is_a_result(method, tmp_path):
    result = atfm.solve(line(flights=flights()), method)
    assert (result.cost, result.summary["flights"]) == (0, 0)
    assert atfm.check(atfm.load_result(result.save(tmp_path / "out"))).ok
