import gc
import os
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import atfm_core as atfm

gc.set_threshold(100_000, 20, 100)  # the usual ones have the collector walk the loaded libraries again and again
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process, and so their fixtures. The browser's all share one, and start first.

    Chromium is slow to start, and its tests are long: left for last, they would keep one core waiting.
    """
    items.sort(key=lambda item: not item.get_closest_marker("browser"))
    for item in items:
        item.add_marker(pytest.mark.xdist_group("browser" if item.get_closest_marker("browser") else item.path.stem))


@pytest.fixture(scope="session")
def asean_result():
    return atfm.solve(atfm.load("asean").with_settings(time_limit_seconds=300))


@pytest.fixture(scope="session")
def grid_result():
    return atfm.solve(atfm.load("grid").with_settings(beta=0.65, gap=0, time_limit_seconds=300))


@pytest.fixture
def run(capsys, monkeypatch):
    """Run `atfm ...` in this process. Returns (exit code, output, errors)."""
    from atfm_core.commands.main import main

    def run_command(*arguments):
        monkeypatch.setattr("sys.argv", ["atfm", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run_command


@pytest.fixture
def warm_workers(monkeypatch):
    """Sweeps borrow the dashboard's workers, which outlive a test. Starting their own takes longer than their work."""
    from atfm_core.dashboard.solver_pool import POOL

    borrowed = SimpleNamespace(size=POOL.size, submit=POOL.submit, close=lambda: None)
    monkeypatch.setattr("atfm_core.studies.sweeps.sweep.WorkerPool", lambda _: borrowed)
