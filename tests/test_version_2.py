"""Work that the second release saved. Programs written for it are in test_version_2_programs.py."""

import io
import json
import shutil
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.dashboard.session import Session
from atfm_core.scenario.earlier_versions import SET_ASIDE
from atfm_core.studies.workspace import Workspace

SAVED = Path(__file__).parent / "data" / "version-2"
COSTS = {"fixed-margins": 3316, "tuned": 1578, "euros": 1045.864444, "replan": 1934, "own-columns": 1578}
PLAIN, EVERY_WHAT_IF, REPLANNED = "scenario-63c4eb236adc", "scenario-19bf4589a3bf", "scenario-f558367c82d8"
RUNS = {
    "run-24e4cbd85e0a": (PLAIN, 1578),
    "run-544e65aa22a4": (EVERY_WHAT_IF, 3444),
    "run-4a89ae4be023": (REPLANNED, 1578),
    "run-d0be42bb2ac9": (REPLANNED, 1578),
    "run-0ff4b391cb74": (REPLANNED, 1866),
    "run-fea8fd7d7aeb": (REPLANNED, 5556),
}
FROZEN = ["RED1", "RED2", "BLU1", "BLU2"]


@pytest.fixture
def workspace(tmp_path):
    return Workspace(shutil.copytree(SAVED / "workspace", tmp_path / "workspace"))


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def assert_holds_every_cell(table, stored_csv):
    """`table` may have gained columns."""
    stored = pd.read_csv(io.BytesIO(stored_csv), dtype=str)
    assert len(table) == len(stored)
    for name, texts in stored.items():
        is_filled, opened = texts.notna().to_numpy(), table[SET_ASIDE + name if SET_ASIDE + name in table else name]
        texts, values = texts[is_filled], opened[is_filled].tolist()
        if pd.api.types.is_bool_dtype(opened):
            assert values == (texts.str.lower() == "true").tolist(), name
        elif pd.api.types.is_numeric_dtype(opened):
            assert values == pytest.approx(texts.astype(float).tolist()), name
        elif pd.api.types.is_datetime64_any_dtype(opened):
            assert values == pd.to_datetime(texts).tolist(), name
        else:
            assert values == texts.tolist(), name


def assert_is_whole(scenario, files, folder=""):
    tables = [Path(name) for name in files if name.endswith(".csv") and Path(name).parent == Path(folder)]
    assert {"flights", "events", "measures"} <= {table.stem for table in tables}
    for table in tables:
        assert_holds_every_cell(getattr(scenario, table.stem), files[table.as_posix()])
    settings = tomllib.loads(files[Path(folder, "settings.toml").as_posix()].decode())
    del settings["format_version"]
    assert {name: getattr(scenario.settings, name) for name in settings} == settings


@pytest.mark.parametrize("name", ["scenario.zip", "scenario.xlsx"])
def test_a_scenario_opens_whole_and_has_the_same_optimum(name, tmp_path):
    opened = atfm.load(SAVED / name)
    assert_is_whole(opened, members(SAVED / "scenario.zip"))
    assert opened.flights.loc[1, ["airline", "tail", "route"]].tolist() == ["RED", "T2", "AAA P R Q BBB"]
    assert (opened.notes, atfm.solve(opened).cost) == ((), 1578)
    assert atfm.load(opened.save(tmp_path / name)) == opened


@pytest.mark.parametrize("kind", COSTS)
def test_a_result_opens_whole_and_recounts_at_its_stored_cost(kind, run, tmp_path):
    path = SAVED / f"{kind}-result.zip"
    result, files = atfm.load_result(path), members(path)
    assert_is_whole(result.scenario, files, "scenario")
    for table in ("schedule", "trajectories", "loads", "prices", *(["limits"] if kind == "tuned" else [])):
        assert_holds_every_cell(getattr(result, table), files[f"{table}.csv"])
    summary = json.loads(files["summary.json"])
    del summary["format_version"]
    assert {name: result.summary[name] for name in summary} == summary

    for opened in (result, atfm.load_result(result.save(tmp_path / "again"))):
        recount = atfm.check(opened)
        assert (recount.ok, list(recount.problems)) == (True, [])
        assert (opened.cost, recount.cost) == pytest.approx((COSTS[kind], COSTS[kind]))
    assert run("report", path, "--out", tmp_path / "report.html")[0] == 0
    assert run("slots", path, "--out", tmp_path / "slots.csv")[0] == 0


