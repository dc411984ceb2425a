import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.studies.sweeps.store import PointStore
from tests.support.scenarios import LINE, flights, line, write_folder


def test_on_the_grid_safety_rises_with_beta_and_so_does_its_price():
    scenario = atfm.load("grid").with_settings(gap=0.12, time_limit_seconds=300)
    table = atfm.sweep(scenario, beta=[0.05, 0.5, 0.51, 0.52, 0.85, 0.95], draws=500)
    assert table["reused"].tolist() == [False, False, False, True, False, False]
    for falling in ("sector_violations", "merging_conflicts", "pairs_over_capacity"):
        assert table[falling][[0, 1, 4, 5]].is_monotonic_decreasing
        assert table[falling].iloc[-1] < table[falling][0] / 2
    assert table["mean_departure_delay_minutes"][[0, 1, 4, 5]].is_monotonic_increasing
    assert table["cancelled"].iloc[-1] > table["cancelled"][0] == 0


@pytest.mark.usefixtures("warm_workers")
def test_a_stopped_sweep_keeps_its_points_and_a_second_run_does_only_the_rest(run, tmp_path):
    folder = write_folder(tmp_path / "line", LINE | {"flights.csv": flights(*["08:00"] * 4)})
    out, tables = tmp_path / "sweep", []
    vary = {"beta": [0.5, 0.95], "arrival_cost": [1, 2, 3]}
    atfm.sweep(atfm.load(folder), out=out, progress=tables.append, stop=lambda: bool(tables), **vary)
    kept = pd.read_csv(out / "sweep.csv")
    assert 0 < len(kept) < 6
    written = {name: (out / name).stat().st_mtime_ns for name in kept["result"]}

    code, output, _ = run("sweep", folder, "--vary", "beta=0.5,0.95", "--vary", "arrival_cost=1,2,3", "--out", out)
    assert (code, f"{len(kept)} of 6 points were finished before" in output) == (0, True)
    table = pd.read_csv(out / "sweep.csv")
    assert table.columns[:2].tolist() == ["beta", "arrival_cost"]
    assert written == {name: (out / name).stat().st_mtime_ns for name in written}
    for row in table.itertuples():
        alone = atfm.solve(atfm.load(folder).with_settings(beta=row.beta, arrival_cost=row.arrival_cost))
        assert atfm.load_result(out / row.result).cost == row.cost == alone.cost
    assert table["cost"].nunique() > 2


@pytest.mark.usefixtures("warm_workers")
def test_a_point_whose_replay_lacks_a_figure_keeps_its_plan_and_is_replayed_again(tmp_path, monkeypatch):
    scenario, keep = line(flights=flights(*["08:00"] * 6)), PointStore.keep

    def keep_without_pairs(store, point, result, figures):
        keep(store, point, result, {name: value for name, value in figures.items() if not name.startswith("pairs")})

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(PointStore, "keep", keep_without_pairs)
        first = atfm.sweep(scenario, beta=[0.5], draws=200, out=tmp_path / "sweep")
    again = atfm.sweep(scenario, beta=[0.5], draws=200, out=tmp_path / "sweep")
    assert (first["reused"][0], again["reused"][0]) == (False, True)
    assert again["pairs_over_capacity"][0] == first["pairs_over_capacity"][0] > 0


@pytest.mark.usefixtures("warm_workers")
def test_points_that_end_at_the_time_limit_are_marked():
    table = atfm.sweep(atfm.load("asean").with_settings(gap=0, time_limit_seconds=0.2), beta=[0.95], draws=10)
    assert table["short_of_gap"].tolist() == [True]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"bta": [0.5]}, "Did you mean 'beta'"),
        ({"beta": [0.5, 2]}, "below 1"),
        ({"beta": []}, "no values"),
        ({}, "at least one"),
        ({"seed": range(5000)}, "the limit is"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(vary, words):
    with pytest.raises(atfm.InputError, match=words):
        atfm.sweep(line(), **vary)
