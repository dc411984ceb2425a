"""Solving a scenario, and flying its plan against the two baselines."""

from collections.abc import Callable

from atfm_core.planning.result import Result
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.flown_comparison import FlownComparison
from atfm_core.risk.flown.flying import fly
from atfm_core.risk.replays.replay import check_draws
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.solve import solve


def compare(
    scenario: Scenario | Result, *, draws: int = 1000, progress: Callable[[str], None] | None = None
) -> FlownComparison:
    """Fly no action, today's practice and the optimised plan on the same days.

    Args:
        scenario: What to plan; or a result, whose plan is then judged in place of the optimised one.
        draws: How many days to fly.
        progress: Called with a line of text as the work goes on.

    Returns:
        An object with `table`, a row for each method; `verdict`, in sentences; `flown`, by method; and `save(path)`.

    Raises:
        InputError: `draws` is out of its range.

    Examples:
        >>> atfm.compare(atfm.load("grid"), draws=20).table["method"].tolist()
        ['as-filed', 'regulations', 'optimal']
    """
    check_draws(draws)
    tell = progress or (lambda _: None)
    result = scenario if isinstance(scenario, Result) else solve(scenario, progress=lambda now: tell(str(now)))
    flown = {}
    for plan in Briefing(result).plans_to_fly:
        tell(f"Flying {plan.method} on {draws:,} days")
        flown[plan.method] = fly(plan, draws=draws)
    return FlownComparison(flown, result.method)
