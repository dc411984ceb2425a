"""Solve, replay, move the limits, and repeat."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from atfm_core.common.errors import InputError
from atfm_core.common.wording import quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.model.plan import exempt_plan
from atfm_core.model.problem import build_problem
from atfm_core.planning.making import restated
from atfm_core.planning.plan_tables import slot_values
from atfm_core.planning.recount import loads_of_plan
from atfm_core.planning.result import Result, load_of, problem_of
from atfm_core.planning.solve import solve
from atfm_core.planning.summary import TuningRecord
from atfm_core.risk.replays.tally import share_interval
from atfm_core.risk.tuning.limits import tuned_rows, with_sector_limits, with_tuned_rows
from atfm_core.risk.tuning.moves import SectorDay
from atfm_core.risk.tuning.risks import Risks
from atfm_core.scenario.scenario import Scenario

FREE_ROUNDS, MOST_ROUNDS = 7, 24  # after the free ones, no limit rises
FEWEST_DRAWS, MOST_DRAWS = 10_000, 100_000
_LEAST_SHARE_OF_TIME_LIMIT, _FLIGHTS_THAT_NEED_ALL = 0.15, 5000  # in each solve
_MARGIN = 3.0  # standard errors below the risk, so that a plan which passes here passes on fresh draws
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class _Trial:
    result: Result
    risks: Risks


def tune(
    scenario: Scenario,
    risk: float,
    *,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Find a cheap plan whose risk holds in replay, by moving each sector's limit slot by slot.

    Args:
        scenario: What to plan. Its β gives the first limits.
        risk: The share of replayed days on which a sector may be overloaded in any one slot, such as 0.05.
        progress: Called with a line of text for each round.
        stop: Asked often. Once it returns True, the best plan so far is judged and returned.

    Returns:
        The plan, whose `scenario` has the tuned limits. `summary["tuning"]` has its risk on fresh draws, and whether
        the risk was `reached`. If not, the plan is the safest that was found, and a warning says where and why.

    Raises:
        InputError: The risk is not above 0 and below 1.
    """
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) < 1:
        raise InputError(f"the risk must be a probability above 0 and below 1, such as 0.05; not {quoted(risk)}.")
    return _Tuner(scenario, float(risk), progress or (lambda _: None), stop or (lambda: False)).run()


