"""Writes that are killed, or that cannot replace what is there."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import atfm_core as atfm
from atfm_core.files import atomic
from atfm_core.files.atomic import write_output
from atfm_core.files.leftovers import recover_beside


def written(path, text):
    return write_output(path, {"mark": text.encode(), "inner/file": b""})


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def killed_at_rename(number, folder, monkeypatch):
    """A copy of the disk as it is just before that rename of a second write. No process holds the copy's lock."""
    rename, renames = Path.rename, []

    def watched(path, target):
        renames.append(path)
        if len(renames) == number:
            shutil.copytree(folder / "live", folder / "dead")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", watched)
    written(folder / "live" / "out", "second")
    return folder / "dead"


@pytest.mark.parametrize("rename", [1, 2])
def test_a_killed_write_is_undone_and_cleared(tmp_path, monkeypatch, rename):
    written(tmp_path / "live" / "out", "first")
    dead = killed_at_rename(rename, tmp_path, monkeypatch)
    assert (dead / "out").exists() is (rename == 1)
    atomic.check_destination(dead / "other", "mark")
    assert (listing(dead), (dead / "out" / "mark").read_text()) == (["out"], "first")


@pytest.mark.parametrize("read", [atfm.load, lambda path: atfm.load_result(path).scenario])
def test_reading_restores_a_result_that_was_moved_aside(tmp_path, read):
    result = atfm.solve(atfm.load("grid"), "as-filed")
    result.save(tmp_path / "out").rename(tmp_path / ".out.old-0123abcd")
    assert (read(tmp_path / "out"), listing(tmp_path)) == (result.scenario, ["out"])


def test_half_of_a_removed_output_is_not_restored_and_a_users_files_stay(tmp_path):
    (written(tmp_path / "out", "first").rename(tmp_path / ".out.old-0123abcd") / "mark").unlink()
    (tmp_path / ".out.old-notes").touch()
    recover_beside(tmp_path / "out")
    assert listing(tmp_path) == [".out.old-notes"]


def test_a_live_write_is_left_alone(tmp_path, monkeypatch):
    out, rename = written(tmp_path / "out", "first"), Path.rename
    monkeypatch.setattr(Path, "rename", lambda path, target: recover_beside(out) or rename(path, target))
    written(out, "second")
    assert (listing(tmp_path), (out / "mark").read_text()) == (["out"], "second")


@pytest.mark.parametrize("obstacle", ["rename", "read_bytes", ".", "inner"])
def test_an_output_that_cannot_be_replaced_gets_the_new_one_beside_it(tmp_path, monkeypatch, obstacle):
    out, usual = written(tmp_path / "out", "first"), getattr(Path, obstacle, None)

    def as_windows_does(path, *arguments):
        if path in (out, out / "mark"):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return usual(path, *arguments)

    if usual:
        monkeypatch.setattr(Path, obstacle, as_windows_does)
    else:
        (out / obstacle).chmod(0o555)
    for name in ("out-2", "out-3"):
        with pytest.raises(atfm.InputError, match="in another program" if usual else "read-only") as refusal:
            written(out, name)
        assert str(refusal.value).endswith(str(tmp_path / name))
    assert {path.name: (path / "mark").read_text() for path in tmp_path.iterdir()} == {
        "out": "first",
        "out-2": "out-2",
        "out-3": "out-3",
    }


def test_a_file_that_is_held_open_gets_the_new_one_beside_it(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(atfm.InputError, match=r"slots-2\.csv"):
        atomic.write_file(tmp_path / "slots.csv", b"new", keep_beside=True)
    assert (listing(tmp_path), (tmp_path / "slots-2.csv").read_bytes()) == (["slots-2.csv"], b"new")
