"""The bars and the sentences of the Overview and Capacity, against hand-worked days and the recount."""

import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.charts.demand import busy_periods, demand_chart, most_pressed_chart
from atfm_core.common.messages import naming_settings
from atfm_core.planning.passages import measure_overloads
from atfm_core.planning.result import peaks_of
from atfm_core.reporting import story
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.screen_words import about_the_tables, on_screen
from tests.support.managed_days import random_managed_day
from tests.support.scenarios import COUNTINGS, events, flights, line

ONE_WAY = "from,to,length_nm,sector\nAAA,P,5,\nP,Q,20,MID\nQ,BBB,5,\n"  # in MID from 5 to 25 minutes after take-off


def briefing_of(*rows, capacity=2, columns="", **tables):
    scenario = line(
        links=ONE_WAY,
        waypoints="waypoint,lat,lon\nP,0,0.1\nQ,0,0.4\n",
        sectors=f"sector,capacity\nMID,{capacity}\n",
        flights=flights(*rows, columns=columns),
        **tables,
    )
    return Briefing(atfm.solve(scenario))


def bars(briefing, number, minutes, zone="UTC"):
    data = demand_chart(briefing, number, zone, minutes).data
    return data.set_index(data["period_start"].dt.strftime("%H:%M"))


@pytest.fixture(scope="module")
def crowded():
    """MID holds 3 from 08:15 until 08:25. The cheapest cure holds the third flight for 10 minutes."""
    return briefing_of("08:00", "08:05", "08:10")


def test_a_sectors_bars_are_its_peaks(crowded):
    mid = crowded.problem.resources.find("sector", "MID")
    quarters = bars(crowded, mid, 15)
    assert quarters["filed"].to_dict() == {"08:00": 2, "08:15": 3, "08:30": 1}
    assert quarters["planned"].tolist() == [2, 2, 1]
    assert quarters["excess_as_filed"].tolist() == [0, 1, 0]
    assert not quarters["excess_as_planned"].any()
    assert bars(crowded, mid, 60)[["filed", "planned", "limit"]].to_numpy().tolist() == [[3, 2, 2]]


def test_bars_follow_the_clock_of_the_zone(crowded):
    hours = bars(crowded, crowded.problem.resources.find("sector", "MID"), 60, "Asia/Kathmandu")  # UTC+5:45
    assert hours["filed"].to_dict() == {"13:00": 2, "14:00": 3}


def test_the_story_of_a_crowded_sector(crowded):
    assert story.without_action(crowded.filed_trouble) == (
        "Without action, **1 sector** is over its limit for **10 minutes**."
    )
    assert story.this_plan(crowded) == "This plan clears it with **10 minutes** of ground delay."
    assert story.worst_hour(*crowded.demands(crowded.limits.index[0]), busy_periods(crowded, 60, "UTC")) == (
        "As filed it is over for 10 minutes. The worst hour is **08:00–09:00** on 5 January (UTC), with "
        "**up to 3 aircraft** against a limit of 2. The plan has 2 then."
    )
    assert most_pressed_chart(crowded, "UTC").data["place"].iloc[0] == "Sector MID"


def test_a_plan_that_cannot_clear_a_place_does_not_claim_to():
    briefing = briefing_of("08:00,true", "08:05,true", "08:10,true", columns="exempt")
    assert story.this_plan(briefing).startswith("This plan leaves **1 place** over, where exempt flights")


def test_a_quiet_day_is_told_as_one():
    briefing = briefing_of("08:00")
    assert story.without_action(briefing.filed_trouble) == "Without action, every place stays within its limits."
    assert story.this_plan(briefing) == "Every flight goes as filed."


def test_the_excess_is_over_the_limit_of_its_own_minute():
    briefing = briefing_of(
        "08:00", "08:01", "08:02", "08:35", capacity=9, events=events(("sector", "MID", "08:40", "09:00", 0))
    )
    hour = bars(briefing, briefing.problem.resources.find("sector", "MID"), 60).loc["08:00"]
    assert hour[["filed", "limit", "excess_as_filed"]].tolist() == [3, 0, 1]


