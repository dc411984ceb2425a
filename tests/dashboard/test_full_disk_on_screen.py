"""On a full disk the dashboard says which folder it could not write, and keeps what was saved."""

import errno
import os
import time


def test_saving_on_a_full_disk_is_told_and_loses_nothing(arrive, tmp_path, monkeypatch):
    def no_space(_):
        time.sleep(0.3)  # so that a plan is drawn before its saving fails
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def saved():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    user, folder = arrive("scenario", "sample=grid&beta=0.05"), (tmp_path / "workspace").resolve()
    user.wait_for_plan()
    user.go_to("scenario", "Saved work")
    before, full = saved(), f"the folder {folder} is full"
    monkeypatch.setattr(os, "fsync", no_space)
    user.set("text_input", "Name of the run", "Another name")
    assert full in user.words()
    user.session.message = ""
    user.press("Save a copy")
    assert full in user.words()
    user.go_to("overview")
    user.session.set({"beta_sector": 0.1})
    user.session.solve()
    assert full in user.wait_for_plan()
    assert len(before) == 1 and saved() == before
