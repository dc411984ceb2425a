"""What a sweep's curves mean, in a sentence or two."""

import pandas as pd

from atfm_core.common.wording import counted
from atfm_core.planning.margins import MARGINS
from atfm_core.scenario.setting_words import is_confidence, setting_label, setting_words, value_words

_OVERLOADS, _DELAY = "sector_violations", "mean_departure_delay_minutes"
_MOST_OF_THE_SAFETY = 0.9  # of the overloads that any point removes
_NO_OVERLOADS = 0.05  # a day: fewer are shown as 0.0


def finding(table: pd.DataFrame, names: list[str]) -> str:
    """`table` has the finished points, each with its `promised_risk`. One point alone says nothing."""
    if "margins" in names:
        return _of_margins(table)
    if len(table) < 2:
        return ""
    if len(names) > 1:
        return _of_two_settings(table, names)
    table = table.sort_values(names[0])
    return _of_confidence(table, names[0]) if is_confidence(names[0]) else _of_one_setting(table, names[0])


def _price(before: pd.Series, after: pd.Series) -> str:
    delay, cancelled = round(after[_DELAY] - before[_DELAY], 1), int(after["cancelled"] - before["cancelled"])
    words = f"{abs(delay):.1f} min {'more' if delay > 0 else 'less'}" if delay else "no more"
    words += " ground delay a flight"
    if cancelled:
        words += f" and {counted(abs(cancelled), 'more cancellation' if cancelled > 0 else 'fewer cancellation')}"
    return words


def _of_confidence(table: pd.DataFrame, name: str) -> str:
    """Where the curve flattens: the least confidence that buys most of the safety to be had."""
    first, last, overloads = table.iloc[0], table.iloc[-1], table[_OVERLOADS]
    if (removable := first[_OVERLOADS] - overloads.min()) < _NO_OVERLOADS:
        return _of_one_setting(table, name)
    knee = table[overloads <= first[_OVERLOADS] - _MOST_OF_THE_SAFETY * removable].iloc[0]
    low, enough, high = (value_words(name, row[name]) for row in (first, knee, last))
    what = setting_label(name).removesuffix(" (β)").lower()
    words = (
        f"Raising {what} from {low} to {enough} cuts sector overloads from {first[_OVERLOADS]:,.1f} to "
        f"{knee[_OVERLOADS]:,.1f} a day, for {_price(first, knee)}."
    )
    if enough == high:
        return words
    further = knee[_OVERLOADS] - last[_OVERLOADS]
    removed = f"only {further:,.1f}" if further >= _NO_OVERLOADS else "no"
    return f"{words} Going on to {high} removes {removed} more, for {_price(knee, last)}."


def _of_one_setting(table: pd.DataFrame, name: str) -> str:
    first, last = table.iloc[0], table.iloc[-1]
    before, after = (f"{row[_OVERLOADS]:,.1f}" for row in (first, last))
    overloads = f"stay at {before}" if before == after else f"go from {before} to {after}"
    return (
        f"From {setting_words(name, first[name])} to {value_words(name, last[name])}, sector overloads {overloads} a "
        f"day, with {_price(first, last)}."
    )


def _of_two_settings(table: pd.DataFrame, names: list[str]) -> str:
    cheapest = table.sort_values(["cost", _OVERLOADS]).iloc[0]
    safest = table.sort_values([_OVERLOADS, "cost"]).iloc[0]
    where = " and ".join(setting_words(name, safest[name]) for name in names)
    words = f"The safest of these plans, at {where}, has {safest[_OVERLOADS]:,.1f} sector overloads a day"
    if safest.name == cheapest.name:
        return f"{words}, and none is cheaper."
    return f"{words}, against {cheapest[_OVERLOADS]:,.1f} for the cheapest. It takes {_price(cheapest, safest)}."


def _of_margins(table: pd.DataFrame) -> str:
    risk, sentences = "worst_sector_overload_probability", []
    for name, margin in MARGINS.items():
        if len(points := table[table["margins"] == name]):
            kept = int((margin.risk_that_counts(points[risk], points[f"{risk}_low"]) <= points["promised_risk"]).sum())
            sentences.append(f"{margin.title} keep the promised risk in {kept} of {counted(len(points), 'plan')}.")
    return " ".join(sentences)