def test_a_rate_counts_flights_and_marks_a_bunch_that_the_clocks_hours_hide():
    airports = "airport,lat,lon,departures_per_hour\nAAA,0,0,2\nBBB,0,0.5,\n"
    briefing = briefing_of("08:30", "08:50", "09:10", "11:00", "11:15", "11:30", capacity=9, airports=airports)
    rate = briefing.problem.first_measure
    hours = bars(briefing, rate, 60)
    assert hours["filed"][["08:00", "09:00", "10:00", "11:00"]].tolist() == [2, 1, 0, 3]
    assert hours["excess_as_filed"].pipe(lambda excess: excess[excess > 0]).to_dict() == {"11:00": 1}
    assert bars(briefing, rate, 30)["limit"]["11:00"] == 1
    (bunched,) = demand_chart(briefing, rate, "UTC", 60).figure.select_traces({"name": "Bunched"})
    assert list(bunched.y) == [2, 1]
    assert briefing.filed_trouble.minutes_by_place == {"airport": [41 + 31]}


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("seed", range(10))
def test_trouble_is_found_exactly_where_the_recount_finds_it(seed, counting):
    briefing = Briefing(atfm.solve(random_managed_day(seed, counting, {"measures"}), "as-filed"))
    problem, peaks = briefing.problem, peaks_of(briefing.result)
    measures = [
        number
        for number, measure in enumerate(problem.measures, problem.first_measure)
        if any(measure_overloads(problem, briefing.legs, measure, excusing_fixed=False))
    ]
    assert list(briefing.trouble.broken) == [*np.flatnonzero(peaks.excess.any(axis=1)), *measures]
    for number, demand in briefing.trouble.broken.items():
        if not demand.is_rate and counting == "minute":
            assert demand.is_over.sum() == peaks.minutes_over[number].sum()


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        ((60, 0, 9), (100, 0, 30), "That is **40% less delay** than today's practice."),
        ((0, 2, 0), (100, 0, 30), "Today's practice would take 100 minutes and no cancellations."),
        (
            (110, 0, 9),
            (100, 0, 30),
            "That is 10% more delay than today's practice, but the longest wait is 9 minutes and not 30.",
        ),
        ((0, 0, 0), (0, 0, 0), ""),
    ],
)
def test_a_saving_is_claimed_only_where_there_is_one(ours, theirs, words):
    names = "total_delay_minutes", "cancelled", "greatest_delay_minutes"
    assert story.against_todays_practice(*(dict(zip(names, each, strict=True)) for each in (ours, theirs))) == words


def test_settings_go_by_their_labels_on_screen():
    assert on_screen(naming_settings("Lower {beta_sector}, or raise {slot_minutes}; the gap stays.")) == (
        "Lower “Sector confidence (β)”, or raise “Slot (min)”; the gap stays."
    )


def test_a_warnings_times_are_shown_in_the_chosen_zone():
    given = "flight,departure,frozen\nF1,2026-01-05 20:00,true"
    scenario = line(flights=flights("20:00"), allocations=given, sectors="sector,capacity\nMID,0.5\nNORTH,9")
    warning = atfm.solve(scenario, "fcfs").warnings[0]
    assert warning.endswith("as with sector MID at 2026-01-05 20:05: load 1, limit 0 (UTC).")
    shown = "as with sector MID at Jan 06, 04:05 (Asia/Singapore): load 1, limit 0."
    assert about_the_tables(warning, "Asia/Singapore").endswith(shown)


@pytest.mark.parametrize(("second_start", "limits"), [("09:00", [1, 2]), ("08:30", [1])], ids=["follow", "overlap"])
def test_measures_that_follow_one_another_are_shown_as_one_rate(second_start, limits):
    day = "2026-01-05"
    rates = f"A,departure,AAA,1,60,{day} 08:00,{day} 09:00\nB,departure,AAA,2,60,{day} {second_start},{day} 10:00"
    timetable = flights("08:00", "08:10", "08:20", "09:00", "09:20", "09:40")
    scenario = line(flights=timetable, measures=f"measure,kind,at,count,per_minutes,start,end\n{rates}")
    briefing = Briefing(atfm.solve(scenario, "fcfs"))
    first = briefing.problem.first_measure
    chart = demand_chart(briefing, first, "UTC", 60)
    assert chart.data["limit"].dropna().tolist() == limits
    assert chart.data["excess_as_filed"].tolist()[:2] == [2, len(limits) - 1]
    assert ((briefing.limits.index >= first).sum(), len(briefing.pressed_measures)) == (3 - len(limits), 2)
    assert chart.title == ("Departures at AAA, under 2 measures" if len(limits) == 2 else "A")


@pytest.mark.parametrize(("capacity", "axis"), [(40, (0, 3.75)), (5, None)], ids=["roomy", "near the demand"])
def test_a_roomy_limit_that_is_cut_for_a_while_does_not_flatten_the_bars(capacity, axis):
    cut = events(("sector", "MID", "08:00", "08:30", 1))
    briefing = briefing_of("08:00", "08:01", "08:02", "09:00", capacity=capacity, events=cut)
    number = briefing.limits.query("kind == 'sector'").index[0]
    assert demand_chart(briefing, number, "UTC", 15).figure.layout.yaxis.range == axis
    assert most_pressed_chart(briefing, "UTC").figure.layout.yaxis.range == axis
