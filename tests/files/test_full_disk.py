"""A full disk: the message names the folder, and what was there stays whole."""

import errno
import importlib.util
import io
import os
import tempfile

import openpyxl
import pandas as pd
import pytest

from atfm_core.common import compiled
from atfm_core.files.writing import workbook_bytes
from tests.support.schedules import IMPORTS


def no_space(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("command", "first", "second"),
    [
        (["solve", "grid", "--method", "fcfs"], "a.zip", "a.zip"),
        (["import", IMPORTS / "two_flights.csv"], "day", "day"),
        (["template"], "a.xlsx", "b.xlsx"),
        (["slots", "RESULT"], "slots.csv", "slots.csv"),
        (["replay", "RESULT", "--draws", "100"], "replay", "replay"),
    ],
)
def test_a_command_names_the_folder_and_changes_nothing(
    run, grid_result, tmp_path, monkeypatch, command, first, second
):
    command = [grid_result.save(tmp_path / "result") if word == "RESULT" else word for word in command]
    assert run(*command, "--out", tmp_path / first)[0] == 0
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", no_space)
    code, _, errors = run(*command, "--out", tmp_path / second)
    assert (code, f"the folder {tmp_path.resolve()} is full" in errors, contents(tmp_path)) == (2, True, before)


def test_a_workbook_needs_no_disk(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    workbook = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"a": pd.DataFrame({"x": [1.5], "y": ["=z"]})})))
    assert (list(workbook["a"].values), workbook["a"].freeze_panes) == ([("x", "y"), (1.5, "=z")], "A2")


def test_an_export_names_the_temporary_folder(run, tmp_path, monkeypatch):
    assert run("import", IMPORTS / "two_flights.csv", "--out", tmp_path / "day")[0] == 0
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("pyomo.core.ConcreteModel.write", no_space)
    before = contents(tmp_path)
    settings = ["--set", "margins=fixed", "--set", "max_arrival_delay_minutes=10"]
    code, _, errors = run("export-model", tmp_path / "day", *settings, "--out", tmp_path / "day" / "m.lp")
    assert f"the folder {tmp_path.resolve()} is full" in errors
    assert (code, "TMPDIR" in errors, contents(tmp_path)) == (2, True, before)


def test_a_kernel_that_cannot_be_cached_still_runs(tmp_path, monkeypatch, caplog):
    (tmp_path / "kernel.py").write_text("def double(number):\n    return 2 * number\n")
    spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr("numba.core.caching.Cache.save_overload", no_space)
    assert compiled.compiled(module.double)(21) == 42
    assert f"the folder {tmp_path.resolve()} is full" in caplog.text
