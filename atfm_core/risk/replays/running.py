"""Running the draws of a replay, a batch at a time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from atfm_core.methods.monitor import Monitor
from atfm_core.risk.replays.by_counts import CountsReplay
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.tally import Tally

Noise = FlightsReplay | CountsReplay
_NUMBERS_AT_A_TIME = 250_000
_QUICK_FLIGHTS_DRAWN = 1_000_000
_FEWEST_AT_A_TIME = 32  # draws, so that a large day repays the working memory that each batch sets up


def run_draws(noise: Noise, draws: range, progress: Callable[[int], None] | None = None) -> Tally:
    tally, batch = noise.day.new_tally(), max(_FEWEST_AT_A_TIME, _NUMBERS_AT_A_TIME // max(noise.numbers_per_draw, 1))
    for first in range(0, len(draws), batch):
        noise.run(draws[first : first + batch], tally)
        if progress:
            progress(min(first + batch, len(draws)))
    return tally


def quick_draws(flights: int) -> int:
    """So many take a moment, and so need no way to be interrupted."""
    return max(_QUICK_FLIGHTS_DRAWN // max(flights, 1), 2)


def run_in_halves(noise: Noise, draws: range, monitor: Monitor | None = None) -> Tally:
    """On two threads, each with a tally of its own. So it is for days of sectors only, whose tallies are small.

    Raises OverdueError if the monitor ends it.
    """
    watching = monitor or Monitor()
    run = partial(run_draws, noise, progress=lambda _: watching.check())
    with ThreadPoolExecutor(2) as threads:
        halves = watching.map(threads, run, (draws[: len(draws) // 2], draws[len(draws) // 2 :]))
        return Tally(*(one + other for one, other in zip(*halves, strict=True)))
