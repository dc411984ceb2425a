import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.model.measures import _rates
from atfm_core.scenario.aircraft_types import size_of
from tests.support.scenarios import LINE, events, flights, from_texts, line

BY_R = "08:00,AAA P R Q BBB"
EVERY_METHOD = pytest.mark.parametrize("method", ["optimal", "regulations", "fcfs", "mwis", "link-flow"])


def delays(result):
    return sorted(result.schedule["departure_delay_minutes"])


@EVERY_METHOD
@pytest.mark.parametrize(("kind", "place"), [("departure", "AAA"), ("arrival", "BBB"), ("waypoint", "Q")])
def test_only_flights_by_way_of_the_waypoint_are_held(method, kind, place):
    timetable = flights(BY_R, "08:00,", BY_R, "08:00,", columns="route")
    rate = f"measure,kind,at,count,per_minutes,Via\nM,{kind},{place},1,10,R"
    result = atfm.solve(line(flights=timetable, measures=rate).with_settings(reroute_cost=1000), method)
    assert delays(result) == [0, 0, 0, 10] and result.schedule["departure_delay_minutes"][[1, 3]].sum() == 0


def test_no_flight_is_rerouted_past_the_filter_uncounted():
    closure, timetable = events(("sector", "MID", "08:00", "08:30", 0)), flights("08:00", "08:00")
    rate = "measure,kind,at,count,per_minutes,waypoints\nM,departure,AAA,1,10,R"
    free, guarded = line(flights=timetable, events=closure), line(flights=timetable, events=closure, measures=rate)
    assert delays(atfm.solve(free)) == [0, 0] and delays(atfm.solve(guarded)) == [25, 25]
    assert "measure M" in atfm.check(atfm.evaluate(guarded, atfm.solve(free).schedule)).problems[0]


def test_an_unknown_waypoint_in_a_filter_is_named():
    with pytest.raises(atfm.InputError, match="row 2, column waypoints: no waypoint is called 'Z'"):
        line(measures="measure,kind,at,count,waypoints\nM,departure,AAA,1,Z")


@EVERY_METHOD
@pytest.mark.parametrize(
    "interval",
    ["per_minutes\nM,departure,AAA,1,2.5", "Seconds\nM,departure,AAA,1,150", "per_nm\nM,departure,AAA,1,2.5"],
)
def test_an_interval_need_not_be_whole_minutes(method, interval):
    result = atfm.solve(line(flights=flights(*["08:00"] * 5), measures=f"measure,kind,at,count,{interval}"), method)
    assert delays(result) == [0, 2, 5, 7, 10]


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("seconds", [20, 45, 90, 100, 140, 174, 179, 750])
def test_the_rates_of_an_interval_allow_its_own_beat_and_nothing_quicker(count, seconds):
    rates, minutes = _rates(count, seconds, 60), []
    for _ in range(12 * count):  # each flight at the first minute that keeps every rate
        minutes.append(max([0, *(minutes[-most] + span for most, span in rates if len(minutes) >= most)]))
    assert minutes == (np.arange(12 * count) // count * seconds // 60).tolist()


@pytest.mark.parametrize("table", ["airports", "waypoints", "links", "sectors", "aircraft", "flights"])
def test_a_column_that_has_no_effect_is_named(table, run, tmp_path):
    header, *rows = LINE[f"{table}.csv"].splitlines()
    scenario = line(**{table: "\n".join([f"{header},level,blank", *(f"{row},FL330," for row in rows)])})
    note = f"In {table}.csv, the column 'level' has no effect on the plan, and is kept only as text."
    assert scenario.notes == line().with_tables(**{table: scenario.tables[table]}).notes == (note,)
    assert note in run("solve", scenario.save(tmp_path / "day"), "--method", "fcfs", "--draws", 0)[2]


@pytest.mark.parametrize("sample", ["grid", "asean", "shuttles", "new-york"])
def test_the_samples_have_no_such_column(sample):
    assert atfm.load(sample).notes == ()


@pytest.mark.parametrize(
    ("size", "codes"),
    [
        ("regional", "E190 e195 E290 E90 CR9 ATF"),
        ("narrow-body", "A320 B738 73H 75F 221"),
        ("wide-body", "77F 74F M1F 33X 789 B77L"),
    ],
)
def test_a_types_size_follows_from_either_code(size, codes):
    assert {size_of(code, 450) for code in codes.split()} == {size}


def test_a_result_of_version_2_keeps_the_rates_that_it_was_priced_at():
    texts = {
        f"scenario/{name}": text.replace("SLOW,50,70", "SLOW,420,480").replace("SLOW", "E190")
        for name, text in LINE.items()
    }
    texts |= {"summary.json": "{}", "scenario/settings.toml": "format_version = 2\nturnaround_minutes = 45"}
    assert from_texts(texts).aircraft["delay_30_minutes_eur"].tolist() == [2162]
