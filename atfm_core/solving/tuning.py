"""Planning to a given risk, and judging the plan on draws that the solve never saw."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Real

import numpy as np

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Message, Moment
from atfm_core.common.plan_warnings import RiskNotReached
from atfm_core.common.wording import quoted
from atfm_core.methods.monitor import Monitor, OverdueError
from atfm_core.planning.result import Result, problem_of
from atfm_core.planning.summary import TuningRecord
from atfm_core.risk.replays.running import quick_draws
from atfm_core.risk.replays.tally import share_interval
from atfm_core.risk.replays.worst_slot import WorstSlot, worst_slot
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.rounds import Target
from atfm_core.solving.solve import solve
from atfm_core.solving.tuned_rows import tuned_rows, with_tuned_rows

_FEWEST_DRAWS, _MOST_FLIGHTS_DRAWN = 10_000, 40_000_000


def tune(
    scenario: Scenario,
    risk: float,
    *,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Find a cheap plan whose risk holds in replay: solve with margins from flights, at β_S = 1 − `risk`.

    Args:
        scenario: What to plan. Its own `margins` and `beta_sector` are replaced.
        risk: The share of replayed days on which a sector may be overloaded in any one slot, such as 0.05.
        progress: Called with a line of text as the work goes on.
        stop: Asked often. Once it returns True, the best plan so far is judged and returned.

    Returns:
        The plan, with its `limits`. `summary["tuning"]` has its risk on fresh draws, and whether the risk was
        `reached`. If not, the plan is the safest that was found, and a warning says where and why.

    Raises:
        InputError: The risk is not above 0 and below 1.
    """
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) < 1:
        raise InputError(f"the risk must be a probability above 0 and below 1, such as 0.05; not {quoted(risk)}.")
    started, tell = time.perf_counter(), progress or (lambda _: None)
    if len(earlier := tuned_rows(scenario)):
        scenario = with_tuned_rows(scenario, earlier[:0])
    beta = float(np.clip(round(1 - float(risk), 12), 1e-12, 1 - 1e-12))
    scenario = scenario.with_settings(margins="flights", beta_sector=beta)
    result = solve(scenario, progress=lambda now: tell(str(now)), stop=stop)

    affordable = int(round(_MOST_FLIGHTS_DRAWN / max(len(scenario.flights), 1), -3))
    draws = max(Target.of(problem_of(result)).draws, min(_FEWEST_DRAWS, affordable))
    tell(f"Judging the plan on {draws:,} fresh draws")
    worst = _judged(result, draws, Monitor(stop=stop))
    warnings = result.summary["warnings"]
    has_failed = any(isinstance(warning, RiskNotReached) for warning in warnings)
    if not has_failed and (doubt := _doubt(worst, float(risk))):
        words = "A risk of {percent:g}% was not reached: {doubt}."
        has_failed, warnings = True, [RiskNotReached(words, percent=100 * risk, doubt=doubt, promise=risk), *warnings]
    record = TuningRecord(
        risk=float(risk),
        reached=not has_failed,
        replayed_risk=worst.risk,
        replayed_risk_low=worst.low,
        replayed_risk_high=worst.high,
        draws=worst.draws,
        seed=scenario.settings.seed,
        rounds=result.summary["margin_rounds"],
    )
    seconds = round(time.perf_counter() - started, 3)
    figures = {"tuning": record.model_dump(), "seconds": seconds, "warnings": warnings}
    return replace(result, summary=result.summary | figures)


def _judged(result: Result, draws: int, monitor: Monitor) -> WorstSlot:
    """After a stop, on as many draws as take a moment."""
    quick = quick_draws(len(result.schedule))
    if draws > quick and result.status != "stopped":
        with suppress(OverdueError):
            return worst_slot(result, draws, monitor)
    return worst_slot(result, min(draws, quick))


def _doubt(worst: WorstSlot, risk: float) -> str:
    """Why the fresh draws do not bear out the risk, if they do not."""
    if worst.risk > risk:
        return Message(
            "on fresh draws, sector {sector} at {start} has {risk:.2%}",
            sector=worst.sector,
            start=Moment.of(worst.start),
            risk=worst.risk,
        )
    if risk < share_interval(np.zeros(()), worst.draws)[2]:
        return f"{worst.draws:,} draws cannot show a risk so small"
    return ""
