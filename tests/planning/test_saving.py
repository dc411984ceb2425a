import errno
import json
from pathlib import Path

import pytest

import atfm_core as atfm
from atfm_core.files import atomic


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_a_result_reads_back_whole_and_can_be_replaced(asean_result, grid_result, tmp_path, name):
    grid_result.save(tmp_path / name)
    loaded = atfm.load_result(asean_result.save(tmp_path / name))
    assert (loaded.summary, loaded.scenario) == (asean_result.summary, asean_result.scenario)
    for table in ("schedule", "trajectories", "loads", "prices"):
        assert getattr(loaded, table).equals(getattr(asean_result, table)), table
    assert atfm.load(tmp_path / name) == asean_result.scenario
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["out", "out.zip", "out.xlsx"])
def test_a_scenario_reads_back_whole(tmp_path, name):
    scenario = atfm.load("asean").with_settings(beta_sector=0.95, slot_minutes=15)
    assert atfm.load(scenario.save(tmp_path / name)) == scenario


@pytest.mark.parametrize("touched", ["notes.txt", "scenario/flights.csv"])
def test_a_folder_with_a_users_work_in_it_is_left_alone(grid_result, tmp_path, touched):
    out = grid_result.save(tmp_path / "out")
    (out / touched).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(atfm.InputError, match=touched):
        grid_result.save(out)
    assert contents(tmp_path) == before


def test_a_scenario_or_a_plain_file_is_never_replaced_by_a_result(grid_result, tmp_path):
    (tmp_path / "file").write_text("mine")
    for place in (grid_result.scenario.save(tmp_path / "scenario"), tmp_path / "file", tmp_path / "file" / "under"):
        with pytest.raises(atfm.InputError, match=r"left alone|cannot be written"):
            grid_result.save(place)


def test_a_disk_that_fills_leaves_the_earlier_result_intact(asean_result, grid_result, tmp_path, monkeypatch):
    out = grid_result.save(tmp_path / "out")
    before, write = contents(tmp_path), atomic._write_synced

    def fill_up(path: Path, data):
        if path.name == "loads.csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    monkeypatch.setattr(atomic, "_write_synced", fill_up)
    with pytest.raises(atfm.InputError, match="No space left on device"):
        asean_result.save(out)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format_version": 99}, "upgrade atfm"), ({"cost": "much"}, "cost"), ({"format_version": None}, "damaged")],
)
def test_a_newer_or_damaged_summary_gets_a_message(grid_result, tmp_path, change, words):
    out = grid_result.save(tmp_path / "out")
    (out / "summary.json").write_text(json.dumps(grid_result.summary | change))
    with pytest.raises(atfm.InputError, match=words):
        atfm.load_result(out)
