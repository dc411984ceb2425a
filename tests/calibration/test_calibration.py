import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import atfm_core as atfm
from atfm_core.model.problem import build_problem
from atfm_core.risk.replays.flight_errors import FlightErrors
from tests.support.histories import history
from tests.support.scenarios import flights, line


def fitted(tmp_path, records, scenario=None, **options):
    records.to_csv(tmp_path / "history.csv", index=False)
    for name in {"crossings", "capacities"} & options.keys():
        options[name].to_csv(tmp_path / f"{name}.csv", index=False)
        options[name] = tmp_path / f"{name}.csv"
    return atfm.calibrate(scenario or line(), tmp_path / "history.csv", **options)


def test_known_errors_are_recovered(tmp_path):
    settings = fitted(tmp_path, history(300, mean=6, sigma=12, shared=0.3, speed_sigma=0.03)).scenario.settings
    assert settings.departure_error_mean_minutes == pytest.approx(6, abs=0.5)
    assert settings.departure_error_sigma_minutes == pytest.approx(12, abs=0.3)
    assert settings.departure_error_correlation == pytest.approx(0.3, abs=0.03)
    assert settings.speed_error_sigma == pytest.approx(0.03, abs=0.001)


def test_a_skewed_delay_is_replayed_with_its_skew_and_its_normal_fit_without(tmp_path):
    scenario = fitted(tmp_path, history(300, skewed=True)).scenario
    delays = {
        name: FlightErrors(build_problem(scenario.with_settings(error_distribution=name)), 0).delays(range(20000))
        for name in ("empirical", "normal")
    }
    shares = [0.1, 0.5, 0.9, 0.99]
    assert np.quantile(delays["empirical"], shares) == pytest.approx(lognorm.ppf(shares, 1, scale=10), rel=0.12)
    assert np.median(delays["normal"]) == pytest.approx(lognorm.mean(1, scale=10), rel=0.06)
    assert delays["empirical"].min() >= 0 > np.quantile(delays["normal"], 0.1)


def test_only_departures_from_one_airport_share_their_delay():
    table = flights("08:00", "09:00") + "\nF3,BBB,AAA,SLOW,2026-01-05 08:00"
    problem = build_problem(line(flights=table).with_settings(departure_error_correlation=0.6))
    delays = FlightErrors(problem, 0).delays(range(20000))
    assert np.corrcoef(delays.T)[0] == pytest.approx([1, 0.6, 0], abs=0.02)
    assert delays.std(axis=0) == pytest.approx([8, 8, 8], rel=0.02)


def test_a_loads_sigma_is_what_the_flights_errors_give_by_hand(tmp_path):
    departures = np.arange(6 * 60, 18 * 60, 5)
    scenario = line(flights=flights(*(f"{m // 60:02}:{m % 60:02}" for m in departures)))
    scenario = fitted(tmp_path, history(200, mean=0, sigma=10, speed_sigma=0), scenario).scenario
    row = scenario.uncertainty.query("kind == 'sector_volume' and name == 'MID' and start.dt.hour == 9")
    # A flight is in MID from 5 to 25 minutes after it leaves, so 4 are planned. The load is the peak of ten minutes.
    leaves = departures + np.random.default_rng(0).normal(0, 10, (4000, len(departures)))
    peaks = np.max([((leaves + 5 <= now) & (now < leaves + 25)).sum(axis=1) for now in range(720, 730)], axis=0)
    assert row["sigma"].item() == pytest.approx(peaks.std(), rel=0.05)
    assert row["mean"].item() == pytest.approx(peaks.mean() - 4, abs=0.05)
    assert scenario.uncertainty.query("name == 'NORTH'")["basis"].item().startswith("pooled")


def test_cancelled_flights_and_missing_times_are_counted_and_are_not_zero_delay(tmp_path):
    records = history(10, mean=30, sigma=0).assign(cancelled=0)
    records.loc[:99, "cancelled"] = 1
    records.loc[:149, "actual_departure"] = pd.NaT
    result = fitted(tmp_path, records)
    assert result.left_out["rows"].tolist() == [100, 50]
    assert result.fits.loc[0, ["samples", "mean", "sigma"]].tolist() == [450, 30, 0]
    assert result.fits["basis"][1] == "fewer than 200 flights, so pooled over the whole day"


def test_an_actual_time_past_midnight_is_late_and_too_few_flights_change_nothing(tmp_path):
    records = pd.DataFrame(
        {"from": "JFK", "to": "BOS", "date": "2026-01-05", "std": ["23:50", "00:05"], "atd": ["00:20", "23:58"]}
    )
    result = fitted(tmp_path, records, timezone="local")
    fit = result.histograms[0]
    assert np.ceil(fit.edges[:-1][fit.shares > 0]) == pytest.approx([-7, 30], abs=1)
    assert "own figures stay" in fit.basis
    assert result.scenario.settings == line().settings


def test_crossings_and_past_capacities_are_used_where_they_are_given(tmp_path):
    random, times = np.random.default_rng(0), pd.date_range("2025-01-01", periods=4000, freq="h")
    is_morning = (times.hour >= 6) & (times.hour < 9)
    capacities = pd.DataFrame({"sector": "MID", "time": times, "capacity": random.normal(9 - 2 * is_morning, 1.5)})
    crossings = pd.DataFrame({"fix": "P", "scheduled": times, "actual": times + pd.Timedelta(minutes=20)})
    result = fitted(tmp_path, history(5), capacities=capacities, crossings=crossings)
    rows = result.scenario.uncertainty.set_index(["kind", "name", "start"])[["mean", "sigma"]].sort_index()
    morning = pd.Timestamp("2026-01-05 06:00")
    assert rows.loc["sector_capacity", "MID", morning].tolist() == pytest.approx([-2, 1.5], abs=0.15)
    assert rows.loc["waypoint", "P", morning].tolist() == [0, 1]  # each slot with any has one too few, or too many


def test_the_command_writes_a_scenario_and_its_histograms_and_names_a_file_with_no_actual_times(run, tmp_path):
    history(20).to_csv(tmp_path / "history.csv", index=False)
    code, output, _ = run("calibrate", "grid", "--history", tmp_path / "history.csv", "--out", tmp_path / "out")
    assert (code, "n = 1,200" in output) == (0, True)
    assert "Departure error (n = 1,200)" in (tmp_path / "out" / "fits.html").read_text(encoding="utf-8")
    scenario = atfm.load(tmp_path / "out")
    assert (scenario.notes, scenario.settings.error_distribution) == ((), "empirical")
    assert set(scenario.uncertainty["kind"]) == {"link", "waypoint", "sector_volume"}

    history(1).iloc[:, :4].to_csv(tmp_path / "history.csv", index=False)
    code, _, errors = run("calibrate", "grid", "--history", tmp_path / "history.csv", "--out", tmp_path / "out")
    assert (code, "actual_departure=HEADER" in errors) == (2, True)


def test_the_empirical_distribution_needs_its_table():
    with pytest.raises(atfm.InputError, match=r"needs quantiles\.csv"):
        atfm.replay(atfm.solve(line()), error_distribution="empirical")
