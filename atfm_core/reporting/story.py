"""The day and its plan, told in sentences. They hold no user's text, and mark their figures as Markdown does."""

from typing import Any

import numpy as np

from atfm_core.common.wording import counted, listed
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.demand import Demand, Periods
from atfm_core.reporting.trouble import Trouble


def duration(minutes: float) -> str:
    if minutes < 90:
        return counted(round(minutes), "minute")
    return f"{minutes / 60:,.0f} hours" if minutes >= 600 else f"{round(minutes / 60, 1):g} hours"


def without_action(trouble: Trouble) -> str:
    """Sectors lead, as controllers work them. If none is over, the kind of place that is over for longest does."""
    if not (minutes := trouble.minutes_by_place):
        return "Without action, every place stays within its limits."
    lead = "sector" if "sector" in minutes else max(minutes, key=lambda kind: sum(minutes[kind]))
    places, time = f"**{counted(len(minutes[lead]), lead)}**", f"**{duration(sum(minutes[lead]))}**"
    is_one = len(minutes[lead]) == 1
    words = f"{places} is over its limit for {time}" if is_one else f"{places} are over their limits for {time} in all"
    if others := [counted(len(each), kind) for kind, each in minutes.items() if kind != lead]:
        verb = "is" if sum(map(len, minutes.values())) - len(minutes[lead]) == 1 else "are"
        words += f", as {verb} {listed(others)} at times"
    return f"Without action, {words}."


def this_plan(briefing: Briefing) -> str:
    if briefing.result.method == "as-filed":
        return "This is the day as filed: no flight is moved."
    before, after = (
        sum(map(len, trouble.minutes_by_place.values())) for trouble in (briefing.filed_trouble, briefing.trouble)
    )
    price = _price(briefing.result.summary)
    if not before and not after:
        return f"This plan has {price}." if price else "Every flight goes as filed."
    if not after:
        outcome = "clears it" if before == 1 else "clears them"
    elif briefing.result.summary.get("broken_limits"):
        outcome = f"leaves **{counted(after, 'place')}** over,"
    else:
        fixed = "frozen" if briefing.problem.flights.frozen.any() else "exempt"
        outcome = f"leaves **{counted(after, 'place')}** over, where {fixed} flights cannot be moved,"
    return f"This plan {outcome} with {price or 'no delay'}."


def _price(figures: dict[str, Any]) -> str:
    parts = [
        (figures["total_delay_minutes"], "minute", " of ground delay"),
        (figures["rerouted"], "reroute", ""),
        (figures["cancelled"], "cancellation", ""),
    ]
    return listed([f"**{counted(count, noun)}**{rest}" for count, noun, rest in parts if count])


def against_todays_practice(ours: dict[str, Any], theirs: dict[str, Any]) -> str:
    """From two summaries. A cancelled flight has no delay, so delays compare only between plans that cancel as many."""
    our_delay, their_delay = ours["total_delay_minutes"], theirs["total_delay_minutes"]
    if ours["cancelled"] != theirs["cancelled"]:
        cancellations = counted(theirs["cancelled"], "cancellation") if theirs["cancelled"] else "no cancellations"
        return f"Today's practice would take {counted(their_delay, 'minute')} and {cancellations}."
    if not their_delay:
        return "Today's practice would delay no flight." if our_delay else ""
    change = round(100 * (our_delay / their_delay - 1))
    if change < 0:
        return f"That is **{-change}% less delay** than today's practice."
    words = f"That is {f'{change}% more delay than' if change else 'as much delay as'} today's practice"
    our_longest, their_longest = ours["greatest_delay_minutes"], theirs["greatest_delay_minutes"]
    if our_longest < their_longest:
        words += f", but the longest wait is {counted(our_longest, 'minute')} and not {their_longest:,}"
    return f"{words}."


def worst_hour(filed: Demand, planned: Demand | None, hours: Periods) -> str:
    """Of one limit: the hour in which the filed flights pass it by the most and longest, or else the busiest."""
    table = hours.table(filed)
    # A rate can be over for long by a flight or two, so there the fuller hour is the worse.
    ranked = table.assign(minutes_over=table["minutes_over"] > 0) if filed.is_rate else table
    start = ranked.sort_values(["excess", "minutes_over", "load"], ascending=False, kind="stable").index[0]
    worst, (first, last) = table.loc[start], hours.clock(np.array([start, start + hours.minutes]))
    load = counted(round(worst["load"]), "flight") if filed.is_rate else f"up to {round(worst['load'], 1):g} aircraft"
    limit = "" if np.isnan(worst["limit"]) else f" against a limit of {round(worst['limit'], 1):g}"
    hour = f"**{first:%H:%M}–{last:%H:%M}** on {first.day} {first:%B} ({hours.zone}), with **{load}**{limit}"
    if worst["minutes_over"] and not worst["excess"]:
        hour += ", but too close together"
    if filed.is_over.any():
        words = f"As filed it is over for {duration(filed.is_over.sum())}. The worst hour is {hour}."
    else:
        words = f"As filed it is never over a limit. The busiest hour is {hour}."
    if planned is None:
        return words
    words += f" The plan has {round(hours.table(planned)['load'][start], 1):g} then"
    return f"{words}, and is over for {duration(planned.is_over.sum())}." if planned.is_over.any() else f"{words}."
