"""Work that the first release saved. In its plan F1 and F2 share a sector of capacity 1 from 08:21 to 08:26."""

import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.dashboard.session import Session
from atfm_core.scenario.earlier_versions import COUNTED_BY_SLOT
from atfm_core.studies.workspace import Workspace
from tests.support.scenarios import flights, line

SAVED = Path(__file__).parent / "data" / "version-1"


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: shutil.copytree(SAVED / name, tmp_path / name)


@pytest.mark.parametrize("name", ["scenario.zip", "scenario.xlsx"])
def test_a_scenario_opens_whole_and_by_slot_and_says_how_to_switch_until_it_is_saved_again(name, tmp_path):
    opened = atfm.load(SAVED / name)
    written = line(flights=flights("08:01", "08:16", "08:40", "08:41"), sectors="sector,capacity\nMID,1\nNORTH,0\n")
    assert opened == written.with_settings(title="Line, version 1", counting="slot", time_limit_seconds=20)
    assert opened.notes == (COUNTED_BY_SLOT,)
    again = atfm.load(opened.save(tmp_path / name))
    assert (again, again.notes, again.settings.format_version) == (opened, (), 3)


def test_a_result_recounts_and_its_true_peaks_are_told(run, tmp_path):
    result = atfm.load_result(SAVED / "result.zip")
    assert (result.cost, result.status, atfm.check(result).ok) == (800, "optimal", True)
    assert result.summary["true_peaks"] == {"resources_over": 1, "minutes_over": 5, "most_over": 1}
    with zipfile.ZipFile(SAVED / "result.zip") as archive:
        assert len(result.loads) == len(pd.read_csv(archive.open("loads.csv")))
    code, _, warnings = run("check", SAVED / "result.zip")
    assert (code, warnings.count("--set counting=minute")) == (0, 1)
    assert "sector MID reaches 2 against a limit of 1" in warnings
    assert run("report", SAVED / "result.zip", "--out", tmp_path / "report.html")[0] == 0
    assert atfm.check(atfm.load_result(result.save(tmp_path / "again"))).ok


def test_the_switch_that_is_told_works(run):
    code, output, _ = run("solve", SAVED / "scenario.zip", "--set", "counting=minute")
    assert code == 0
    assert f"Cost {2 * (5**2 + 1**2 + 20**2):,}," in output


def test_a_workspace_opens_with_its_what_ifs_and_is_not_changed_by_it(copy_of):
    workspace = Workspace(copy_of("workspace"))
    before = {path.name: path.read_bytes() for path in workspace.folder.iterdir()}
    (scenario,), runs = workspace.names("scenario"), workspace.names("run")
    draft = workspace.open_scenario(scenario)
    assert ([what_if.name for what_if in draft.what_ifs], draft.settings) == (["Open the north"], {"arrival_cost": 2})

    session, seen = Session(workspace), {}
    for item in runs:
        session.show(workspace.open_run(item))
        seen[session.source] = session.briefing.result.cost, session.draft.setting("counting"), session.is_stale
        assert session.notes == ((COUNTED_BY_SLOT,) if len(seen) == 1 else ())
    session.finish_saving()
    assert seen == {scenario: (32, "slot", False), "grid": (4000, "slot", False)}
    assert {path.name: path.read_bytes() for path in workspace.folder.iterdir()} == before


@pytest.mark.usefixtures("warm_workers")
def test_a_sweep_reuses_its_plans_by_slot_but_never_by_minute(copy_of):
    folder, scenario = copy_of("sweep"), atfm.load(SAVED / "scenario.zip")
    old = pd.read_csv(folder / "sweep.csv")
    by_slot = atfm.sweep(scenario, arrival_cost=[1, 3], draws=20, out=folder)
    assert (by_slot["cost"].tolist(), by_slot["reused"].all()) == ([800, 1600], True)
    assert (by_slot["sector_violations"] > old["sector_violations"]).all()  # replayed again, at every minute
    by_minute = atfm.sweep(scenario.with_settings(counting="minute"), arrival_cost=[1, 3], draws=20, out=folder)
    assert (by_minute["cost"].tolist(), by_minute["reused"].any()) == ([852, 1704], False)
    assert [atfm.load_result(folder / name).cost for name in old["result"]] == [800, 1600]
