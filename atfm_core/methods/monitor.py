"""How a method keeps time, reports progress and learns that it should stop."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from atfm_core.model.plan import Plan

COMPILING = "Compiling the solver (first run only)"
_OVERTIME_SECONDS = 2.0  # past the time limit, to finish the step in hand
_POLL_SECONDS = 0.05
Item = TypeVar("Item")
Value = TypeVar("Value")


class OverdueError(Exception):
    """Abandons a step. Whoever holds the best plan catches it."""


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    if cost is None or lower_bound is None:
        return None
    return max(0.0, cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. As text, it is one line that is fit to show.

    Attributes:
        stage: What the solver is doing, in words.
        seconds: Since the solve began.
        cost: That of the best plan so far, or None before the first.
        lower_bound: No plan costs less than this. None until the method has proved a bound.
    """

    stage: str
    seconds: float = 0.0
    cost: float | None = None
    lower_bound: float | None = None

    @property
    def gap(self) -> float | None:
        """(cost − lower bound) / cost, once there are both."""
        return relative_gap(self.cost, self.lower_bound)

    def __str__(self) -> str:
        parts = [f"{self.stage}, {self.seconds:.1f} s"]
        parts += [f"cost {self.cost:,.0f}"] if self.cost is not None else []
        parts += [f"bound {self.lower_bound:,.0f}"] if self.lower_bound is not None else []
        parts += [f"gap {self.gap:.2%}"] if self.gap is not None else []
        return " · ".join(parts)


@dataclass
class Monitor:
    time_limit_seconds: float = math.inf
    on_progress: Callable[[Progress], None] | None = None
    stop: Callable[[], bool] | None = None
    on_plan: Callable[[Plan, Progress], None] | None = None
    started: float = field(default_factory=time.perf_counter)
    latest: Progress = Progress("Building the model")
    cost_to_beat: float | None = None  # of the flights that are free to move, if a baseline is run against a plan
    _stopped: bool = False
    _spared_until: float = 0.0
    _paused_at: float | None = None
    _thread: int = field(default_factory=threading.get_ident)  # the only one that calls `stop`

    def __post_init__(self) -> None:
        self._whole_limit = self.time_limit_seconds

    @property
    def seconds(self) -> float:
        return (self._paused_at or time.perf_counter()) - self.started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.time_limit_seconds - self.seconds)

    @property
    def interruption(self) -> str | None:
        """The status to end with, if the method must end now."""
        if self.stop and not self._stopped and threading.get_ident() == self._thread:
            self._stopped = bool(self.stop())
        return "stopped" if self._stopped else "time_limit" if not self.seconds_left else None

    @property
    def is_overdue(self) -> bool:
        """Whether even the step in hand must be left unfinished. Any thread may ask."""
        is_late = self.interruption == "stopped" or self.seconds > self._whole_limit + _OVERTIME_SECONDS
        return is_late and self.seconds >= self._spared_until

    def is_beaten(self, cost_so_far: float) -> bool:
        """Whether a baseline may give up, as the plan that it is run against will be returned."""
        return self.cost_to_beat is not None and (cost_so_far > self.cost_to_beat or self.is_overdue)

    def check(self) -> None:
        if self.is_overdue:
            raise OverdueError

    def map(self, threads: Executor, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """As `threads.map`, but `stop` is asked meanwhile, so that a `check` in the threads hears of it."""
        futures = [threads.submit(function, item) for item in items]
        try:
            while wait(futures, _POLL_SECONDS).not_done:
                _ = self.interruption
        except BaseException:  # such as KeyboardInterrupt, which would wait for the threads
            self._stopped = True
            raise
        return [future.result() for future in futures]

    @contextmanager
    def sparing(self, seconds: float) -> Iterator[None]:
        """For work without which there is nothing to return. It is not overdue until it has had so long."""
        self._spared_until = self.seconds + seconds
        try:
            yield
        finally:
            self._spared_until = 0.0

    @contextmanager
    def allowing(self, share: float) -> Iterator[None]:
        """For work that other work must follow. It has this share of the time that is left."""
        whole, self.time_limit_seconds = self.time_limit_seconds, self.seconds + share * self.seconds_left
        try:
            yield
        finally:
            self.time_limit_seconds = whole

    @contextmanager
    def withholding_plans(self) -> Iterator[None]:
        """For work on a simpler problem, whose plans and figures do not hold for the real one."""
        on_plan, self.on_plan = self.on_plan, None
        try:
            yield
        finally:
            self.on_plan, self.latest = on_plan, replace(self.latest, cost=None, lower_bound=None)

    def begin_again(self, stage: str) -> None:
        """The limits have moved, so the cost and the bound so far no longer hold."""
        self.latest = replace(self.latest, cost=None, lower_bound=None)
        self.report(stage)

    def tick(self) -> None:
        """Let the listeners' clock move, a few times a second at most."""
        if self.seconds > self.latest.seconds + 0.25:
            self.report()

    def compilation_started(self) -> None:
        self._paused_at = time.perf_counter()
        if self.on_progress:
            self.on_progress(replace(self.latest, stage=COMPILING))

    def compilation_ended(self, seconds: float) -> None:
        """Compiling happens once for each install, so it does not count against the time limit."""
        self.started += seconds
        self._paused_at = None

    def report(
        self, stage: str = "", cost: float | None = None, lower_bound: float | None = None, plan: Plan | None = None
    ) -> None:
        """Tell the listeners. What is left out stays as it was."""
        self.latest = replace(
            self.latest,
            stage=stage or self.latest.stage,
            seconds=self.seconds,
            cost=self.latest.cost if cost is None else cost,
            lower_bound=self.latest.lower_bound if lower_bound is None else lower_bound,
        )
        if self.on_progress:
            self.on_progress(self.latest)
        if plan and self.on_plan:
            self.on_plan(plan, self.latest)
