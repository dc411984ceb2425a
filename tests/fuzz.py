"""`make fuzz`: the property test of `solving/test_mixed_days.py` on thousands of seeds. It prints those that fail."""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from atfm_core.parallel.workers import Job, WorkerPool
from tests.support.promises import fault_of, warm_up

COMPILING_SECONDS = 600


def watched(pool, seed, patience_seconds):
    """The seed's fault, if it has one. A worker that does not answer is killed, and the pool starts another."""
    job = pool.submit(Job(fault_of, (seed,), grace_seconds=0))
    job.wait_for("started", COMPILING_SECONDS)
    if job.done.wait(patience_seconds):
        return str(job.error or job.value)
    job.stop()
    job.done.wait()
    return f"no answer in {patience_seconds:g} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000, help="how many seeds")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="start no seed after this long")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="processes")
    parser.add_argument("--patience", type=float, default=150, help="the seconds after which a seed counts as hung")
    options = parser.parse_args()
    seeds, faults = range(options.first, options.first + options.count), {}
    pool, deadline = WorkerPool(options.workers, warm_up), time.monotonic() + 60 * options.minutes

    def try_seed(seed):
        if time.monotonic() < deadline:
            faults[seed] = watched(pool, seed, options.patience)
            if faults[seed]:
                print(f"Seed {seed}: {faults[seed]}", flush=True)

    with ThreadPoolExecutor(options.workers) as threads:
        list(threads.map(try_seed, seeds))
    pool.close()
    failed = sorted(seed for seed, fault in faults.items() if fault)
    print(f"{len(faults):,} scenarios ran, and {len(failed):,} failed.", *failed)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
