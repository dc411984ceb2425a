"""Warm worker processes and a queue for them.

Solves need processes of their own: two Pyomo solves in one process hang, and only a process can be killed.
"""

import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

from loky.backend import get_context

from atfm_core.common.errors import InputError, SolveError
from atfm_core.common.memory import OUT_OF_MEMORY, is_out_of_memory

_STOP_GRACE_SECONDS = 4.0  # for a job to hand in its best plan before its process is killed
_POLL_SECONDS = 0.05


class WorkerDiedError(SolveError):
    def __init__(
        self, message: str = "The solver's process ended unexpectedly; it may have run out of memory."
    ) -> None:
        super().__init__(message)


class Channel:
    """A job's line to whoever started it."""

    def __init__(self, connection: Connection | None = None) -> None:
        self._connection, self._lock = connection, threading.Lock()

    def tell(self, topic: str, value: object) -> None:
        """Set `job.news[topic]`."""
        if self._connection:
            with self._lock, suppress(OSError):
                self._connection.send((topic, value))

    def stop_requested(self) -> bool:
        """True as well when the parent is gone, as the pipe then reads as ended."""
        try:
            return bool(self._connection and self._connection.poll())
        except OSError:
            return True


@dataclass(eq=False)
class Job:
    """A call of `function(channel, *arguments)` in a worker."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    is_wanted: Callable[[], bool] = lambda: True  # once False, the job is stopped
    background: bool = False  # it waits behind every other job
    grace_seconds: float = _STOP_GRACE_SECONDS
    news: dict[str, Any] = field(default_factory=dict)
    process_id: int | None = None
    value: Any = None
    error: Exception | None = None
    done: threading.Event = field(default_factory=threading.Event)
    _stop_asked: float | None = None

    def stop(self) -> None:
        self._stop_asked = self._stop_asked or time.monotonic()

    def wait_for(self, topic: str, seconds: float) -> None:
        """Return once there is news of `topic`, the job is done or the time is up."""
        deadline = time.monotonic() + seconds
        while topic not in self.news and not self.done.is_set() and time.monotonic() < deadline:
            self.done.wait(_POLL_SECONDS / 5)

    @property
    def stopping(self) -> bool:
        if not self.is_wanted():
            self.stop()
        return self._stop_asked is not None

    @property
    def overdue(self) -> bool:
        return self._stop_asked is not None and time.monotonic() - self._stop_asked > self.grace_seconds


def _serve(connection: Connection, warm_up: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    if warm_up:
        warm_up()
    with suppress(EOFError, OSError):
        while True:
            if (order := connection.recv()) is None:  # a request to stop that came too late
                continue
            function, arguments = order
            try:
                answer = ("value", function(Channel(connection), *arguments))
            except (InputError, SolveError) as error:
                answer = ("error", error)
            except Exception as error:
                answer = ("error", _failure(error))
            try:
                connection.send(answer)
            except MemoryError as error:  # an answer is copied to be sent
                connection.send(("error", _failure(error)))


def _failure(error: Exception) -> SolveError:
    if is_out_of_memory(error):
        return SolveError(OUT_OF_MEMORY)
    traceback.print_exc()
    return SolveError(f"The solver failed: {type(error).__name__}: {error}")


class _Worker:
    def __init__(self, warm_up: Callable[[], None] | None) -> None:
        # loky's processes, unlike multiprocessing's, do not run the parent's main script again.
        context = get_context("loky")
        self.connection, far_end = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(far_end, warm_up), daemon=True, env={"OPENBLAS_NUM_THREADS": "1"}
        )
        self.process.start()
        far_end.close()

    def run(self, job: Job) -> None:
        job.process_id, told_to_stop = self.process.pid, False
        try:
            self.connection.send((job.function, job.arguments))
            while not job.overdue:
                if job.stopping and not told_to_stop:
                    self.connection.send(None)
                    told_to_stop = True
                if self.connection.poll(_POLL_SECONDS):
                    topic, value = self.connection.recv()
                    if topic in ("value", "error"):
                        setattr(job, topic, value)
                        return
                    job.news[topic] = value
        except (EOFError, OSError):
            job.error = None if job.stopping else WorkerDiedError()
        except MemoryError:  # half of a message may be left on the line, so this worker is of no more use
            job.error = SolveError(OUT_OF_MEMORY)
        self.close(patience_seconds=0)

    def close(self, patience_seconds: float = 1.0) -> None:
        """An idle worker ends by itself once its line is closed, and so releases what it holds."""
        self.connection.close()
        self.process.join(patience_seconds)
        with suppress(OSError):
            self.process.terminate()
        self.process.join(5)


class WorkerPool:
    """Runs `size` jobs at a time, in the order they came. A worker that dies is replaced."""

    def __init__(self, size: int, warm_up: Callable[[], None] | None = None) -> None:
        self.size, self._warm_up = size, warm_up
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: set[Job] = set()
        self._idle: list[_Worker] = []
        self._closed = False

    def prepare(self) -> None:
        """Start a worker now, so that the next job does not wait for it."""
        with self._changed:
            if not (self._idle or self._closed) and len(self._running) < self.size:
                self._idle.append(_Worker(self._warm_up))

    def submit(self, job: Job) -> Job:
        with self._changed:
            self._waiting.append(job)
            self._waiting.sort(key=lambda waiting: waiting.background)
        threading.Thread(target=self._see_through, args=(job,), daemon=True).start()
        return job

    def place_in_queue(self, job: Job) -> int:
        """1 if the job is next, and so on; 0 if it has a worker."""
        with self._changed:
            place = self._waiting.index(job) + 1 if job in self._waiting else 0
            return max(0, place - (self.size - len(self._running)))

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for job in [*self._waiting, *self._running]:
                job.stop()
            self._changed.wait_for(lambda: not self._running, 2 * _STOP_GRACE_SECONDS)
            while self._idle:
                self._idle.pop().close()

    def _see_through(self, job: Job) -> None:
        worker = None
        try:
            if self._wait_for_turn(job):
                worker = self._take_worker()
                worker.run(job)
        except Exception as error:
            cause = OUT_OF_MEMORY if is_out_of_memory(error) else error
            job.error = SolveError(f"The solver could not be started: {cause}")
        finally:
            with self._changed:
                if worker and not worker.connection.closed:
                    self._idle.append(worker)
                self._running.discard(job)
                self._changed.notify_all()
            job.done.set()

    def _wait_for_turn(self, job: Job) -> bool:
        with self._changed:
            while not (job.stopping or self._closed):
                if self._waiting[0] is job and len(self._running) < self.size:
                    self._running.add(job)
                    break
                self._changed.wait(4 * _POLL_SECONDS)
            self._waiting.remove(job)
            self._changed.notify_all()
            return job in self._running

    def _take_worker(self) -> _Worker:
        with self._changed:
            while self._idle:
                if (worker := self._idle.pop()).process.is_alive():
                    return worker
                worker.close()
            return _Worker(self._warm_up)
