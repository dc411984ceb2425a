"""The worker processes that all visitors share."""

import atexit

from loky import cpu_count

from atfm_core.dashboard import jobs
from atfm_core.parallel.workers import WorkerPool

POOL = WorkerPool(max(2, cpu_count() // 2), warm_up=jobs.warm_up)  # a solve uses two cores
atexit.register(POOL.close)
