"""What the forms promise of a what-if, against what the scenario has once it is added."""

from datetime import datetime

import pytest

import atfm_core as atfm
from atfm_core.model.measures import stated_measure
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import build_problem
from atfm_core.planning.recount import loads_of_plan
from atfm_core.planning.result import limits_of, minute_loads_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.studies.what_ifs.effects import busiest_hour, capacity_effect, measure_effect, storm_effect
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlowMeasure, Storm
from tests.support.scenarios import events, flights, line

PERIOD = {"start": datetime(2026, 1, 5, 8, 10), "end": datetime(2026, 1, 5, 8, 30)}
THREE = flights("08:00", "08:04", "08:40")  # each is in MID from 5 to 25 minutes after take-off


def filed(scenario):
    problem = build_problem(scenario)
    return loads_of_plan(problem, filed_plan(problem))


@pytest.mark.parametrize("target", [("sector", "MID"), ("waypoint", "Q"), ("link", "P>Q"), ("arrival", "BBB")])
@pytest.mark.parametrize(("how", "amount"), [("percent", 50), ("number", 7), ("number", 0)])
def test_the_capacity_and_the_limit_are_those_that_result(target, how, amount):
    cut = events(("sector", "MID", "08:20", "09:00", 8), ("arrival", "BBB", "08:00", "09:00", 6))
    scenario = line(flights=THREE, events=cut).with_settings(beta=0.8, sector_volume_sigma=1, sector_capacity_sigma=1)
    change = CapacityChange(name="test", targets=(target,), how=how, amount=amount, **PERIOD)
    effect = capacity_effect(filed(scenario), change)
    for room, resources in zip(
        effect, (build_problem(each).resources for each in (scenario, change.apply(scenario))), strict=False
    ):
        cells = resources.find(*target), slice(1, 3)
        assert room[:2] == (resources.capacity[cells].min(), resources.limit[cells].min())
    if target == ("sector", "MID"):
        assert effect.filed_peak == 2


def test_with_margins_from_flights_the_rough_limit_is_near_the_solved_one():
    grid = atfm.load("grid").with_settings(margins="flights", gap=0.2)
    change = CapacityChange(name="test", targets=(("sector", "SW"),), how="percent", amount=75)
    assert capacity_effect(filed(grid), change).then.limit is None
    rough = capacity_effect(minute_loads_of(Briefing(atfm.solve(grid)).filed), change).then
    solved = limits_of(atfm.solve(change.apply(grid)))[build_problem(grid).resources.find("sector", "SW")]
    assert (rough.is_rough, rough.limit) == (True, pytest.approx(solved.min(), abs=0.7))


def test_a_measure_is_set_against_the_filed_flights_and_the_present_rate():
    scenario = line(flights=THREE, airports="airport,lat,lon,departures_per_hour\nAAA,0,0,30\nBBB,0,0.5,\n")
    day = filed(scenario)

    def effect(kind, at, minutes):
        (row,) = FlowMeasure(name="test", kinds=(kind,), at=at, count=1, per_minutes=minutes).rows.to_dict("records")
        return measure_effect(
            day, stated_measure(row, scenario, day.problem.network, day.problem.corridors, day.problem.timeline)
        )

    assert effect("departure", "AAA", 5) == (3, 2, 30, True)
    assert effect("arrival", "BBB", 4) == (3, 1, None, False)
    assert (
        effect("waypoint", "P", 4).present_rate
        == 6 * day.problem.resources.limit[day.problem.resources.find("waypoint", "P"), 0]
    )


def test_a_storm_counts_the_flights_that_would_meet_it():
    day = filed(line(flights=THREE))
    assert storm_effect(day, Storm(name="", lat=-0.02, lon=0.25, radius_nm=3, **PERIOD)) == (2, 0, [], 2)
    assert storm_effect(day, Storm(name="", lat=0, lon=-0.01, radius_nm=2, **PERIOD)) == (2, 0, ["AAA"], 0)


def test_the_busiest_hour_counts_a_flight_once_however_many_of_a_sectors_links_it_flies():
    links = "from,to,length_nm,sector\nAAA,P,5,MID\nP,Q,20,MID\nQ,BBB,5,MID\n"
    filed = atfm.solve(line(links=links, flights=flights("08:00", "08:10", "09:05")), "as-filed")
    assert busiest_hour(minute_loads_of(filed), "entry", "MID") == 2
