"""A solve ends when it is told to, and with a plan that no baseline beats."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import atfm_core as atfm
from atfm_core.methods import BASELINES, METHODS
from atfm_core.methods.monitor import Monitor, OverdueError
from atfm_core.planning.result import problem_of
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.running import quick_draws
from atfm_core.solving.rounds import Target
from tests.support.scenarios import flights, line

CLOCKS = [f"{8 + minute // 60:02}:{minute % 60:02}" for minute in range(0, 600, 2)]


def queue():
    """A sector that takes one flight at a time, for 20 minutes each."""
    return line(
        flights=flights("08:00", "08:01", "08:21", "08:41"),
        sectors="sector,capacity\nMID,1\nNORTH,0\n",
    ).with_settings(sector_volume_sigma=0, sector_capacity_sigma=0, max_departure_delay_minutes=20, gap=0.01)


def test_with_no_time_optimal_is_as_cheap_as_first_come_first_served():
    """Each waits 19 minutes behind the one before. Booking those that fit on time first would cancel F2."""
    reports, scenario = [], queue().with_settings(time_limit_seconds=1e-9)
    result = atfm.solve(scenario, progress=reports.append)
    assert result.cost == atfm.solve(scenario, "fcfs").cost == 3 * 2 * 19**2
    assert (result.status, atfm.check(result).ok) == ("time_limit", True)
    assert max(report.cost or 0 for report in reports) == result.cost


def test_a_poor_start_and_a_stop_do_not_lose_to_a_baseline():
    def cancel_everyone(scenario):
        return scenario.flights[["flight", "departure"]].assign(status="cancelled")

    assert atfm.solve(queue(), start=atfm.solve(queue(), cancel_everyone), stop=lambda: True).cost == 3 * 2 * 19**2


@pytest.mark.parametrize("margins", ["fixed", "flights"])
def test_a_pinned_route_that_arrives_too_late_is_cancelled_in_a_replan_too(margins):
    scenario = line(allocations="flight,pinned_route\nF1,AAA P R Q BBB\n")
    result = atfm.solve(scenario.with_settings(max_arrival_delay_minutes=2, margins=margins))
    for each in (result, atfm.replan(result, "2026-01-05 06:00")):
        assert each.schedule["status"].tolist() == ["cancelled"]
        assert [w.fields["flights"] for w in each.warnings if w.kind == "PinCancelled"] == [["F1"]]


@pytest.mark.parametrize("method", ["optimal", "link-flow"])
def test_costs_that_highs_would_take_for_infinite_give_the_same_plan(method):
    usual = queue().with_settings(gap=0, counting="slot")
    dear = usual.with_tables(flights=usual.flights.assign(priority=1e9))
    dear = dear.with_settings(departure_cost=1e9, arrival_cost=1e9, cancellation_cost=1e9)
    cheap = usual.with_settings(cancellation_cost=1)
    assert atfm.solve(dear, method).cost == pytest.approx(1e18 * atfm.solve(cheap, method).cost)


@pytest.mark.parametrize("margins", ["fixed", "flights"])
@pytest.mark.parametrize("method", [name for name in METHODS if name not in BASELINES])
@pytest.mark.parametrize("polls", [0, 4, 12])
def test_a_stop_in_the_middle_of_any_step_keeps_a_plan(method, margins, polls):
    scenario = line(flights=flights(*CLOCKS[:14]), sectors="sector,capacity\nMID,3\nNORTH,3\n")
    asked = itertools.count()
    result = atfm.solve(scenario.with_settings(margins=margins), method, stop=lambda: next(asked) >= polls)
    assert (result.status, result.summary["cancelled"], atfm.check(result).ok) == ("stopped", 0, True)


def test_a_stop_abandons_a_long_replay_and_says_that_the_risk_is_not_confirmed(monkeypatch):
    stages, drawn, run = [], [], FlightsReplay.run

    def counted(replay, draws, tally):
        drawn.extend(draws if "Replaying the plan" in stages else ())
        run(replay, draws, tally)

    monkeypatch.setattr(FlightsReplay, "run", counted)
    scenario = line(flights=flights(*CLOCKS)).with_settings(margins="flights", beta_sector=0.995)
    result = atfm.solve(scenario, "fcfs", progress=lambda now: stages.append(now.stage), stop=lambda: bool(drawn))
    assert quick_draws(len(CLOCKS)) < Target.of(problem_of(result)).draws == 100_000
    assert 0 < len(drawn) < 100_000
    assert (result.status, result.warnings[0].kind, atfm.check(result).ok) == ("stopped", "RiskNotReached", True)
    assert "not confirmed" in result.warnings[0]


def test_threads_hear_of_a_stop_that_only_the_caller_asks_about():
    askers = set()
    monitor = Monitor(stop=lambda: askers.add(threading.get_ident()) or True)

    def work(_):
        while True:
            monitor.check()

    with ThreadPoolExecutor(2) as threads, pytest.raises(OverdueError):
        monitor.map(threads, work, range(2))
    assert askers == {threading.get_ident()}
