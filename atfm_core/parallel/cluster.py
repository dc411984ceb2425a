"""The same jobs on a Dask cluster. It needs the extra `cluster`."""

import multiprocessing
import pickle
import re
import socket
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from atfm_core.common.errors import InputError, SolveError
from atfm_core.common.version import __version__
from atfm_core.common.wording import quoted
from atfm_core.parallel.dask_internals import cancellation_of_this_task
from atfm_core.parallel.workers import Job, WorkerDiedError, WorkerPool

_CONNECT_SECONDS, _USUAL_PORT = 5, 8786
_WAIT_FOR_WORKERS_SECONDS = 15
_POLL_SECONDS = 0.1

# On a Dask worker. Its threads share one process, and Pyomo solves in one process hang, so each gets a child.
# Children start as they are needed, and Dask runs no more jobs at once than it has threads.
_CHILDREN = WorkerPool(size=sys.maxsize)


def _run_on_worker(function: Callable[..., Any], arguments: bytes, version: str) -> Any:
    if version != __version__:
        raise SolveError(f"A cluster worker has atfm {__version__}, and this is {version}; install the same.")
    multiprocessing.current_process().daemon = False  # Dask starts its workers as daemons, which may have no children
    is_cancelled = cancellation_of_this_task()
    job = _CHILDREN.submit(Job(function, pickle.loads(arguments), is_wanted=lambda: not is_cancelled()))
    job.done.wait()
    if job.error:
        raise job.error
    return job.value


class ClusterPool:
    """Takes jobs as a WorkerPool does. Dask itself runs a job again if its worker is lost."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a cluster needs Dask: install atfm with its extra, as in pip install '.[cluster]'."
            ) from None
        self.address = _reachable(address)
        try:
            self._client = distributed.Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise InputError(f"no Dask scheduler answers at {self.address}: {error}") from None
        self._threads, self._counted, self._last_seen_working = 0, 0.0, time.monotonic()

    @property
    def size(self) -> int:
        """The workers' threads, counted again now and then, as workers may come and go."""
        if time.monotonic() - self._counted > 1:
            self._counted = time.monotonic()
            with suppress(Exception):  # a lost scheduler shows as no threads
                self._threads = 0
                self._threads = sum(self._client.nthreads(callback_timeout=_CONNECT_SECONDS).values())
            if self._threads:
                self._last_seen_working = self._counted
        if time.monotonic() - self._last_seen_working > _WAIT_FOR_WORKERS_SECONDS:
            raise SolveError(
                f"The cluster at {self.address} has had no workers for {_WAIT_FOR_WORKERS_SECONDS} s. Start some with "
                f"`dask worker {self.address}`. Finished points are kept."
            )
        return self._threads

    def submit(self, job: Job) -> Job:
        key = f"atfm-{uuid.uuid4().hex}"
        arguments = pickle.dumps(job.arguments)  # as bytes, so that Dask does not look inside them for tasks
        with warnings.catch_warnings(action="ignore"):  # about the size of a large scenario
            future = self._client.submit(_run_on_worker, job.function, arguments, __version__, key=key)
        threading.Thread(target=self._see_through, args=(job, future), daemon=True).start()
        return job

    def _see_through(self, job: Job, future: Any) -> None:
        import distributed

        try:
            while not future.done():
                if job.stopping:
                    future.cancel()
                    return
                time.sleep(_POLL_SECONDS)
            job.value = future.result()
        except (InputError, SolveError) as error:
            job.error = error
        except distributed.KilledWorker:
            job.error = WorkerDiedError("It ended several cluster workers in turn; they may be short of memory.")
        except (Exception, CancelledError) as error:
            job.error = SolveError(f"The cluster failed: {error or type(error).__name__}. Is atfm on every worker?")
        finally:
            job.done.set()

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)


def _reachable(address: str) -> str:
    """The address in full. Dask would keep trying a closed port until its time is up."""
    found = re.fullmatch(r"(?:(tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\])(?::(\d{1,5}))?/?", address.strip())
    if not found or int(found[3] or 0) > 65535:
        raise InputError(f"{quoted(address)} is not a scheduler's address such as tcp://127.0.0.1:{_USUAL_PORT}.")
    scheme, host, port = found[1] or "tcp", found[2], int(found[3] or _USUAL_PORT)
    try:
        socket.create_connection((host.strip("[]"), port), _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"the cluster at {host}:{port} cannot be reached: {cause}. Is `dask scheduler` running?"
        ) from None
    return f"{scheme}://{host}:{port}"
