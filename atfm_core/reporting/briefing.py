"""A result with everything that pages and reports derive from it, each worked out once."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message
from atfm_core.methods import METHODS, method_label
from atfm_core.methods.monitor import Monitor
from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem, build_problem
from atfm_core.operations.allocations import is_binding
from atfm_core.operations.slots.causes import causes_of
from atfm_core.operations.slots.slot_list import slot_list
from atfm_core.planning.impacts import without_change_prices
from atfm_core.planning.loading import with_todays_estimate
from atfm_core.planning.making import make_result
from atfm_core.planning.margins import margin_of
from atfm_core.planning.margins.margin import Margin, ShownLoad
from atfm_core.planning.passages import measure_overloads
from atfm_core.planning.result import Result, limits_of, load_of, minute_loads_of, peaks_of, problem_of
from atfm_core.planning.true_peaks import true_peak_table
from atfm_core.reporting.demand import Demand
from atfm_core.reporting.flown_comparison import FlownComparison
from atfm_core.reporting.measure_series import series_demand
from atfm_core.reporting.screen_words import percent
from atfm_core.reporting.trouble import Trouble, ranked_limits
from atfm_core.risk.flown.flying import fly
from atfm_core.risk.promise import broken_promise, flown_risk_words
from atfm_core.risk.replays.replay import Replay, replay
from atfm_core.risk.replays.worst_slot import WorstSlot, usual_draws, worst_slot
from atfm_core.scenario.setting_words import confidence_words
from atfm_core.studies.what_ifs.kinds import WhatIf

_CUT_SHORT = {"stopped": "Stopped early", "time_limit": "Out of time"}
_SLOW_PARTS = (
    "limits",
    "todays_practice",
    "worst_slot",
    "flown",
    "slots",
    "against_baselines",
    "replay",
    "filed_replay",
)


@dataclass(eq=False)
class Briefing:
    result: Result
    what_ifs: Sequence[WhatIf] = ()  # the what-ifs that are in its scenario, if they are known
    preparing: threading.Thread | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.result = with_todays_estimate(self.result)

    @property
    def problem(self) -> Problem:
        return problem_of(self.result)

    @property
    def margin(self) -> Margin:
        return margin_of(self.result.scenario.settings)

    @property
    def provenance(self) -> str:
        """What the plan was asked to keep to, and how good it is known to be, in one line."""
        result, settings = self.result, self.result.scenario.settings
        parts = [confidence_words(settings)]
        if tuning := result.summary.get("tuning"):
            parts.append(f"Tuned to a risk of {percent(tuning['risk'])}{'' if tuning['reached'] else ' (not reached)'}")
        elif self.margin.provenance:
            parts.append(self.margin.provenance)
        if result.method != "optimal":
            parts.append(method_label(result.method))
        if result.status in _CUT_SHORT:
            parts.append(_CUT_SHORT[result.status])
        if result.gap is not None:
            within = f"Within {max(result.gap, 0.001):.1%} of the best possible"
            parts.append(within if result.gap else "The best possible plan")
        return " · ".join(parts)

    def _baseline(self, method: str) -> Result:
        if method == self.result.method:
            return self.result
        monitor, problem, given = Monitor(np.inf), self.problem, self.result.scenario.allocations
        # Slots that bind nobody are no part of today's practice, and no action pays nothing for changing any.
        if len(given) and (method == "as-filed" or not is_binding(given)):
            scenario = replace(self.result.scenario, allocations=given[given["frozen"]].reset_index(drop=True))
            problem = replace(build_problem(scenario), expected_limits=problem.expected_limits)
        return make_result(problem, method, METHODS[method].load()(problem, monitor, None), monitor)

    @cached_property
    def filed(self) -> Result:
        return self._baseline("as-filed")

    @cached_property
    def todays_practice(self) -> Result:
        return self._baseline("regulations")

    @property
    def draws(self) -> int:
        """Fewer for a large day, so that its pages stay quick."""
        return int(np.clip(2_000_000 // max(len(self.result.schedule), 1) // 100 * 100, 100, 1000))

    @cached_property
    def replay(self) -> Replay:
        return replay(self.result, draws=self.draws)

    @cached_property
    def filed_replay(self) -> Replay:
        return replay(self.filed, draws=self.draws)

    @cached_property
    def worst_slot(self) -> WorstSlot:
        """A tuned plan brings its own figures, from more draws."""
        if tuning := self.result.summary.get("tuning"):
            risk, low, high = (tuning[f"replayed_risk{end}"] for end in ("", "_low", "_high"))
            return WorstSlot(None, None, risk, low, high, tuning["draws"])
        return worst_slot(self.result, usual_draws(self.result))

    @property
    def is_for_the_flown_day(self) -> bool:
        """Whether it was made for real errors or real money, and not for the paper's model."""
        return self.margin.is_set_by_replay or self.result.scenario.settings.costs == "euros"

    @property
    def plans_to_fly(self) -> list[Result]:
        """No action, today's practice and this plan, which may be one of those two."""
        return list({plan.method: plan for plan in (self.filed, self.todays_practice, self.result)}.values())

    @property
    def flown_draws(self) -> int:
        return int(np.clip(5_000_000 // max(len(self.result.schedule), 1) // 100 * 100, 200, 1000))

    @cached_property
    def flown(self) -> FlownComparison:
        return FlownComparison(
            {plan.method: fly(plan, draws=self.flown_draws) for plan in self.plans_to_fly}, self.result.method
        )

    @property
    def flown_risk_words(self) -> str:
        return flown_risk_words(self.result, self.flown.flown[self.result.method])

    @property
    def broken_promise(self) -> str:
        return broken_promise(self.result, self.worst_slot.risk, self.worst_slot.low)

    def prepare(self, is_wanted: Callable[[], bool]) -> None:
        """Begin to work out, in the background, what the pages will ask for."""

        def work() -> None:
            for part in _SLOW_PARTS:
                if is_wanted():
                    getattr(self, part)

        if not (self.preparing and self.preparing.is_alive()) and not all(map(self.has, _SLOW_PARTS)):
            self.preparing = threading.Thread(target=work, daemon=True)
            self.preparing.start()

    def has(self, part: str) -> bool:
        """Whether that property has been worked out already."""
        return part in vars(self)

    def is_preparing(self, part: str) -> bool:
        return not self.has(part) and self.preparing is not None and self.preparing.is_alive()

    @cached_property
    def load(self) -> np.ndarray:
        return load_of(self.result)

    @cached_property
    def filed_load(self) -> np.ndarray:
        return load_of(self.filed)

    @cached_property
    def limit(self) -> np.ndarray:
        """[resource, slot]. With margins from flights, a sector's is on its expected load."""
        return limits_of(self.result)

    def shown_load(self, resource: int) -> ShownLoad:
        return self.margin.shown_load(self.problem.resources.kinds[resource])

    @property
    def legs(self) -> pd.DataFrame:
        return minute_loads_of(self.result).legs

    @property
    def filed_legs(self) -> pd.DataFrame:
        return minute_loads_of(self.filed).legs

    @cached_property
    def true_peaks(self) -> pd.DataFrame:
        """Where the plan passes a limit at any minute, however it was counted."""
        return true_peak_table(minute_loads_of(self.result))

    @cached_property
    def busy_slots(self) -> slice:
        """From the first slot with traffic, planned or filed, to the last."""
        busy = np.flatnonzero((self.load + self.filed_load).any(axis=0))
        return slice(int(busy[0]), int(busy[-1]) + 1) if len(busy) else slice(0, 1)

    @cached_property
    def pressure(self) -> pd.DataFrame:
        """A row for each sector and each other resource with traffic, by its number; the most pressed first."""
        resources, peaks = self.problem.resources, peaks_of(self.filed)
        filed = self.margin.load_by_slot(minute_loads_of(self.filed), self.filed_load)
        worst = np.argmax(filed - np.minimum(self.limit, 1e6), axis=1)
        table = pd.DataFrame(
            {
                "kind": resources.kinds,
                "name": resources.names,
                "limit": self.limit[np.arange(len(worst)), worst],
                "slots_full": peaks_of(self.result).is_full.sum(axis=1),
                "excess_as_filed": peaks.excess.sum(axis=1),
                "traffic": (self.load + self.filed_load).sum(axis=1),
            }
        ).replace(np.inf, np.nan)
        table = table[(table["traffic"] > 0) | (table["kind"] == "sector")]
        return table.sort_values(["excess_as_filed", "slots_full", "traffic"], ascending=False).drop(columns="traffic")

    @cached_property
    def filed_trouble(self) -> Trouble:
        return Trouble.of(self.filed)

    @cached_property
    def trouble(self) -> Trouble:
        return Trouble.of(self.result)

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each series of measures and each resource with traffic, by its number; the most pressed first."""
        return ranked_limits(self.filed_trouble, self.trouble, self.pressure)

    def demands(self, number: int) -> tuple[Demand, Demand]:
        """On a resource, or a measure with its series: as filed, and as planned."""
        filed, planned = (series_demand(minute_loads_of(result), number) for result in (self.filed, self.result))
        return filed, planned

    @property
    def pressed_measures(self) -> list[Measure]:
        """Those that the flights would break as filed, the worst first."""
        broken, first = self.filed_trouble.broken, self.problem.first_measure
        numbers = sorted(broken, key=lambda number: -broken[number].surplus_flights)
        return [self.problem.measures[number - first] for number in numbers if number >= first]

    @cached_property
    def comparable_schedule(self) -> pd.DataFrame:
        return without_change_prices(self.result.scenario, self.result.schedule)

    @cached_property
    def causes(self) -> dict[str, Message]:
        return causes_of(self.result)

    @cached_property
    def slots(self) -> pd.DataFrame:
        return slot_list(self.result, self.causes)

    @cached_property
    def against_baselines(self) -> pd.DataFrame:
        plans = {
            "This plan": self.result,
            METHODS["regulations"].label: self.todays_practice,
            METHODS["as-filed"].label: self.filed,
        }
        names = [
            "estimated_cost_eur",
            "delayed",
            "rerouted",
            "cancelled",
            "total_delay_minutes",
            "greatest_delay_minutes",
        ]
        return pd.DataFrame(
            {
                "plan": label,
                "cost": comparable_cost(result),
                **{name: result.summary[name] for name in names},
                **_overloads(result),
            }
            for label, result in plans.items()
        )


def comparable_cost(result: Result) -> float:
    """The cost, less what a re-plan pays for changing slots."""
    paid = result.schedule["cost"] - without_change_prices(result.scenario, result.schedule)["cost"]
    return result.cost - float(paid.sum())


def _overloads(result: Result) -> dict[str, int]:
    problem, figures = problem_of(result), {"slots_over_limit": int((peaks_of(result).excess > 0).sum())}
    if problem.measures:
        legs = minute_loads_of(result).legs
        figures["measures_broken"] = sum(
            any(measure_overloads(problem, legs, each, excusing_fixed=False)) for each in problem.measures
        )
    return figures


def headline(result: Result) -> dict[str, float]:
    """The figures by which plans are compared."""
    names = ("cost", "delayed", "rerouted", "cancelled", "mean_departure_delay_minutes", "mean_arrival_delay_minutes")
    over_limit = int((peaks_of(result).excess > 0).sum())
    return {name: result.summary[name] for name in names} | {"slots_over_limit": over_limit}
