"""Sweeps on a real Dask cluster, on loopback."""

import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil
import pytest

import atfm_core as atfm
from tests.support.browser import free_port, is_listening, running, wait_until

DASK = Path(sys.executable).with_name("dask")
QUIET = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def scheduler():
    port = free_port()
    with running([DASK, "scheduler", "--port", port, *QUIET]):
        wait_until(lambda: is_listening(port))
        yield f"tcp://127.0.0.1:{port}"


def test_a_cluster_with_no_workers_says_so(scheduler, monkeypatch):
    monkeypatch.setattr("atfm_core.parallel.cluster._WAIT_FOR_WORKERS_SECONDS", 0.5)
    with pytest.raises(RuntimeError, match="no workers"):
        atfm.sweep(atfm.load("grid"), beta=[0.5], cluster=scheduler)


def test_a_sweep_outlives_a_killed_worker_and_a_second_run_skips_its_points(scheduler, run, tmp_path):
    sweep = ["sweep", "grid", "--set", "gap=0", "--draws", 20, "--cluster", scheduler, "--out", tmp_path / "out"]
    with ExitStack() as cleanup:
        nanny = cleanup.enter_context(running([DASK, "worker", scheduler, "--nthreads", 2, *QUIET], cwd=tmp_path))
        killed = []

        def solvers():
            family = psutil.Process(nanny.pid).children(recursive=True)
            return [child for child in family if "popen_loky_posix" in " ".join(child.cmdline())]

        def kill_the_worker_in_mid_job():
            killed.append(wait_until(solvers)[0].parent())
            killed[0].kill()

        threading.Thread(target=kill_the_worker_in_mid_job).start()
        code, _, errors = run(*sweep, "--vary", "beta=0.05,0.25,0.5")
        assert (code, errors, len(killed)) == (0, "", 1)
        code, output, _ = run(*sweep, "--vary", "beta=0.05,0.25,0.5,0.65")
    assert (code, "3 of 4 points were finished before" in output) == (0, True)
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    assert table["cost"].tolist() == [0, 1200, 4000, 20000]
    here = atfm.replay(atfm.load_result(tmp_path / "out" / table["result"][3]), draws=20)
    assert table["merging_conflicts"][3] == here.merging_conflicts


@pytest.mark.parametrize(("address", "words"), [("127.0.0.1:{}", "cannot be reached"), ("a b:{}", "not a scheduler's")])
def test_an_unreachable_cluster_is_a_clear_error(run, tmp_path, address, words):
    cluster = address.format(free_port())
    code, _, errors = run("sweep", "grid", "--vary", "beta=0.5", "--cluster", cluster, "--out", tmp_path / "out")
    assert (code, words in errors) == (2, True)