class _Tuner:
    def __init__(self, scenario: Scenario, risk: float, tell: Callable[[str], None], stop: Callable[[], bool]) -> None:
        earlier = tuned_rows(scenario)
        self.problem = build_problem(with_tuned_rows(scenario, earlier[:0]) if len(earlier) else scenario)
        self.risk, self.tell, self.stop, self.started = risk, tell, stop, time.perf_counter()
        self.draws = int(np.clip(round(500 / risk, -3), FEWEST_DRAWS, MOST_DRAWS))
        self.aim = max(risk - _MARGIN * np.sqrt(risk * (1 - risk) / self.draws), risk / 2)
        self.sectors = self.problem.resources.rows["sector"]
        exempt_loads = loads_of_plan(self.problem, exempt_plan(self.problem))
        self.exempt_load = exempt_loads.peaks(scenario.settings.counting).load[self.sectors]
        self.trials: list[_Trial] = []

    def _seed(self, offset: int) -> int:
        return (self.problem.settings.seed + offset) % 2**32

    def run(self) -> Result:
        limits = self.problem.resources.limit[self.sectors]
        for number in range(1, MOST_ROUNDS + 1):
            trial = self._try(limits, number)
            is_free = number < FREE_ROUNDS
            tried, limits = limits, self._moved(trial, limits, is_free)
            is_met = trial.risks.worst <= self.aim and not (is_free and trial.result.cost)
            if self.stop() or is_met or np.array_equal(limits, tried):
                break
        passing = [trial for trial in self.trials if trial.risks.worst <= self.aim]
        if passing:
            return self._judged(min(passing, key=lambda trial: trial.result.cost))
        return self._judged(min(self.trials, key=lambda trial: (trial.risks.worst, trial.result.cost)))

    def _try(self, limits: np.ndarray, number: int) -> _Trial:
        last = self.trials[-1] if self.trials else None
        self.tell(f"Round {number}" + (f" · cost {last.result.cost:,.0f}, risk {last.risks.worst:.1%}" if last else ""))
        scenario = with_sector_limits(self.problem, limits)
        share = float(np.clip(len(scenario.flights) / _FLIGHTS_THAT_NEED_ALL, _LEAST_SHARE_OF_TIME_LIMIT, 1))
        hurried = scenario.with_settings(time_limit_seconds=share * scenario.settings.time_limit_seconds)
        result = replace(solve(hurried, start=last.result if last else None, stop=self.stop), scenario=scenario)
        self.trials.append(_Trial(result, Risks.of(result, self._seed(1), self.draws)))
        return self.trials[-1]

    def _moved(self, trial: _Trial, limits: np.ndarray, may_rise: bool) -> np.ndarray:
        risks, result = trial.risks, trial.result
        load = load_of(result)[self.sectors]
        prices = slot_values(problem_of(result), result.prices, "price")[self.sectors]
        worth = prices + (prices[prices > 0].mean() if prices.any() else 1)
        slack = risks.slack(self.aim)
        ceiling = limits
        if may_rise:
            ceiling = np.where((load >= limits) & (load + prices > 0), limits + 2, limits)
            ceiling = np.maximum(ceiling, np.minimum(limits + 1, limits.max(axis=1, keepdims=True)))
        ceiling = np.where(self.problem.resources.capacity[self.sectors] > 0, ceiling, 0)

        widened = risks.widened
        days = zip(widened(load), slack, widened(self.exempt_load), widened(worth, 1), widened(ceiling), strict=True)
        moved = np.zeros(slack.shape)
        for sector, (planned, its_slack, floor, price, highest) in enumerate(days):
            day = SectorDay(planned, its_slack, floor, price, risks.spread)
            day.tighten()
            day.loosen(highest)
            moved[sector] = day.limit
        return moved[:, risks.planned_slots]

    def _judged(self, trial: _Trial) -> Result:
        """The draws are those of `atfm replay`, which no round has seen."""
        self.tell(f"Judging the plan on {self.draws:,} fresh draws")
        result = restated(trial.result, trial.result.scenario)
        fresh = Risks.of(result, self._seed(0), self.draws)
        share, low, high = (float(x) for x in share_interval(np.array(fresh.overloads.max(initial=0)), self.draws))
        can_be_shown = self.risk >= share_interval(np.zeros(()), self.draws)[2]
        record = TuningRecord(
            risk=self.risk,
            reached=bool(share <= self.risk and can_be_shown),
            replayed_risk=share,
            replayed_risk_low=low,
            replayed_risk_high=high,
            draws=self.draws,
            seed=self._seed(0),
            rounds=len(self.trials),
        )
        summary: dict[str, Any] = result.summary | {
            "tuning": record.model_dump(),
            "seconds": round(time.perf_counter() - self.started, 3),
        }
        if self.stop():
            summary["status"] = "stopped"
        if not record.reached:
            summary["warnings"] = [self._shortfall(fresh), *summary["warnings"]]
        return replace(result, summary=summary)

    def _shortfall(self, risks: Risks) -> str:
        """Where the risk is too high, and why."""
        day, places = risks.day, []
        exempt = risks.widened(self.exempt_load)
        too_high = np.flatnonzero(risks.overloads.max(axis=1, initial=0) > self.risk * risks.draws)
        for sector in sorted(too_high, key=lambda sector: -risks.overloads[sector].max())[:_MOST_NAMED]:
            slot = int(risks.overloads[sector].argmax())
            near = [slot - lag for lag in risks.spread if 0 <= slot - lag < exempt.shape[1]]
            if self.stop():
                why = "tuning was stopped"
            elif exempt[sector, near].any() and (day.planned[day.sectors][sector, near] <= exempt[sector, near]).all():
                why = "its load there is exempt flights, which cannot be moved"
            else:
                why = f"{len(self.trials)} rounds did not bring it down"
            name, start = day.problem.resources.names[day.sectors][sector], day.problem.timeline.slot_starts[slot]
            share = risks.overloads[sector, slot] / risks.draws
            places.append(f"sector {name} at {start.item():{TIME_FORMAT}} UTC has {share:.2%}, as {why}")
        cause = "; ".join(places) or f"{risks.draws:,} draws cannot show a risk so small"
        return f"A risk of {100 * self.risk:g}% was not reached: {cause}. This is the safest plan that was found."
