"""What worker processes run. The solver is imported inside each job, so the parent need not load it."""

from functools import partial
from typing import TYPE_CHECKING

from atfm_core.parallel.workers import Channel

if TYPE_CHECKING:
    from atfm_core.planning.result import Result
    from atfm_core.scenario.scenario import Scenario


def warm_up() -> None:
    """Load the libraries, and start numba, before the first job comes."""
    from atfm_core.common.paths import SAMPLES
    from atfm_core.methods import METHODS
    from atfm_core.scenario.reading import load
    from atfm_core.solving.solve import solve

    METHODS["optimal"].load()
    solve(load(SAMPLES["grid"]), "regulations")


def solve_job(channel: Channel, scenario: "Scenario", method: str, start: "Result | None") -> "Result":
    """Its news: `progress`, and `preview`, a result that is good to show or to keep if the job is killed."""
    from atfm_core.solving.solve import solve_with_previews

    progress, preview = partial(channel.tell, "progress"), partial(channel.tell, "preview")
    return solve_with_previews(scenario, method, start, progress, channel.stop_requested, preview)
