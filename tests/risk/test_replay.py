import itertools
import json
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.planned_day import PlannedDay
from atfm_core.risk.replays.running import run_draws, run_in_halves
from tests.support.scenarios import by_slot, flights, line, random_scenario

PHI = NormalDist().cdf
STILL = {
    "departure_error_sigma_minutes": 0,
    "speed_error_sigma": 0,
    "sector_capacity_sigma": 0,
    "sector_capacity_mean": 0,
}


def cell(replayed, name, clock):
    slots = replayed.slots
    return slots[(slots["name"] == name) & (slots["slot_start"] == f"2026-01-05 {clock}")].iloc[0]


@pytest.mark.parametrize("beta", [0.65, 0.85])
def test_counts_overload_a_full_sector_as_often_as_the_normal_curve_says(beta):
    result = atfm.solve(atfm.load("grid").with_settings(beta=beta, gap=0.1))
    slots = atfm.replay(result, "counts", draws=20_000).slots.merge(
        result.loads[["kind", "name", "slot_start", "limit"]]
    )
    full = slots[(slots["kind"] == "sector") & (slots["planned_load"] == slots["limit"])]
    predicted = 1 - PHI((12 - full["limit"].iloc[0]) / (4.6**2 + 1) ** 0.5)
    assert full["overload_probability"].mean() == pytest.approx(predicted, abs=0.003)
    assert full["overload_probability"].tolist() == pytest.approx([predicted] * len(full), abs=0.012)
    assert slots["overload_probability_low"].max() <= 1 - beta


@pytest.mark.parametrize("seed", range(10))
def test_without_errors_the_replay_finds_the_planned_loads_and_the_conflicts_of_all_pairs(seed):
    result = atfm.solve(random_scenario(seed, most_flights=12).with_settings(**STILL), "as-filed")
    replayed, loads = atfm.replay(result, draws=3), result.loads
    assert replayed.slots["mean_load"].tolist() == loads["load"].tolist()
    assert replayed.sector_violations == ((loads["kind"] == "sector") & (loads["load"] > loads["capacity"])).sum()
    crossings = result.trajectories[result.trajectories["point"].str.startswith("W")].itertuples()
    apart = pd.Timedelta(minutes=result.scenario.settings.separation_minutes)
    pairs = [a.point == b.point and abs(a.time - b.time) < apart for a, b in itertools.combinations(crossings, 2)]
    assert replayed.merging_conflicts == sum(pairs)


def test_two_flights_overlap_and_conflict_as_worked_by_hand():
    scenario = line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,1\n")
    result = atfm.solve(scenario.with_settings(**STILL | {"departure_error_sigma_minutes": 8}), "as-filed")
    replayed = atfm.replay(result, draws=40_000)

    def in_mid(first, last):
        """The chance that a flight is in MID at every minute from `first` to `last` past eight."""
        return PHI((first - 5) / 8) - PHI((last - 25) / 8)

    # Both are in it at some minute of the slot: count the first such minute, which is 10 or follows one without both.
    both = sum(in_mid(m, m) ** 2 for m in range(10, 20)) - sum(in_mid(m - 1, m) ** 2 for m in range(11, 20))
    at_ten_past = cell(replayed, "MID", "08:10")
    assert at_ten_past["overload_probability_low"] < both < at_ten_past["overload_probability_high"]
    assert (at_ten_past["load_p05"], at_ten_past["load_p25"], at_ten_past["load_p95"]) == (1, 2, 2)
    close = 2 * PHI(2 / (8 * 2**0.5)) - 1  # at P, and again at Q
    assert replayed.summary["merging_conflicts_low"] < 2 * close < replayed.summary["merging_conflicts_high"]


@pytest.mark.parametrize("noise", ["flights", "counts"])
@pytest.mark.parametrize(("capacity", "pairs"), [(4, 0), (3, 3), (2.5, 5), (1, 6)])
def test_pairs_over_capacity_are_those_that_a_full_slot_would_not_have(noise, capacity, pairs):
    waypoints = f"waypoint,lat,lon,capacity\nP,0,0.1,{capacity}\nQ,0,0.4,\nR,0.1,0.25,\n"
    scenario = line(flights=flights("08:05", "08:08", "08:11", "08:14", "08:17"), waypoints=waypoints)
    replayed = atfm.replay(atfm.solve(scenario.with_settings(**STILL, waypoint_sigma=0), "as-filed"), noise, draws=2)
    assert replayed.pairs_over_capacity == pairs  # four cross P from 08:10 to 08:19


