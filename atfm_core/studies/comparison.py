"""What differs between two runs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.wording import counted
from atfm_core.files.cells import cell_text
from atfm_core.planning.result import promised_risk
from atfm_core.scenario.settings import Settings
from atfm_core.studies.briefing import Briefing, comparable_cost
from atfm_core.studies.fairness import delay_by, groupings_of

FIGURE_FORMATS = {
    "cost": ("Cost", ",.0f"),
    "delayed": ("Flights delayed", ",.0f"),
    "rerouted": ("Flights rerouted", ",.0f"),
    "cancelled": ("Flights cancelled", ",.0f"),
    "mean_departure_delay_minutes": ("Mean ground delay (min)", ".1f"),
    "mean_arrival_delay_minutes": ("Mean arrival delay (min)", ".1f"),
    "total_delay_minutes": ("Total ground delay (min)", ",.0f"),
    "greatest_delay_minutes": ("Greatest ground delay (min)", ",.0f"),
    "extra_fuel_kg": ("Extra fuel (kg)", ",.0f"),
    "extra_co2_kg": ("Extra CO₂ (kg)", ",.0f"),
    "estimated_cost_eur": ("Indicative estimate (€)", ",.0f"),
    "promised_risk": ("Promised sector risk", ".1%"),
    "worst_sector_overload_probability": ("Replayed risk, worst sector slot", ".1%"),
    "sector_violations": ("Replayed sector violations a day", ".2f"),
    "merging_conflicts": ("Replayed merging conflicts a day", ",.0f"),
    "pairs_over_capacity": ("Replayed pairs over a waypoint's capacity a day", ",.0f"),
}


def figures_of(briefing: Briefing) -> dict[str, float]:
    figures = briefing.result.summary | briefing.replay.summary
    figures["cost"] = comparable_cost(briefing.result)
    figures["promised_risk"] = promised_risk(briefing.result)
    figures["worst_sector_overload_probability"] = briefing.worst_slot.risk
    return {name: figures[name] for name in FIGURE_FORMATS}


@dataclass(eq=False)
class Comparison:
    """Run B against run A. Flights are matched by name."""

    a: Briefing
    b: Briefing

    @cached_property
    def differences(self) -> pd.DataFrame:
        """The settings, what-ifs and tables that are not the same."""
        a, b = self.a.result, self.b.result
        rows = [("method", a.method, b.method)]
        rows += [
            (name, cell_text(getattr(a.scenario.settings, name)), cell_text(getattr(b.scenario.settings, name)))
            for name in Settings.model_fields
        ]
        in_a, in_b = ([what_if.name for what_if in side.what_ifs] for side in (self.a, self.b))
        for name in dict.fromkeys(in_a + in_b):
            rows.append((f"What-if: {name}", "on" if name in in_a else "off", "on" if name in in_b else "off"))
        for name, table in a.scenario.tables.items():
            if not table.equals(other := b.scenario.tables[name]):
                edited = ", edited" if len(table) == len(other) else ""
                rows.append((f"{name}.csv", counted(len(table), "row"), counted(len(other), "row") + edited))
        return pd.DataFrame([row for row in rows if row[1] != row[2]], columns=["what", "A", "B"])

    @cached_property
    def figures(self) -> pd.DataFrame:
        a, b = figures_of(self.a), figures_of(self.b)
        rows = [
            (label, format(a[name], form), format(b[name], form), format(b[name] - a[name], "+" + form))
            for name, (label, form) in FIGURE_FORMATS.items()
        ]
        return pd.DataFrame(rows, columns=["figure", "A", "B", "change"])

    @cached_property
    def changed_flights(self) -> pd.DataFrame:
        """Those that B treats otherwise than A, the hardest hit first."""
        both = self.a.comparable_schedule.merge(self.b.comparable_schedule, "outer", "flight", suffixes=("_a", "_b"))
        flown_a, flown_b = both["status_a"] == "flown", both["status_b"] == "flown"
        moved, rerouted = both["departure_a"] != both["departure_b"], both["route_a"] != both["route_b"]
        kinds = {
            "only in B": both["status_a"].isna(),
            "only in A": both["status_b"].isna(),
            "cancelled": flown_a & ~flown_b,
            "reinstated": ~flown_a & flown_b,
            "new time and route": flown_a & moved & rerouted,
            "new time": flown_a & moved,
            "new route": flown_a & rerouted,
        }
        table = pd.DataFrame(
            {
                "flight": both["flight"],
                **{end: both[f"{end}_b"].fillna(both[f"{end}_a"]) for end in ("origin", "destination")},
                "change": np.select(list(kinds.values()), list(kinds), ""),
                "extra_delay_minutes": both["arrival_delay_minutes_b"] - both["arrival_delay_minutes_a"],
                "extra_cost": both["cost_b"].fillna(0) - both["cost_a"].fillna(0),
                "departure_in_A": both["departure_a"],
                "departure_in_B": both["departure_b"],
            }
        )
        return table[table["change"] != ""].sort_values("extra_cost", ascending=False, ignore_index=True)

    @property
    def groupings(self) -> list[str]:
        return groupings_of(self.a.result.schedule, self.b.result.schedule)

    def who_is_hit(self, grouping: str) -> pd.DataFrame:
        a, b = (delay_by(side.comparable_schedule, grouping).set_index(grouping) for side in (self.a, self.b))
        figures = ["delayed", "cancelled", "total_delay_minutes", "estimated_cost_eur", "cost"]
        extra = b[figures].sub(a[figures], fill_value=0).rename(columns={"total_delay_minutes": "delay_minutes"})
        extra = extra.add_prefix("extra_")
        extra = b[["share_of_flights"]].join(extra[extra.any(axis=1)], how="right")
        return extra.sort_values("extra_cost", ascending=False).reset_index()

    @cached_property
    def shared_resources(self) -> pd.DataFrame:
        """Kind and name of B's resources with traffic that A has too; those whose limits differ come first."""
        table = self.b.pressure[["kind", "name"]]
        in_a = self.a.problem.resources.find_all(table)
        table, in_a = table[in_a >= 0], in_a[in_a >= 0]
        tightest_a = self.a.limit[in_a].min(axis=1)
        tightest_b = self.b.limit[table.index].min(axis=1)
        return table.iloc[np.argsort(tightest_a == tightest_b, kind="stable")]
