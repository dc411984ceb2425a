"""What a worker does for one group of points."""

from atfm_core.parallel.workers import Channel
from atfm_core.planning.making import restated
from atfm_core.planning.result import Result
from atfm_core.risk.replays.replay import FIGURES, replay
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.evaluation import OwnMethod
from atfm_core.solving.solve import solve
from atfm_core.studies.sweeps.store import Figures

_NOT_FIGURES = ("format_version", "estimate_version", "versions", "warnings", "stages", "true_peaks", "margin_rounds")


def solve_group(
    channel: Channel,
    scenarios: list[Scenario],
    method: str | OwnMethod,
    draws: int,
    start: Result | None,
    solved: Result | None,
) -> list[tuple[Result, Figures]]:
    """One solve, unless `solved` is given, then a replay for each scenario. A stopped solve yields nothing."""
    first = solved or solve(scenarios[0], method, start=start, stop=channel.stop_requested)
    if first.status == "stopped":
        return []
    finished = []
    for scenario in scenarios:
        result = first if scenario is first.scenario or callable(method) else restated(first, scenario)
        replayed = replay(result, draws=draws).summary
        figures = {name: value for name, value in result.summary.items() if name not in _NOT_FIGURES}
        figures |= {name: value for name, value in replayed.items() if name.startswith(FIGURES)}
        short = result.gap is not None and result.status not in ("optimal", "gap_reached")
        finished.append((result, figures | {"short_of_gap": short, "reused": bool(solved) or result is not first}))
    return finished
