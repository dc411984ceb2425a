"""Worked by hand on the line network, with an airport FAR added: P is 5 minutes from AAA and 45 from FAR.

From P, it is 20 minutes through the sector MID, and 5 more to BBB.
"""

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.methods.booking import booked
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.regulations.method import regulations
from atfm_core.model.plan import Plan, filed_plan, named_routes
from atfm_core.model.problem import build_problem
from atfm_core.reporting.briefing import Briefing
from tests.support.managed_days import PARTS, oracle_for, random_managed_day
from tests.support.scenarios import LINE, events, line, seeds_and_countings

DAY = "2026-01-05"
ONE_AT_A_TIME = "sector,capacity\nMID,1\nNORTH,9"
LANDINGS, TAKE_OFFS = "GDP,arrival,BBB,1,10", "MDI,departure,AAA,1,5"


def day(*rows, measures=(), **tables):
    """A row is a flight, its origin, its destination and its clock time; then perhaps its tail, and if it is exempt."""
    timetable = ["flight,origin,destination,departure,tail,exempt,aircraft"]
    for row in rows:
        flight, origin, destination, time, tail, exempt = [*row.split(), "", ""][:6]
        timetable.append(f"{flight},{origin},{destination},{DAY} {time},{tail},{exempt},SLOW")
    return line(
        airports=LINE["airports.csv"] + "FAR,0.7,0\n",
        links=LINE["links.csv"] + "FAR,P,45,\n",
        flights="\n".join(timetable),
        measures="\n".join(["measure,kind,at,count,per_minutes", *measures]),
        **tables,
    )


def delays(scenario, method="regulations"):
    """Of the flights that fly."""
    schedule = atfm.solve(scenario, method).schedule.query("status != 'cancelled'")
    return dict(zip(schedule["flight"], schedule["departure_delay_minutes"], strict=True))


def test_a_sector_serves_flights_in_order_of_their_times_there():
    scenario = day("LONG FAR BBB 08:00", "SHORT AAA BBB 08:21", sectors=ONE_AT_A_TIME)  # in MID from 08:45 and 08:26
    assert delays(scenario) == {"LONG": 1, "SHORT": 0}
    assert delays(scenario, "fcfs") == {"LONG": 0, "SHORT": 39}
    assert Briefing(atfm.solve(scenario)).todays_practice.summary["total_delay_minutes"] == 1


def test_each_measure_has_an_order_of_its_own():
    rows = "LONG FAR BBB 08:00", "SHORT AAA BBB 08:31", "X1 FAR AAA 05:00", "X2 FAR AAA 05:00", "X3 FAR AAA 05:00"
    scenario = day(*rows, measures=[LANDINGS, "MDI,departure,FAR,1,5"])  # due at BBB at 09:10 and 09:01
    assert delays(scenario) == {"LONG": 1, "SHORT": 0, "X1": 0, "X2": 5, "X3": 10}


@pytest.mark.parametrize(("filed", "waits"), [("08:01", 0), ("08:04", 0), ("08:05", 9), ("08:13", 1), ("08:14", 0)])
def test_the_most_penalising_regulation_enters_a_flight_in_the_others(filed, waits):
    """HELD lands 10 minutes after FIRST, so it takes the runway at 08:09 and leaves it free at 08:00."""
    rows = "FIRST FAR BBB 07:19", "HELD AAA BBB 08:00", f"OTHER AAA FAR {filed}"
    assert delays(day(*rows, measures=[LANDINGS, TAKE_OFFS])) == {"FIRST": 0, "HELD": 9, "OTHER": waits}


def test_an_overload_that_delays_make_is_regulated_too():
    closed = events(("departure", "AAA", "08:00", "08:10", 0))
    scenario = day("F1 AAA BBB 08:00", "F2 FAR BBB 07:40", sectors=ONE_AT_A_TIME, events=closed)
    assert delays(scenario) == {"F1": 10, "F2": 10}  # as filed, F2 enters MID just as F1 leaves it


