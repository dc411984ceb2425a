"""Processes that die, Ctrl-C, and places that cannot be written."""

import errno
import os
import signal
import threading
from contextlib import closing

import numpy as np
import psutil
import pytest

import atfm_core as atfm
from atfm_core.common.memory import OUT_OF_MEMORY
from atfm_core.dashboard.jobs import solve_job
from atfm_core.parallel.workers import Job, WorkerPool
from atfm_core.studies.sweeps.sweep import Sweep
from tests.support.browser import wait_until
from tests.support.scenarios import line


def endless():
    return atfm.load("asean").with_settings(beta=0.95, gap=0, time_limit_seconds=600)


@pytest.fixture(scope="module")
def pool():
    with closing(WorkerPool(1)) as workers:
        yield workers


def test_a_solver_killed_in_mid_solve_gives_a_message_and_the_next_solve_works(pool):
    job = pool.submit(Job(solve_job, (endless(), "optimal", None)))
    waiting = pool.submit(Job(solve_job, (line(), "optimal", None)))
    wait_until(lambda: "preview" in job.news)
    assert (pool.place_in_queue(job), pool.place_in_queue(waiting)) == (0, 1)
    psutil.Process(job.process_id).kill()
    wait_until(waiting.done.is_set)
    assert "ended unexpectedly" in str(job.error)
    assert atfm.check(job.news["preview"]).ok
    assert waiting.value.status == "optimal"


def exhaust_memory(*_, **__):
    return np.empty(2**60, np.uint8)


def test_running_out_of_memory_gets_a_message_in_a_worker_and_in_a_command(pool, run, monkeypatch):
    job = pool.submit(Job(exhaust_memory))
    wait_until(job.done.is_set)
    assert (type(job.error), str(job.error)) == (atfm.SolveError, OUT_OF_MEMORY)
    monkeypatch.setattr("atfm_core.solving.solve.solve", exhaust_memory)
    assert run("solve", "grid") == (3, "", f"Error: {OUT_OF_MEMORY}\n")


def test_waiting_for_news_ends_with_the_news_the_time_or_the_job(pool):
    job = pool.submit(Job(solve_job, (endless(), "optimal", None)))
    job.wait_for("preview", 600)
    assert "preview" in job.news
    job.wait_for("nothing", 0.05)
    assert not job.done.is_set()
    job.stop()
    job.wait_for("nothing", 600)
    assert job.done.is_set()


def test_a_sweep_solves_a_point_again_if_its_process_is_killed(pool, monkeypatch):
    submitted, submit = [], pool.submit

    def kill_the_first(job):
        submitted.append(submit(job))
        if len(submitted) == 1:
            psutil.Process(wait_until(lambda: job.process_id)).kill()
        return job

    monkeypatch.setattr(pool, "submit", kill_the_first)
    sweep = Sweep(atfm.load("grid").with_settings(gap=0), {"beta": [0.5]}, "optimal", 10, None)
    list(sweep.run(pool, lambda: False))
    assert (len(submitted), sweep.table["cost"].tolist()) == (2, [4000])


def test_ctrl_c_writes_the_best_plan_so_far_marked_as_stopped(run, tmp_path):
    usual = signal.getsignal(signal.SIGINT)

    def press_ctrl_c():
        wait_until(lambda: signal.getsignal(signal.SIGINT) is not usual)
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()

    threading.Thread(target=press_ctrl_c).start()
    endless().save(tmp_path / "in")
    assert run("solve", tmp_path / "in", "--out", tmp_path / "out")[0] == 130
    result = atfm.load_result(tmp_path / "out")
    assert (result.status, atfm.check(result).ok) == ("stopped", True)


@pytest.mark.parametrize("name", ["out", "out.zip", "report.html"])
def test_an_output_marked_read_only_is_not_replaced(run, grid_result, tmp_path, name):
    grid_result.save(tmp_path / "plan")
    command = ["report", tmp_path / "plan"] if name.endswith(".html") else ["solve", "grid", "--method", "fcfs"]
    out = tmp_path / name
    assert run(*command, "--out", out)[0] == 0
    out.chmod(0o555)
    earlier = out.stat().st_ino
    code, _, errors = run(*command, "--out", out)
    assert (code, "it is read-only" in errors, out.stat().st_ino) == (2, True, earlier)


@pytest.mark.parametrize("fault", [errno.ENOSPC, errno.EROFS], ids=["full", "read-only"])
def test_a_folder_that_cannot_be_written_keeps_its_earlier_result(run, grid_result, tmp_path, monkeypatch, fault):
    def refuse(_):
        raise OSError(fault, os.strerror(fault))

    grid_result.save(tmp_path / "out")
    monkeypatch.setattr(os, "fsync", refuse)  # permissions would not stop root
    code, _, errors = run("solve", "grid", "--method", "fcfs", "--out", tmp_path / "out")
    assert (code, os.strerror(fault) in errors) == (2, True)
    assert atfm.load_result(tmp_path / "out").summary == grid_result.summary
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize(
    "command", ["check {}", "replay {}", "template --out {}/s.xlsx", "sweep grid --vary beta=0.5 --out {}"]
)
def test_a_place_that_cannot_be_entered_is_an_error_and_not_a_crash(run, tmp_path, command):
    place = tmp_path / ("x" * 300)  # an overlong name stops root too, as permissions would not
    code, _, errors = run(*(word.format(place) for word in command.split()))
    assert (code, os.strerror(errno.ENAMETOOLONG) in errors) == (2, True)
