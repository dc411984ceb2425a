"""A comparison in words: which plan is cheaper, which is safer, and who pays."""

from typing import NamedTuple

import pandas as pd

from atfm_core.common.wording import counted, listed
from atfm_core.reporting.comparison import BETTER, SAME, WORSE, Comparison, judged
from atfm_core.reporting.flown_comparison import about_euros
from atfm_core.scenario.airlines import NO_AIRLINE

_MOST_CHANGES_NAMED = 2
_WORTH_NAMING = 0.1  # of the greatest loss or gain
_FEW_OVERLOADS = 1  # a day
_EUROS = "extra_estimated_cost_eur"


class Verdict(NamedTuple):
    headline: str
    figures: str
    who_pays: str


def verdict(comparison: Comparison, with_risks: bool = True) -> Verdict:
    figures = _overloads(comparison) if with_risks else ""
    return Verdict(_headline(comparison, with_risks), f"{_delays(comparison)} {figures}".strip(), _who_pays(comparison))


def _subject(comparison: Comparison) -> str:
    if comparison.baseline:
        return f"Against {comparison.names[0].lower()}, this plan"
    if comparison.a.result.scenario.settings.title != comparison.b.result.scenario.settings.title:
        return "These are two different scenarios. The second"
    phrases = [difference.phrase for difference in comparison.differences if difference.phrase]
    if not phrases:
        return "From the same scenario and settings, the second plan"
    words = listed(phrases) if len(phrases) <= _MOST_CHANGES_NAMED else f"after {len(phrases)} changes"
    return f"{words[0].upper()}{words[1:]}, the plan"


def _headline(comparison: Comparison, with_risks: bool) -> str:
    extra = comparison.b.result.summary["estimated_cost_eur"] - comparison.a.result.summary["estimated_cost_eur"]
    cost = f"costs airlines about {about_euros(extra)} {'more' if extra > 0 else 'less'}"
    if not extra:
        cost = "changes no flight" if comparison.changed_flights.empty else "costs airlines the same"
    if not with_risks:
        return f"{_subject(comparison)} {cost}."
    before, after = comparison.risks["sector_violations"]
    safety, degree = judged(before, after), "is a little" if abs(after.value - before.value) < _FEW_OVERLOADS else "is"
    joint = "but" if (safety == BETTER and extra > 0) or (safety == WORSE and extra <= 0) else "and"
    risk = {SAME: "at about the same risk", BETTER: f"{joint} {degree} safer", WORSE: f"{joint} {degree} riskier"}
    return f"{_subject(comparison)} {cost}, {risk[safety]}."


def _moves(before: str, after: str, is_rise: bool, ending: str = "s") -> str:
    if before == after:
        return f"stay{ending} at {after}"
    return f"{'rise' if is_rise else 'fall'}{ending} from {before} to {after}"


def _delays(comparison: Comparison) -> str:
    a, b = comparison.a.result.summary, comparison.b.result.summary
    before, after = a["total_delay_minutes"], b["total_delay_minutes"]
    words = f"Ground delay {_moves(f'{before:,}', f'{after:,}', after > before)} min"
    if a["cancelled"] != b["cancelled"]:
        cancelled = _moves(f"{a['cancelled']:,}", f"{b['cancelled']:,}", b["cancelled"] > a["cancelled"], "")
        words += f", and cancellations {cancelled}"
    return f"{words}."


def _overloads(comparison: Comparison) -> str:
    before, after = (estimate.value for estimate in comparison.risks["sector_violations"])
    return f"Sector overloads {_moves(f'{before:,.1f}', f'{after:,.1f}', after > before, '')} a day."


def _who_pays(comparison: Comparison) -> str:
    grouping = comparison.groupings[0]
    hit = comparison.who_is_hit(grouping)
    if hit.empty:
        return ""
    least = _WORTH_NAMING * hit[_EUROS].abs().max()
    ends = [row for row, sign in ((hit.iloc[0], 1), (hit.iloc[-1], -1)) if sign * row[_EUROS] > least]
    return " ".join(_of_one_group(row, grouping) for row in sorted(ends, key=lambda row: -abs(row[_EUROS])))


def _of_one_group(row: pd.Series, grouping: str) -> str:
    verb = "pay" if row[_EUROS] > 0 else "gain"
    if grouping != "airline":
        who = f"Flights from {row[grouping]} {verb}"
    else:
        who = f"Flights with no stated airline {verb}" if row[grouping] == NO_AIRLINE else f"{row[grouping]} {verb}s"
    # A figure that goes the other way is no reason.
    sign, less, fewer = (1, "more", "more") if row[_EUROS] > 0 else (-1, "less", "fewer")
    reasons = []
    if (minutes := sign * int(row["extra_delay_minutes"])) > 0:
        reasons.append(f"{minutes:,} min {less} ground delay")
    for column, noun in (("extra_rerouted", "reroute"), ("extra_cancelled", "cancellation")):
        if (flights := sign * int(row[column])) > 0:
            reasons.append(counted(flights, f"{fewer} {noun}"))
    return f"{who} most: about {about_euros(row[_EUROS])}{f', with {listed(reasons)}' if reasons else ''}."
