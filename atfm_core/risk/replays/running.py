"""Running the draws of a replay, a batch at a time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from atfm_core.risk.replays.by_counts import CountsReplay
from atfm_core.risk.replays.by_flights import FlightsReplay
from atfm_core.risk.replays.tally import Tally

Noise = FlightsReplay | CountsReplay
_NUMBERS_AT_A_TIME = 250_000
_FEWEST_AT_A_TIME = 32  # draws, so that a large day repays the working memory that each batch sets up


def run_draws(noise: Noise, draws: range, progress: Callable[[int], None] | None = None) -> Tally:
    tally, batch = noise.day.new_tally(), max(_FEWEST_AT_A_TIME, _NUMBERS_AT_A_TIME // max(noise.numbers_per_draw, 1))
    for first in range(0, len(draws), batch):
        noise.run(draws[first : first + batch], tally)
        if progress:
            progress(min(first + batch, len(draws)))
    return tally


def run_in_halves(noise: Noise, draws: range) -> Tally:
    """On two threads, each with a tally of its own. So it is for days of sectors only, whose tallies are small."""
    with ThreadPoolExecutor(2) as threads:
        halves = threads.map(partial(run_draws, noise), (draws[: len(draws) // 2], draws[len(draws) // 2 :]))
        return Tally(*(one + other for one, other in zip(*halves, strict=True)))
