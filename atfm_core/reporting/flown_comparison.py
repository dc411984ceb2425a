"""No action, today's practice and a plan, flown on the same days: what the plan buys."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from atfm_core.common.wording import capitalised
from atfm_core.files.atomic import write_output
from atfm_core.files.documents import json_bytes
from atfm_core.files.writing import csv_bytes
from atfm_core.risk.flown.flying import ENDS, FIGURES, FLOWN_FORMAT_VERSION, WORST_RISK, FlownDay, interval

NO_ACTION, TODAYS_PRACTICE = "as-filed", "regulations"
COMPARISON_FILE = "comparison.json"
_NAMES = {NO_ACTION: "no action", TODAYS_PRACTICE: "today's practice"}
FLOWN_FIGURES = {
    "cost_eur": ("Cost to airlines (€)", ",.0f"),
    "arrival_delay_minutes": ("Arrival delay (min)", ",.0f"),
    "knock_on_minutes": ("Late aircraft (min)", ",.0f"),
    "slot_wait_minutes": ("Waiting for a slot (min)", ",.0f"),
    "runway_queue_minutes": ("Runway queue (min)", ",.0f"),
    "holding_minutes": ("Holding (min)", ",.0f"),
    "missed_slots": ("Missed slots", ",.1f"),
    "deviations": ("Flights that go round a closure", ",.1f"),
    "diversions": ("Diversions", ",.1f"),
    "broken_measures": ("Measures broken", ",.1f"),
    "sector_overloads": ("Sector overloads", ",.1f"),
    WORST_RISK: ("Worst risk of overload", ".1%"),
}


def figures_in_words(flown: Mapping[str, FlownDay]) -> pd.DataFrame:
    """A row for each figure and a column for each plan, as text. A figure that varies has its interval."""

    def cell(day: FlownDay, name: str, form: str) -> str:
        value, low, high = (format(day.summary[name + end], form) for end in ENDS)
        return value if low == high else f"{value} ({low} to {high})"

    return pd.DataFrame(
        {
            name_of_plan: {"Slots": f"{day.summary['slots']:,}", "Cancelled": f"{day.summary['cancelled']:,}"}
            | {label: cell(day, name, form) for name, (label, form) in FLOWN_FIGURES.items()}
            for name_of_plan, day in flown.items()
        }
    )


def about_euros(amount: float) -> str:
    """An estimate earns three digits."""
    return f"€{float(f'{abs(amount):.3g}'):,.0f}"


@dataclass(frozen=True, eq=False)
class FlownComparison:
    """Plans for one scenario, flown on the same days.

    Attributes:
        flown: Each plan's `FlownDay`, by its method. No action is the first, and the plan that is judged is `method`.
        method: That plan's method.
    """

    flown: Mapping[str, FlownDay]
    method: str

    def label(self, method: str) -> str:
        return capitalised(_NAMES.get(method, "this plan"))

    @property
    def in_words(self) -> pd.DataFrame:
        return figures_in_words({self.label(method): day for method, day in self.flown.items()})

    def difference(self, figure: str, baseline: str, method: str | None = None) -> tuple[float, float, float]:
        """A plan's figure less a baseline's, with its 95% interval. The days are the same, so most noise cancels."""
        days = self.flown[method or self.method].days[figure] - self.flown[baseline].days[figure]
        return interval(days) if len(days) > 1 else (float(days.mean()), float("-inf"), float("inf"))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each method: its flown figures, and `extra_cost_eur` over no action, each with its interval."""
        names = ["slots", "cancelled", *(figure + end for figure in FIGURES for end in ENDS)]
        rows = []
        for method, day in self.flown.items():
            extra = zip(ENDS, self.difference("cost_eur", NO_ACTION, method), strict=True)
            figures = {name: day.summary[name] for name in names} | {
                f"extra_cost_eur{end}": value for end, value in extra
            }
            rows.append({"method": method} | figures)
        return pd.DataFrame(rows).replace([float("inf"), float("-inf")], float("nan"))

    @property
    def is_no_cheaper_than_no_action(self) -> bool:
        return self.method != NO_ACTION and self.difference("cost_eur", NO_ACTION)[2] >= 0

    def against(self, baseline: str) -> str:
        """One sentence on the cost and the safety. It holds no user's text."""
        if len(self.flown[baseline].days) < 2:
            return f"One flown day is too few to set this plan against {_NAMES[baseline]}."
        name, (extra, low, high) = _NAMES[baseline], self.difference("cost_eur", baseline)
        if low <= 0 <= high:
            cost = f"costs the same as {name}{', within the noise' if low or high else ''}"
        else:
            base, direction = self.flown[baseline].summary["cost_eur"], "more" if extra > 0 else "less"
            share = f" ({abs(extra) / base:.0%})" if 0.005 * base <= abs(extra) < 10 * base else ""
            cost = f"costs about {about_euros(extra)}{share} {direction} than {name}"
        before, after = (self.flown[each].summary["sector_overloads"] for each in (baseline, self.method))
        _, low, high = self.difference("sector_overloads", baseline)
        if low <= 0 <= high:
            safety = f"Sector overloads stay at {after:,.1f} a day{', within the noise' if low or high else ''}"
        else:
            safety = f"Sector overloads {'fall' if high < 0 else 'rise'} from {before:,.1f} to {after:,.1f} a day"
        return f"Flown, this plan {cost}. {safety}."

    @property
    def verdict(self) -> list[str]:
        """Against no action, and then against today's practice."""
        return [self.against(baseline) for baseline in _NAMES if baseline in self.flown and baseline != self.method]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write comparison.csv and comparison.json, to a folder or a zip. Only an unchanged comparison is replaced."""
        summaries = {method: day.summary for method, day in self.flown.items()}
        document = {"format_version": FLOWN_FORMAT_VERSION, "verdict": self.verdict, "flown": summaries}
        return write_output(
            Path(path), {COMPARISON_FILE: json_bytes(document), "comparison.csv": csv_bytes(self.table)}
        )
