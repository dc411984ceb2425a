import json

import pytest

import atfm_core as atfm
from atfm_core.files.sources import Source
from atfm_core.files.writing import zip_bytes
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import Growth, Storm
from atfm_core.studies.workspace import Run, Workspace
from tests.support.scenarios import line


@pytest.fixture
def run_with_what_ifs():
    changes = (Growth(name="More", percent=200), Storm(name="Off", enabled=False, lat=0, lon=0, radius_nm=5))
    draft = Draft(line(), {"beta_sector": 0.7}, changes)
    return Run(atfm.solve(draft.scenario), draft, "grid")


def test_work_is_renamed_carried_to_another_workspace_and_deleted(tmp_path, run_with_what_ifs):
    here, there, draft = Workspace(tmp_path / "here"), Workspace(tmp_path / "there"), run_with_what_ifs.draft
    scenario, run = here.save_scenario(draft, "Mine"), here.save_run(run_with_what_ifs)
    here.rename(run, "<b>x</b>/..")
    here.save_run(run_with_what_ifs)
    assert here.names("run") == {run: "<b>x</b>/.."}
    assert atfm.load(here.folder / f"{scenario}.zip") == draft.scenario

    carried = [there.add(Source("x.zip", here.zip_of(item)))[0] for item in (scenario, run)]
    for opened in (there.open_scenario(carried[0]), there.open_run(carried[1]).draft):
        assert (opened.base, opened.settings, opened.what_ifs) == (draft.base, draft.settings, draft.what_ifs)
    assert there.open_run(carried[1]).result.schedule.equals(run_with_what_ifs.result.schedule)
    here.delete(run)
    assert list(here.contents()[0]) == [scenario]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"PK\3\4 cut short", "damaged"),
        (zip_bytes({"workspace.json": json.dumps({"format_version": 4}).encode()}), "upgrade atfm"),
    ],
    ids=["damaged", "newer"],
)
def test_a_damaged_or_newer_file_gets_a_message_and_is_left_alone(tmp_path, run_with_what_ifs, data, words):
    workspace, path = Workspace(tmp_path), tmp_path / f"{run_with_what_ifs.id}.zip"
    path.write_bytes(data)
    labels, (problem,) = workspace.contents()
    assert (labels, words in problem) == ({}, True)
    with pytest.raises(atfm.InputError, match=words):
        workspace.save_run(run_with_what_ifs)
    assert path.read_bytes() == data


def test_an_id_cannot_lead_out_of_the_workspace(tmp_path):
    item = Workspace(tmp_path).save_scenario(Draft(line()), "Another's")
    with pytest.raises(atfm.InputError, match="no such"):
        Workspace(tmp_path / "mine").open_scenario(f"../{item}")


def test_a_workspace_that_cannot_be_entered_is_empty_and_says_why_it_cannot_save(tmp_path):
    workspace = Workspace(tmp_path / ("x" * 300))  # an overlong name stops root too, as permissions would not
    assert (workspace.has("run-1"), workspace.contents()) == (False, ({}, []))
    with pytest.raises(atfm.InputError, match="cannot be written"):
        workspace.save_scenario(Draft(line()), "Mine")
