"""Running a sweep on several processes or machines."""

import os
import time
from collections import Counter
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from loky import cpu_count, wrap_non_picklable_objects

from atfm_core.common.errors import SolveError
from atfm_core.methods import find_method
from atfm_core.parallel.cluster import ClusterPool
from atfm_core.parallel.workers import Job, WorkerDiedError, WorkerPool
from atfm_core.planning.result import Result
from atfm_core.risk.replays.replay import check_draws
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.evaluation import OwnMethod
from atfm_core.studies.sweeps.points import Point, same_solves, sweep_points
from atfm_core.studies.sweeps.store import Figures, PointStore
from atfm_core.studies.sweeps.work import solve_group

_ATTEMPTS = 2  # for a point whose process dies


class Sweep:
    """Groups of points are solved in runs of neighbours, each starting from the plan and prices of the last.

    The runs do not depend on the number of workers, so neither do the results.
    """

    def __init__(
        self, scenario: Scenario, vary: Mapping[str, Any], method: str | OwnMethod, draws: int, folder: Path | None
    ) -> None:
        if not callable(method):
            find_method(method)
        check_draws(draws)
        self.scenario, self.names, self.points = scenario, list(vary), sweep_points(scenario, vary)
        self.store = PointStore(folder, method, draws)
        self.store.open()
        self.figures: dict[int, Figures] = {p.number: found for p in self.points if (found := self.store.figures(p))}
        self.skipped = len(self.figures)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each finished point, indexed by its number."""
        finished = sorted(self.figures.copy().items())
        rows = []
        for number, figures in finished:
            values = self.points[number].values
            # `gap` is both a setting and a figure.
            rows.append(values | {f"{name}_reached" if name in values else name: figures[name] for name in figures})
        return pd.DataFrame(rows, [number for number, _ in finished]) if rows else pd.DataFrame(columns=self.names)

    @property
    def promises(self) -> pd.Series:
        """By point: the risk of a sector's overload that it promises."""
        return pd.Series([round(1 - point.scenario.settings.beta_sector, 12) for point in self.points])

    def result(self, number: int) -> Result:
        return self.store.result(self.points[number])

    @property
    def is_finished(self) -> bool:
        return len(self.figures) == len(self.points)

    @cached_property
    def _groups(self) -> list[list[Point]]:
        is_own = callable(self.store.method)  # which may read any setting
        return [[point] for point in self.points] if is_own else same_solves(self.points)

    def run(
        self, pool: WorkerPool | ClusterPool, stop: Callable[[], bool], spare_workers: int = 0
    ) -> Generator[None, None, None]:
        """Finish the points that are left. Yields whenever there are more in `table`."""
        groups = self._groups
        run_length = 2 if len(groups) <= 16 else 4
        waiting = [groups[first : first + run_length] for first in range(0, len(groups), run_length)]
        running: dict[Job, list[list[Point]]] = {}
        deaths: Counter[int] = Counter()

        def submit(run: list[list[Point]], start: Result | None) -> None:
            while run and not self._left(run[0]):
                done, run = run[0], run[1:]
                start = self.result(done[0].number) if any(map(self._left, run)) else None
            if run and not stop():
                running[pool.submit(self._job(run[0], start, stop))] = run

        try:
            while running or (waiting and not stop()):
                places = pool.size - spare_workers
                while waiting and len(running) < places and not stop():
                    submit(waiting.pop(0), None)
                time.sleep(0.02)
                for job in [job for job in running if job.done.is_set()]:
                    run = running.pop(job)
                    deaths[run[0][0].number] += isinstance(job.error, WorkerDiedError)
                    if isinstance(job.error, WorkerDiedError) and deaths[run[0][0].number] < _ATTEMPTS:
                        submit(run, job.arguments[3])
                    elif isinstance(job.error, SolveError):
                        raise SolveError(f"At {run[0][0].values}: {job.error} Finished points are kept.")
                    elif job.error:
                        raise job.error
                    elif job.value:
                        self._keep(self._left(run[0]), job.value)
                        submit(run[1:], job.value[0][0])
                        yield
            self._keep([], [])
        finally:
            for job in running:
                job.stop()

    def _left(self, group: list[Point]) -> list[Point]:
        return [point for point in group if point.number not in self.figures]

    def _job(self, group: list[Point], start: Result | None, stop: Callable[[], bool]) -> Job:
        solved = next((self.result(point.number) for point in group if point.number in self.figures), None)
        solved = solved or self.store.earlier_plan(group[0])
        method = self.store.method
        if callable(method):  # one from a notebook or a script has no name by which a worker could import it
            method = wrap_non_picklable_objects(method, keep_wrapper=False)
        arguments = [point.scenario for point in self._left(group)], method, self.store.draws, start, solved
        return Job(solve_group, arguments, is_wanted=lambda: not stop(), background=True)

    def _keep(self, points: list[Point], finished: list[tuple[Result, Figures]]) -> None:
        for point, (result, figures) in zip(points, finished, strict=True):
            where = {"result": self.store.file(point)} if self.store.folder else {}
            self.store.keep(point, result, figures | where)
            self.figures[point.number] = figures | where
        self.store.keep_table(self.table)


def sweep(
    scenario: Scenario,
    /,
    *,
    method: str | OwnMethod = "optimal",
    draws: int = 1000,
    out: str | os.PathLike[str] | None = None,
    cluster: str | None = None,
    progress: Callable[[pd.DataFrame], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **vary: Any,
) -> pd.DataFrame:
    """Solve and replay every combination of some settings, on all cores.

    Args:
        scenario: What each point is a variant of.
        method: As in `solve`. A function of your own is sent to the workers by cloudpickle.
        draws: How many days to replay at each point.
        out: A folder. Each point is written there as it finishes, and a second run skips it.
        cluster: The address of a Dask scheduler, whose workers then do the work.
        progress: Called with the table as it grows.
        stop: Asked often. Once it returns True, the table so far is returned.
        **vary: The values of each setting, as in `beta=[0.5, 0.9]`.

    Returns:
        A row for each finished point: its settings, the figures of its plan and those of its replay.

    Raises:
        InputError: A setting cannot be varied, a value is out of its range, or the cluster cannot be reached.
        SolveError: A point failed. Those that were finished stay in `out`.
    """
    return finish(Sweep(scenario, vary, method, draws, Path(out) if out else None), cluster, progress, stop)


def finish(
    work: Sweep, cluster: str | None, progress: Callable[[pd.DataFrame], None] | None, stop: Callable[[], bool] | None
) -> pd.DataFrame:
    pool = ClusterPool(cluster) if cluster else WorkerPool(cpu_count())
    with closing(pool), closing(work.run(pool, stop or (lambda: False))) as steps:
        for _ in steps:
            if progress:
                progress(work.table)
    return work.table
