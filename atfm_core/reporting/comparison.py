"""What differs between two runs."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.methods import method_label
from atfm_core.planning.impacts import cost_unit
from atfm_core.reporting.briefing import Briefing, comparable_cost
from atfm_core.reporting.differences import Difference, differences
from atfm_core.reporting.fairness import delay_by, groupings_of
from atfm_core.reporting.place_names import place_names
from atfm_core.scenario.settings import Settings

BASELINES = ("regulations", "as-filed")
BETTER, WORSE, SAME = "better", "worse", "same"
# Of each, less is better.
PLAN_FIGURES = {
    "total_delay_minutes": ("Ground delay (min)", ",.0f"),
    "greatest_delay_minutes": ("Longest delay (min)", ",.0f"),
    "delayed": ("Flights delayed", ",.0f"),
    "rerouted": ("Flights rerouted", ",.0f"),
    "cancelled": ("Flights cancelled", ",.0f"),
    "extra_fuel_kg": ("Extra fuel (kg)", ",.0f"),
    "extra_co2_kg": ("Extra CO₂ (kg)", ",.0f"),
    "estimated_cost_eur": ("Cost to airlines (€)", ",.0f"),
}
RISK_FIGURES = {
    "sector_violations": ("Sector overloads a day", ",.1f"),
    "worst_sector_overload_probability": ("Worst risk of overload", ".1%"),
}


class Estimate(NamedTuple):
    """A figure from replays, with its 95% interval."""

    value: float
    low: float
    high: float


def risks_of(briefing: Briefing) -> dict[str, Estimate]:
    """This waits for the replays, which take seconds on a large day."""
    replayed, worst = briefing.replay.summary, briefing.worst_slot
    return {
        "sector_violations": Estimate(*(replayed[f"sector_violations{end}"] for end in ("", "_low", "_high"))),
        "worst_sector_overload_probability": Estimate(worst.risk, worst.low, worst.high),
    }


def judged(before: Estimate, after: Estimate) -> str:
    """A change that chance could explain is none."""
    return BETTER if after.high < before.low else WORSE if after.low > before.high else SAME


def _row(label: str, form: str, before: float, after: float, judgement: str = "") -> list[str]:
    shown = [format(before, form), format(after, form)]
    if shown[0] == shown[1]:
        return [label, *shown, "", SAME]
    return [label, *shown, format(after - before, f"+{form}"), judgement or (BETTER if after < before else WORSE)]


@dataclass(eq=False)
class Comparison:
    """The later run, `b`, against `a`. Flights are matched by name."""

    a: Briefing
    b: Briefing
    baseline: str = ""  # the method of `a`, if it is only `b`'s day without its plan
    _hit: dict[str, pd.DataFrame] = field(default_factory=dict, init=False)

    @classmethod
    def against(cls, baseline: str, briefing: Briefing) -> "Comparison":
        result = briefing.todays_practice if baseline == "regulations" else briefing.filed
        return cls(Briefing(result, briefing.what_ifs), briefing, baseline)

    @property
    def names(self) -> tuple[str, str]:
        return (method_label(self.baseline), "This plan") if self.baseline else ("Before", "After")

    @cached_property
    def differences(self) -> list[Difference]:
        return [] if self.baseline else differences(self.a, self.b)

    @property
    def table_of_differences(self) -> pd.DataFrame:
        return pd.DataFrame([difference[:3] for difference in self.differences], columns=["what", *self.names])

    @property
    def has_risks(self) -> bool:
        """Whether `risks` would take no time."""
        return all(side.has(part) for side in (self.a, self.b) for part in ("replay", "worst_slot"))

    @cached_property
    def risks(self) -> dict[str, tuple[Estimate, Estimate]]:
        before, after = risks_of(self.a), risks_of(self.b)
        return {name: (before[name], after[name]) for name in RISK_FIGURES}

    def figures(self, with_risks: bool = True) -> pd.DataFrame:
        """As text. `judgement` is better, worse or same, or empty where the two do not compare."""
        a, b = self.a.result.summary, self.b.result.summary
        rows = [*(_row(*shown, a[name], b[name]) for name, shown in PLAN_FIGURES.items()), self._cost_row()]
        for name, (before, after) in self.risks.items() if with_risks else ():
            rows.append(_row(*RISK_FIGURES[name], before.value, after.value, judged(before, after)))
        return pd.DataFrame(rows, columns=["figure", *self.names, "change", "judgement"])

    def _cost_row(self) -> list[str]:
        a, b = self.a.result, self.b.result
        units = " → ".join(dict.fromkeys([cost_unit(a.scenario), cost_unit(b.scenario)]))
        row = _row(f"Plan's cost ({units})", ",.0f", comparable_cost(a), comparable_cost(b))
        prices = [[getattr(side.scenario.settings, name) for name in Settings.group("costs")] for side in (a, b)]
        return row if prices[0] == prices[1] else [*row[:3], "", ""]

    @cached_property
    def changed_flights(self) -> pd.DataFrame:
        """Those that the two treat differently, the hardest hit first."""
        both = self.a.comparable_schedule.merge(self.b.comparable_schedule, "outer", "flight", suffixes=("_a", "_b"))
        flown_a, flown_b = both["status_a"] == "flown", both["status_b"] == "flown"
        moved, rerouted = both["departure_a"] != both["departure_b"], both["route_a"] != both["route_b"]
        kinds = {
            "added": both["status_a"].isna(),
            "removed": both["status_b"].isna(),
            "cancelled": flown_a & ~flown_b,
            "reinstated": ~flown_a & flown_b,
            "new time and route": flown_a & moved & rerouted,
            "new time": flown_a & moved,
            "new route": flown_a & rerouted,
        }
        table = pd.DataFrame(
            {
                "flight": both["flight"],
                **({"airline": both["airline_b"].fillna(both["airline_a"])} if "airline" in self.groupings else {}),
                **{end: both[f"{end}_b"].fillna(both[f"{end}_a"]) for end in ("origin", "destination")},
                "change": np.select(list(kinds.values()), list(kinds), ""),
                "extra_delay_minutes": both["arrival_delay_minutes_b"] - both["arrival_delay_minutes_a"],
                "extra_cost": both["cost_b"].fillna(0) - both["cost_a"].fillna(0),
                "departure_before": both["departure_a"],
                "departure_after": both["departure_b"],
            }
        )
        return table[table["change"] != ""].sort_values("extra_cost", ascending=False, ignore_index=True)

    @property
    def groupings(self) -> list[str]:
        return groupings_of(self.a.result.schedule, self.b.result.schedule)

    def who_is_hit(self, grouping: str) -> pd.DataFrame:
        """Those who pay most come first, and those who gain most last. Airports are named by their cities."""
        if grouping not in self._hit:
            self._hit[grouping] = self._extra_by(grouping)
        return self._hit[grouping]

    def _extra_by(self, grouping: str) -> pd.DataFrame:
        a, b = (delay_by(side.comparable_schedule, grouping).set_index(grouping) for side in (self.a, self.b))
        figures = ["delayed", "rerouted", "cancelled", "total_delay_minutes", "estimated_cost_eur", "cost"]
        extra = b[figures].sub(a[figures], fill_value=0).rename(columns={"total_delay_minutes": "delay_minutes"})
        extra = extra.add_prefix("extra_")
        extra = b[["share_of_flights"]].join(extra[extra.any(axis=1)], how="right")
        if grouping in ("origin", "destination"):
            extra = extra.rename(index=place_names(self.b.problem).airport)
        return extra.sort_values(["extra_estimated_cost_eur", "extra_cost"], ascending=False).reset_index()

    @cached_property
    def shared_resources(self) -> pd.DataFrame:
        """Kind and name of `b`'s resources with traffic that `a` has too; those whose limits differ come first."""
        table = self.b.pressure[["kind", "name"]]
        in_a = self.a.problem.resources.find_all(table)
        table, in_a = table[in_a >= 0], in_a[in_a >= 0]
        tightest_a = self.a.limit[in_a].min(axis=1)
        tightest_b = self.b.limit[table.index].min(axis=1)
        return table.iloc[np.argsort(tightest_a == tightest_b, kind="stable")]