def test_stored_warnings_are_still_told(run, tmp_path):
    run("report", SAVED / "fixed-margins-result.zip", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "brings the limit to 0" in report
    assert "1 event has no effect" in report


def test_columns_of_a_users_own_in_the_measures_are_kept_and_change_no_plan(tmp_path):
    scenario = atfm.load(SAVED / "own-columns-scenario.zip")
    files = members(SAVED / "own-columns-scenario.zip")
    assert_is_whole(scenario, files)
    plain = atfm.solve(atfm.load(SAVED / "scenario.zip"))
    for opened in (scenario, atfm.load(scenario.save(tmp_path / "again.zip"))):
        assert_holds_every_cell(opened.measures, files["measures.csv"])
        assert atfm.solve(opened).schedule.equals(plain.schedule)


def test_a_replan_keeps_its_frozen_flights_and_pins_when_it_is_planned_again():
    earlier = atfm.load_result(SAVED / "replan-result.zip")
    before, after = (result.schedule.set_index("flight") for result in (earlier, atfm.replan(earlier, "08:20")))
    assert earlier.scenario.allocations.query("frozen")["flight"].tolist() == FROZEN
    assert after.loc[FROZEN, "departure"].equals(before.loc[FROZEN, "departure"])
    assert (f"{after.departure['RED4']:%H:%M}", after.route["BLU4"]) == ("10:12", "AAA P R Q BBB")


def test_a_stored_replay_is_found_again_from_its_seed_and_its_folder_can_be_written_over(tmp_path):
    folder = shutil.copytree(SAVED / "replay", tmp_path / "replay")
    replay = atfm.replay(atfm.load_result(SAVED / "fixed-margins-result.zip"), draws=200, seed=1)
    stored = json.loads((folder / "replay.json").read_bytes())
    del stored["format_version"]
    assert {name: replay.summary[name] for name in stored} == pytest.approx(stored)
    assert replay.save(folder) == folder
    assert_holds_every_cell(pd.read_csv(folder / "replay.csv"), (SAVED / "replay" / "replay.csv").read_bytes())


@pytest.mark.usefixtures("warm_workers")
def test_a_sweep_skips_its_finished_points(tmp_path):
    folder = shutil.copytree(SAVED / "sweep", tmp_path / "sweep")
    old = pd.read_csv(folder / "sweep.csv")
    new = atfm.sweep(atfm.load(SAVED / "scenario.zip"), arrival_cost=[1, 3, 2], draws=20, out=folder)
    new = new.set_index("arrival_cost")
    assert len(list(folder.glob("points/*.zip"))) == len(new) == 3
    assert [(folder / name).read_bytes() == (SAVED / "sweep" / name).read_bytes() for name in old["result"]] == [
        True
    ] * 2
    for figure in ("cost", "seconds", "sector_violations", "result"):
        assert new.loc[[1, 3], figure].tolist() == pytest.approx(old[figure].tolist())
    assert [atfm.check(atfm.load_result(folder / name)).cost for name in old["result"]] == [1578, 3308]


def test_a_workspaces_scenarios_open_with_their_what_ifs_frozen_flights_and_pins(workspace):
    assert workspace.contents()[1] == []
    drafts = {item: workspace.open_scenario(item) for item in workspace.names("scenario")}
    assert drafts.keys() == {PLAIN, EVERY_WHAT_IF, REPLANNED}
    for item, draft in drafts.items():
        files = members(workspace.folder / f"{item}.zip")
        assert_is_whole(draft.scenario, files)
        stored = json.loads(files["workspace.json"])["changes"]
        for what_if, fields in zip(draft.what_ifs, stored, strict=True):
            assert what_if.model_dump(mode="json", include=set(fields)) == fields
        assert draft.base == atfm.load(SAVED / "scenario.zip")

    kinds = {what_if.type for what_if in drafts[EVERY_WHAT_IF].active}
    assert kinds == {"growth", "flights", "capacity", "storm", "measure", "tuned"}
    slots = drafts[REPLANNED].scenario.allocations.set_index("flight")
    assert slots.query("frozen").index.tolist() == FROZEN
    assert slots["pinned_departure"].dropna().to_dict() == {"RED4": pd.Timestamp("2026-01-05 10:12")}


def test_a_workspaces_runs_are_found_again_without_a_solve_and_nothing_is_rewritten(workspace):
    before = {path.name: path.read_bytes() for path in workspace.folder.iterdir()}
    session = Session(workspace)
    for scenario, cost in {PLAIN: 1578, EVERY_WHAT_IF: 3444, REPLANNED: 5556}.items():
        session.open(scenario)
        assert (session.job, session.message, session.is_stale) == (None, "", False)
        assert session.briefing.result.cost == cost

    assert workspace.names("run").keys() == RUNS.keys()
    for item, (source, cost) in RUNS.items():
        run = workspace.open_run(item)
        assert (run.source, run.result.cost, atfm.check(run.result).cost) == (source, cost, cost)
        assert run.draft.scenario == run.result.scenario
    session.finish_saving()
    assert {path.name: path.read_bytes() for path in workspace.folder.iterdir()} == before
