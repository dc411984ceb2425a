"""Time the default method to a proven 1% on the samples, each in a process of its own."""

import resource
import statistics

from loky import ProcessPoolExecutor

import atfm_core as atfm


def measure(name: str) -> str:
    atfm.solve(atfm.load("grid").with_settings(gap=0.05))  # loads the compiled code
    results = [atfm.solve(atfm.load(name).with_settings(seed=seed)) for seed in range(3)]
    seconds = statistics.median(result.summary["seconds"] for result in results)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| {name} | {seconds:.1f} | {max(result.gap for result in results):.2%} | {megabytes:.0f} |"


if __name__ == "__main__":
    print("| Sample | Median seconds | Worst gap | Peak MB |\n|---|---|---|---|")
    for sample in ("asean", "asean-double"):
        with ProcessPoolExecutor(1) as process:
            print(process.submit(measure, sample).result())
