"""All that atfm uses of Dask beyond its public names. pyproject.toml caps Dask at the tested version."""

from collections.abc import Callable


def cancellation_of_this_task() -> Callable[[], bool]:
    """On a worker: a way to ask whether the running task was cancelled. Dask lets a cancelled task run to its end."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