def test_a_late_aircraft_holds_its_next_flight():
    rows = "FIRST FAR BBB 07:19", "OUT AAA BBB 08:00 T1", "BACK BBB AAA 09:04 T1"
    scenario = day(*rows, measures=[LANDINGS]).with_settings(turnaround_minutes=30)
    assert delays(scenario) == {"FIRST": 0, "OUT": 9, "BACK": 5}


def test_a_flight_goes_first_rather_than_miss_its_aircrafts_exempt_flight():
    rows = "FIRST FAR BBB 07:19", "OUT AAA BBB 08:00 T1", "BACK BBB AAA 09:04 T1 true"
    scenario = day(*rows, measures=[LANDINGS]).with_settings(turnaround_minutes=30)
    assert delays(scenario) == {"FIRST": 11, "OUT": 0, "BACK": 0}


def test_only_the_flight_that_cannot_fit_is_cancelled():
    scenario = day(*(f"F{n} AAA BBB 08:0{n}" for n in range(3)), "F3 AAA BBB 08:15", measures=[LANDINGS])
    assert delays(scenario.with_settings(max_departure_delay_minutes=15)) == {"F0": 0, "F1": 9, "F3": 5}


@pytest.mark.parametrize(
    ("column", "time", "expected"),
    [
        ("pinned_departure", "08:03", {"F1": 13, "F2": 2}),
        ("not_before", "08:25", {"F1": 0, "F2": 24}),
        ("departure", "08:40", {"F1": 0, "F2": 9}),  # an earlier plan's slot binds nobody
    ],
)
def test_it_starts_from_the_timetable_but_keeps_what_binds(column, time, expected):
    allocations = f"flight,{column}\nF2,{DAY} {time}"
    scenario = day("F1 AAA BBB 08:00", "F2 AAA BBB 08:01", measures=[LANDINGS], allocations=allocations)
    assert delays(scenario.with_settings(max_early_departure_minutes=10)) == expected


@seeds_and_countings(range(20))
def test_a_random_managed_day_keeps_every_rule_and_no_flight_could_leave_sooner(seed, counting):
    scenario = random_managed_day(seed, counting, PARTS if seed % 2 else PARTS[:3], most_flights=10)
    result = atfm.solve(scenario, "regulations")
    assert oracle_for(scenario).judge(result) == (pytest.approx(result.cost), True)

    problem = build_problem(scenario)
    flights, named, demand = problem.flights, named_routes(problem), Demand.of(problem)
    plan, routes = regulations(problem, Monitor(), None).plan, filed_plan(problem).routes
    is_pinned = named.is_pinned[flights.flow]
    routes[is_pinned] = named.standing[flights.flow[is_pinned]]
    assert (plan.routes == routes)[plan.flown].all()
    for flight in demand.flights:
        times = flights.scheduled[flight] + problem.shifts[problem.shifts >= 0]
        for time in times[times < plan.departures[flight]] if plan.flown[flight] else times:
            sooner = Plan(plan.departures.copy(), plan.routes.copy())
            sooner.departures[flight], sooner.routes[flight] = time, routes[flight]
            assert not booked(demand, sooner).plan.flown[sooner.flown].all()


def test_expected_loads_are_not_filled_so_far_that_the_queue_stalls():
    first_come = Briefing(atfm.solve(atfm.load("asean").with_settings(margins="flights"), "fcfs"))
    assert atfm.check(first_come.todays_practice).ok
    assert first_come.todays_practice.cost < 0.6 * first_come.result.cost


def test_it_repeats_exactly_and_a_stop_still_gives_a_plan_within_the_limits():
    scenario = atfm.load("shuttles")
    pd.testing.assert_frame_equal(*(atfm.solve(scenario, "regulations").schedule for _ in range(2)))
    stopped = atfm.solve(scenario, "regulations", stop=lambda: True)
    assert (stopped.status, atfm.check(stopped).ok, stopped.summary["cancelled"]) == ("stopped", True, 0)