def test_the_replay_sees_an_overload_between_slot_starts_however_the_plan_was_counted():
    scenario = line(flights=flights("08:01", "08:16"), sectors="sector,capacity\nMID,1\nNORTH,0\n")
    replayed = atfm.replay(atfm.solve(by_slot(scenario).with_settings(**STILL)), draws=3)
    assert (replayed.sector_violations, cell(replayed, "MID", "08:20")["overload_probability"]) == (1, 1)


def test_speeds_stay_within_the_types_range():
    result = atfm.solve(line().with_settings(**STILL | {"speed_error_sigma": 1}))
    arrivals = atfm.replay(result).slots.query("kind == 'arrival'")
    assert arrivals["slot_start"].dt.strftime("%H:%M").tolist() == ["08:20", "08:30"]  # 26 to 36 min


@pytest.mark.parametrize("noise", ["flights", "counts"])
def test_a_flight_meets_the_same_errors_in_another_plan(noise):
    alone = line(flights=flights("08:00"))
    table = line(flights=flights("08:00", "02:00")).flights
    first, second = (atfm.replay(atfm.solve(s), noise) for s in (alone, alone.with_tables(flights=table[::-1])))
    assert cell(first, "MID", "08:10").equals(cell(second, "MID", "08:10"))
    assert not cell(first, "MID", "08:10").equals(cell(atfm.replay(atfm.solve(alone), noise, seed=1), "MID", "08:10"))


def test_the_command_writes_the_figures_and_refuses_a_tampered_plan(run, grid_result, tmp_path):
    out = grid_result.save(tmp_path / "plan")
    assert run("replay", out, "--draws", 200, "--seed", 3, "--out", tmp_path / "replay")[0] == 0
    assert (
        json.loads((tmp_path / "replay" / "replay.json").read_text())
        == atfm.replay(grid_result, draws=200, seed=3).summary
    )
    assert [run("replay", out, *flags)[0] for flags in (["--draws", 0], ["--noise", "wind"], ["--out", out])] == [2] * 3
    (out / "trajectories.csv").write_text((out / "trajectories.csv").read_text().replace("W33", "W11"))
    assert "fails its recount" in run("replay", out)[2]


@pytest.mark.parametrize("seed", range(8))
def test_a_replay_of_the_sectors_alone_meets_the_same_days(seed):
    scenario = random_scenario(seed, most_flights=12).with_settings(departure_error_correlation=0.3)
    result = atfm.solve(scenario, "as-filed")
    whole, alone = PlannedDay.of(result, 0), PlannedDay.of_sectors(result, 0)
    tally, of_sectors = run_draws(FlightsReplay(whole), range(200)), run_in_halves(FlightsReplay(alone), range(200))
    assert tally.overloads[whole.sectors].any()
    assert np.array_equal(tally.overloads[whole.sectors], of_sectors.overloads)
    assert np.array_equal(tally.load[whole.sectors], of_sectors.load)


def test_the_worst_of_many_equal_slots_is_not_made_worse_by_chance():
    days = [f"F{hour},AAA,BBB,SLOW,{pd.Timestamp('2026-01-05') + pd.Timedelta(hours=hour)}" for hour in range(150)]
    timetable = "\n".join(["flight,origin,destination,aircraft,departure", *days])
    scenario = line(flights=timetable, sectors="sector,capacity\nMID,2\nNORTH,2\n")
    result = atfm.solve(scenario.with_settings(**STILL | {"sector_capacity_sigma": 1}), "as-filed")
    replays = [atfm.replay(result, draws=100, seed=seed) for seed in range(10)]
    assert np.mean([each.slots["overload_probability"].max() for each in replays]) > PHI(-1) + 0.08
    assert np.mean([each.worst_sector_overload_probability for each in replays]) == pytest.approx(PHI(-1), abs=0.03)


def test_a_replay_holds_only_what_the_flights_use():
    day = PlannedDay.of(atfm.solve(line()), 0)
    assert day.problem.resources.names.tolist() == ["AAA>P", "P>Q", "Q>BBB", "MID", "P", "Q", "AAA", "BBB"]
