"""The best plan and the best bound so far. There is always a plan, so a solve can end at any moment."""

import math
from collections.abc import Callable

import numpy as np

from atfm_core.methods.baselines import cheapest_baseline
from atfm_core.methods.booking import repair
from atfm_core.methods.demand import Demand
from atfm_core.methods.monitor import Monitor
from atfm_core.model.plan import Plan

_NOISE = 1e-9  # relative error allowed for in sums of prices
FIRST_PLAN_SECONDS = 1.0
_LARGE_DAY = 5000  # flights. Its baselines wait until there is a good plan, against which they soon give up
_BASELINE_SECONDS_AFTER_A_STOP = 0.5


def cost_divisor(demand: Demand) -> float:
    """A number that divides the cost of every plan, or 0 if none is known."""
    flights, settings = demand.flat.flights[demand.flights], demand.problem.settings
    flows = demand.flat.flows[flights["flow"]]
    steps = [
        flights["departure_cost"] * settings.minutes_between_departures**2,
        flights["arrival_cost"] * settings.time_step_minutes**2,
        flights["cancellation_cost"],
        flights["retiming_cost"],
        flights["priority"] * flows["reroute_price"],
        flights["priority"] * flows["airborne_price"] * settings.time_step_minutes,
        flights["priority"] * flows["change_price"],
    ]
    thousandths = np.concatenate(steps) * 1000
    if thousandths.max(initial=0) > 2**53 or not np.allclose(thousandths, thousandths.round(), rtol=1e-14, atol=0):
        return 0.0
    return float(np.gcd.reduce(thousandths.round().astype(np.int64))) / 1000


def repaired(demand: Demand, plan: Plan) -> tuple[Plan, float]:
    """A feasible plan close to `plan`, and its cost."""
    plan = repair(demand, plan)
    return plan, demand.cost_of(plan)


class Incumbent:
    """Its cost and bound are those of the flights that are free to move. Listeners are told those of the whole day.

    If it `beats_baselines`, the cheapest of their plans is held in reserve, and steers nothing until `fall_back`.
    """

    def __init__(self, demand: Demand, monitor: Monitor, first_try: Plan, *, beats_baselines: bool = False) -> None:
        self.demand, self.monitor = demand, monitor
        self.divisor, self.bound = cost_divisor(demand), 0.0
        with monitor.sparing(FIRST_PLAN_SECONDS):
            self.plan, self.cost = repaired(demand, first_try)
        self._reserve = self.plan, self.cost
        self._awaits_baselines = beats_baselines
        if len(demand.flights) < _LARGE_DAY:
            self._run_baselines(None)
        monitor.report(cost=self.least_cost + demand.fixed_cost, lower_bound=self.whole_bound, plan=self._reserve[0])

    def offer(self, plan: Plan, cost: float) -> None:
        """Keep a feasible plan if it is the best so far."""
        if cost < self.cost:
            self.plan, self.cost = plan, cost
            if cost < self._reserve[1]:
                self.monitor.report(cost=cost + self.demand.fixed_cost, plan=plan)

    @property
    def least_cost(self) -> float:
        """With the reserve: what the solve would return now."""
        return min(self.cost, self._reserve[1])

    def fall_back(self) -> None:
        """Go on from the plan in reserve, if no cheaper one has been found."""
        self._run_baselines(lambda: self.monitor.interruption == "stopped")
        if self._reserve[1] < self.cost:
            self.plan, self.cost = self._reserve
            self.monitor.report(cost=self.cost + self.demand.fixed_cost, plan=self.plan)
            self.offer(*repaired(self.demand, self.plan))

    def _run_baselines(self, stop: Callable[[], bool] | None) -> None:
        """Once, whatever the time limit."""
        if self._awaits_baselines and self.cost:
            with (monitor := Monitor(stop=stop, cost_to_beat=self.cost)).sparing(_BASELINE_SECONDS_AFTER_A_STOP):
                plan = cheapest_baseline(self.demand, monitor)
            if (cost := self.demand.cost_of(plan)) < self.cost:
                self._reserve = plan, cost
        self._awaits_baselines = False

    def rounded_up(self, bound: float) -> float:
        """No plan costs between two multiples of the divisor."""
        if not self.divisor or not math.isfinite(bound):
            return bound
        return math.ceil((bound - _NOISE * abs(bound)) / self.divisor - 1e-3) * self.divisor

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, self.rounded_up(bound))
        self.monitor.report(lower_bound=min(self.bound, self.cost) + self.demand.fixed_cost)

    @property
    def whole_bound(self) -> float:
        return self.bound + self.demand.fixed_cost

    def is_within(self, gap: float, bound: float | None = None) -> bool:
        bound = self.bound if bound is None else self.rounded_up(bound)
        allowed = gap * self.demand.fixed_cost + (gap + 100 * _NOISE) * self.cost
        return self.cost - bound <= allowed + (0 if self.divisor else 1e-6)

    @property
    def may_gain(self) -> bool:
        """Whether a cheaper plan may exist, and there is still time to look for it."""
        return not self.is_within(0) and not self.monitor.interruption

    @property
    def shortfall(self) -> float:
        """By how much the bound is too low to prove the gap that is asked for."""
        gap = self.demand.problem.settings.gap
        return self.cost * (1 - gap) - self.bound - gap * self.demand.fixed_cost

    @property
    def status(self) -> str | None:
        """Why the solve should end now, if it should."""
        if self.is_within(0):
            return "optimal"
        return "gap_reached" if self.is_within(self.demand.problem.settings.gap) else self.monitor.interruption
