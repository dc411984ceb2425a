"""Plan, replay, move the limits, and repeat until the promise holds."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from atfm_core.common.messages import Message, Moment, joined
from atfm_core.common.plan_warnings import RiskNotReached
from atfm_core.methods import BASELINES, may_break_limits
from atfm_core.methods.monitor import Monitor, OverdueError, relative_gap
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem
from atfm_core.planning.checking import check
from atfm_core.planning.making import make_result, restated
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import Result, problem_of
from atfm_core.risk.replays.running import quick_draws
from atfm_core.risk.slot_risks import SlotRisks
from atfm_core.solving.expected_limits import limits_for, with_room_for_one
from atfm_core.solving.running import carried_over, is_same_problem, solve_problem

SKETCHES, MOST_SOLVES = 2, 10
_OVERLOADS_TO_SEE = 500  # in a slot at the promised risk, which then has a standard error of 4.5% of itself
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_FLIGHTS_DRAWN = 1000, 100_000, 40_000_000
_AIM_AND_PASS_BELOW = 2.5, 1.0  # the promise, in standard errors, so that a plan also passes on fresh draws
_ON_A_LARGE_DAY = 3.5, 0.0  # where thousands of slots are full, and chance alone overstates the worst of them
_LARGE_DAY = 8000  # flights
_CAUTION_PER_SOLVE = 0.97  # each solve that fails lowers the aim by this factor
_NEEDLESSLY_SAFE = 0.85  # of the aim
_SKETCH_SHARE, _SOLVE_SHARE = 0.15, 0.7  # of the time that is left
_LEAST_OF_A_SOLVE = 0.8  # of the last one's time. With less, a solve ends in a plan that is safe but absurdly dear
_MOST_NAMED = 5
_CAUSES = {"stopped": "the solve was stopped", "time_limit": "time ran out"}
_SMALL_DAY = 300  # flights. A baseline's own rounds then take a moment, and its limits may suit the day better

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Target:
    """Limits are set for the risk `aim`, and a plan passes if its worst slot is within `passing`, in so many draws."""

    promise: float
    aim: float
    passing: float
    draws: int
    is_large: bool  # then every round is dear, and a rough plan says nearly all that a second would

    @classmethod
    def of(cls, problem: Problem) -> Self:
        promise = 1 - problem.settings.beta_sector
        wanted = min(_OVERLOADS_TO_SEE / promise, _MOST_DRAWS, _MOST_FLIGHTS_DRAWN / max(len(problem.flights), 1))
        draws = max(int(round(wanted, -3)), _FEWEST_DRAWS)
        error = float(np.sqrt(promise * (1 - promise) / draws))
        is_large = len(problem.flights) >= _LARGE_DAY
        aim_below, pass_below = _ON_A_LARGE_DAY if is_large else _AIM_AND_PASS_BELOW
        aim, passing = max(promise - aim_below * error, promise / 2), max(promise - pass_below * error, promise * 0.8)
        return cls(promise, aim, passing, draws, is_large)


@dataclass(frozen=True, eq=False)
class _Trial:
    result: Result
    risks: SlotRisks


class _Rounds(NamedTuple):
    trials: list[_Trial]
    unmeasured: Result | None  # the last plan, if there was no time to replay it
    solves: int
    interruption: str | None


def solve_to_the_promise(
    problem: Problem, method: str, monitor: Monitor, earlier: Result | None, preview: Callable[[Result], None] | None
) -> Result:
    """The cheapest plan found whose replayed risk is within 1 − β_S; or else the safest, with a warning."""
    if method == "as-filed":
        return solve_problem(_first_limits(problem, method, monitor, None, Target.of(problem))[0], method, monitor)
    target = Target.of(problem)
    trials, unmeasured, solves, interruption = _rounds(problem, method, monitor, earlier, preview)
    if unmeasured and not trials:
        return _unconfirmed(unmeasured, target, monitor)
    if method == "optimal" and len(problem.flights) <= _SMALL_DAY and not _is_free_and_safe(trials[-1], target):
        trials = [*_of_the_baselines(problem, trials[-1].result, monitor), *trials]
    return _chosen(trials, solves, target, monitor, interruption)


def _is_free_and_safe(trial: _Trial, target: Target) -> bool:
    return not trial.result.cost and trial.risks.worst_movable <= target.passing


def _of_the_baselines(problem: Problem, own: Result, monitor: Monitor) -> list[_Trial]:
    """Their plans that keep the promise, each within limits of its own, as if the method of `own` had found them."""
    target, found = Target.of(problem), []
    for name in (name for name in BASELINES if not may_break_limits(name) and monitor.interruption != "stopped"):
        rounds = _rounds(problem, name, Monitor(stop=monitor.stop), None, None)
        for trial in (each for each in rounds.trials if each.risks.worst_movable <= target.passing):
            status = "time_limit" if own.status == "time_limit" else "stalled"
            summary = trial.result.summary | {"method": own.method, "status": status, "lower_bound": 0.0}
            summary["gap"] = relative_gap(trial.result.cost, 0.0)
            found.append(replace(trial, result=replace(trial.result, summary=summary)))
    return found


def _rounds(
    problem: Problem, method: str, monitor: Monitor, earlier: Result | None, preview: Callable[[Result], None] | None
) -> _Rounds:
    target, trials = Target.of(problem), []
    if earlier and _can_go_on_from(earlier, problem, method):
        problem = margin_of(problem.settings).with_own_limits(problem, earlier.limits)
        start: Start | None = carried_over(earlier, problem)
        earlier = restated(earlier, problem.scenario)
        try:
            trials.append(_Trial(earlier, SlotRisks.of(earlier, target.draws, monitor)))
        except OverdueError:
            return _Rounds([], earlier, 0, monitor.interruption)
    else:
        problem, start = _first_limits(problem, method, monitor, earlier, target)

    for number in range(MOST_SOLVES):
        monitor.begin_again("Planning within the margins")
        began = monitor.seconds
        with monitor.allowing(_SOLVE_SHARE):
            result = solve_problem(problem, method, monitor, start, preview)
        monitor.report("Replaying the plan")
        took = monitor.seconds - began
        try:
            trials.append(trial := _Trial(result, SlotRisks.of(result, target.draws, monitor)))
        except OverdueError:
            return _Rounds(trials, result, number + 1, monitor.interruption)
        log.debug(
            "Solve %d: cost %.0f, risk %.4f, at %.1f s", number + 1, result.cost, trial.risks.worst, monitor.seconds
        )
        if monitor.interruption or (limits := _next_limits(trial, target, number)) is None:
            break
        if _SOLVE_SHARE * monitor.seconds_left < _LEAST_OF_A_SOLVE * took:
            return _Rounds(trials, None, number + 1, "time_limit")
        assert problem.expected_limits is not None
        is_tighter = bool((limits <= problem.expected_limits).all())
        problem = replace(problem, expected_limits=limits)
        start = carried_over(result, problem)
        if is_tighter and target.is_large:  # the bound still holds, so mending the plan may be enough
            start = replace(start, lower_bound=result.lower_bound)
    return _Rounds(trials, None, number + 1, monitor.interruption)


def with_limits_of_the_promise(problem: Problem, outcome: Outcome, monitor: Monitor) -> Problem:
    """For a plan that is not ours to change: limits that it passes in just those slots where it breaks the promise."""
    target = Target.of(problem)
    risks = SlotRisks.of(make_result(problem, "sketch", outcome, monitor), target.draws)
    limits = with_room_for_one(problem, limits_for(problem, risks, target.promise), target.promise)
    lowered = np.minimum(limits, _just_under(risks.expected))
    return replace(problem, expected_limits=np.where(risks.risk > target.promise, lowered, limits))


def _can_go_on_from(earlier: Result, problem: Problem, method: str) -> bool:
    is_alike = earlier.method == method and is_same_problem(earlier.scenario, problem.scenario)
    return is_alike and check(earlier).ok


def _first_limits(
    problem: Problem, method: str, monitor: Monitor, earlier: Result | None, target: Target
) -> tuple[Problem, Start | None]:
    """Limits from a replay of the day as filed, or of an earlier plan, and then of rough plans within those limits."""
    start = carried_over(earlier, problem) if earlier else None
    outcome = Outcome(start.plan if start else filed_plan(problem))
    most_sketches = 1 if target.is_large else SKETCHES
    sketches = most_sketches if method in ("optimal", "link-flow") else 0
    for number in range(sketches + 1):
        monitor.report("Setting the margins")
        rough = make_result(problem, "sketch", outcome, monitor)
        draws = target.draws if number == most_sketches else max(target.draws // 5, _FEWEST_DRAWS // 2)
        try:
            risks = SlotRisks.of(rough, draws, monitor)
        except OverdueError:
            if number:
                break
            risks = SlotRisks.of(rough, quick_draws(len(problem.flights)))  # no plan can be made without limits
        limits = with_room_for_one(problem, limits_for(problem, risks, target.aim), target.aim)
        problem = replace(problem, expected_limits=limits)
        log.debug("Sketch %d: cost %.0f, risk %.4f, at %.1f s", number, rough.cost, risks.worst, monitor.seconds)
        if number == sketches or monitor.interruption or (not rough.cost and risks.worst < target.aim / 2):
            break
        from atfm_core.methods.optimal.solver import sketch  # here, as the other methods need no Pyomo

        try:
            with monitor.allowing(_SKETCH_SHARE):
                outcome = sketch(problem, monitor, start)
        except OverdueError:
            break
        start = Start(outcome.plan, outcome.prices) if outcome.prices is not None else None
    return problem, start


def _next_limits(trial: _Trial, target: Target, number: int) -> np.ndarray | None:
    """None if another solve would bring nothing. After the first, limits only fall, so that the rounds end."""
    problem, risks = problem_of(trial.result), trial.risks
    assert problem.expected_limits is not None
    aim = target.aim * _CAUTION_PER_SOLVE**number
    limits = limits_for(problem, risks, aim)
    lowered = np.minimum(limits, _just_under(risks.expected))
    limits = np.where(risks.risk > aim, lowered, with_room_for_one(problem, limits, aim))
    if risks.worst_movable <= target.passing:
        is_held_back = (risks.is_movable & (risks.expected > problem.expected_limits - 0.5)).any() and trial.result.cost
        could_be_cheaper = not number and is_held_back and risks.worst_movable < _NEEDLESSLY_SAFE * target.aim
        return limits if could_be_cheaper else None
    if target.is_large:  # only the worst slots, so that the plan can be mended and need not be made anew
        limits = np.where(risks.risk > (aim + 2 * target.passing) / 3, limits, problem.expected_limits)
    if number or trial.result.method == "optimal":
        limits = np.minimum(limits, problem.expected_limits)
    return None if np.array_equal(limits, problem.expected_limits) else limits


def _just_under(loads: np.ndarray) -> np.ndarray:
    return (np.ceil(100 * loads) - 1).clip(0) / 100


def _chosen(trials: list[_Trial], solves: int, target: Target, monitor: Monitor, interruption: str | None) -> Result:
    # A solve that was cut short can be far dearer than the one before, which may have kept the promise narrowly.
    is_cut_short = interruption or (len(trials) > 1 and trials[-1].result.status in ("time_limit", "stopped"))
    enough = target.promise if is_cut_short else target.passing
    best = min(reversed(trials), key=lambda trial: (max(trial.risks.worst_movable, enough), trial.result.cost))
    summary = best.result.summary | {"seconds": round(monitor.seconds, 3), "margin_rounds": solves}
    if interruption == "stopped":
        summary["status"] = "stopped"
    if best.risks.worst > target.promise:
        summary["warnings"] = [_shortfall(best, target, interruption, solves), *best.result.summary["warnings"]]
    return replace(best.result, summary=summary)


def _unconfirmed(result: Result, target: Target, monitor: Monitor) -> Result:
    status = monitor.interruption or "time_limit"
    warning = RiskNotReached(
        "A risk of {percent:g}% is not confirmed, as {why} before the plan had been replayed.",
        percent=100 * target.promise,
        why=_CAUSES[status],
        promise=target.promise,
    )
    figures = {"status": status, "seconds": round(monitor.seconds, 3), "margin_rounds": 1}
    return replace(result, summary=result.summary | figures | {"warnings": [warning, *result.summary["warnings"]]})


def _shortfall(trial: _Trial, target: Target, interruption: str | None, solves: int) -> str:
    """Where the risk is too high, and why."""
    problem, risk, places = problem_of(trial.result), trial.risks.risk, []
    names = problem.resources.names[problem.resources.rows["sector"]]
    for sector in np.argsort(-risk.max(axis=1), kind="stable")[:_MOST_NAMED]:
        if risk[sector, slot := risk[sector].argmax()] > target.promise:
            why = _CAUSES.get(interruption or "", f"{solves} rounds did not bring it down")
            if not trial.risks.is_movable[sector, slot]:
                kind = "frozen" if problem.flights.frozen.any() else "exempt"
                why = f"its load there is {kind} flights, which cannot be moved"
            start = problem.timeline.slot_starts[slot].item()
            places.append(
                Message(
                    "sector {sector} at {start} has {risk:.2%}, as {why}",
                    sector=names[sector],
                    start=Moment.of(start),
                    risk=risk[sector, slot],
                    why=why,
                )
            )
    return RiskNotReached(
        "A risk of {percent:g}% was not reached: {places}. This is the safest plan found.",
        percent=100 * target.promise,
        places=joined(places, "; "),
        promise=target.promise,
    )
