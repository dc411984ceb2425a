"""Why a flight was moved, and where more capacity would pay."""

import numpy as np
import pandas as pd

from atfm_core.common.wording import first_few, listed
from atfm_core.model.problem import Problem
from atfm_core.operations.slots.causes import EarlierSlot, HeldByLimit, LateInbound, Pinned
from atfm_core.planning.loads import Loads, each_between
from atfm_core.planning.passages import passages
from atfm_core.planning.result import minute_loads_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.place_names import cause_name, limit_name

_MOST_CAUSES_NAMED = 3


def obstacles(briefing: Briefing, flight: int) -> pd.DataFrame:
    """Where a flight, flown as filed, would meet a closure or a place that the other flights of the plan fill.

    A row for each resource and unbroken run of such minutes. A rate is full in the Δ minutes from each of its own.
    """
    problem, resources, loads = briefing.problem, briefing.problem.resources, minute_loads_of(briefing.result)
    filed, flown = (Loads(problem, legs[legs["flight"] == flight]) for legs in (briefing.filed_legs, briefing.legs))
    held, slot = filed.minutes_held(), problem.timeline.slot_minutes
    visit, minute = each_between(held["first"].to_numpy(), held["last"].to_numpy())
    resource, passage = held["resource"].to_numpy()[visit], held["enters"].to_numpy()[visit]
    is_rate = loads.is_rate(resource)
    # A rate that is closed shows as a limit of 0 in the slot of the passage itself.
    is_closed = resources.capacity[resource, np.where(is_rate, passage, minute) // slot] == 0
    is_checked = (minute % slot == 0) | (problem.settings.counting == "minute") | (is_closed & ~is_rate)
    minutes = pd.DataFrame(
        {
            "resource": resource,
            "minute": minute,
            "state": np.where(is_closed, "closed", "full"),
            "other_flights": loads.at(resource, minute) - flown.at(resource, minute),
            "limit": loads.limit_at(resource, minute),
        }
    )[is_checked].sort_values(["resource", "minute"])
    minutes = minutes[minutes["other_flights"] >= minutes["limit"]]
    apart = slot if problem.settings.counting == "slot" else 1
    same = minutes[["resource", "state", "limit"]]
    runs = ((minutes["minute"].diff() > apart) | (same != same.shift()).any(axis=1)).cumsum()
    runs = (
        minutes.groupby(runs)
        .agg(
            **{column: (column, "first") for column in same},
            other_flights=("other_flights", "max"),
            first=("minute", "first"),
            last=("minute", "last"),
        )
        .sort_values(["first", "resource"])
    )
    runs = pd.concat([runs, *briefing.margin.own_obstacles(loads, filed, flown)]).sort_values(["first", "resource"])
    at = runs["resource"].to_numpy()
    table = pd.DataFrame(
        {
            "kind": resources.kinds[at],
            "name": resources.names[at],
            "from": problem.timeline.times(runs["first"]),
            "until": problem.timeline.times(runs["last"] + np.where(loads.is_rate(at), slot, 1)),
            **{column: runs[column].to_numpy() for column in ("state", "other_flights", "limit")},
        },
        index=at,
    )
    measures = _full_measures(briefing, flight)
    return pd.concat([table, measures]).sort_values("from", kind="stable") if len(measures) else table


def _full_measures(briefing: Briefing, flight: int) -> pd.DataFrame:
    """A row for each measure that has no room for the flight as filed, with its fullest window."""
    problem, rows = briefing.problem, {}
    filed = briefing.filed_legs[briefing.filed_legs["flight"] == flight]
    for number, measure in enumerate(problem.measures, problem.first_measure):
        own = passages(problem, filed, measure).query("@measure.start <= minute < @measure.end")["minute"]
        if own.empty:
            continue
        others = passages(problem, briefing.legs, measure).query("flight != @flight")["minute"]
        others = np.sort(others[others.between(measure.start, measure.end - 1)])
        for rate in measure.rates[::-1]:  # the stated one last, so that it is the one named
            starts = (own.to_numpy()[:, None] - np.arange(min(rate.minutes, measure.end - measure.start))).ravel()
            load = np.searchsorted(others, starts + rate.minutes) - np.searchsorted(others, starts)
            if load.max() >= rate.flights:
                start = starts[load.argmax()]
                period = problem.timeline.times(
                    [start, start + rate.minutes] if rate.flights else [measure.start, measure.end]
                )
                rows[number] = (
                    "measure",
                    measure.name,
                    *period,
                    "full" if rate.flights else "closed",
                    load.max(),
                    rate.flights,
                )
    return pd.DataFrame(
        rows.values(), rows.keys(), ["kind", "name", "from", "until", "state", "other_flights", "limit"]
    )


def _places_met(problem: Problem, limits: pd.Index, state: object) -> str:
    names = list(dict.fromkeys(limit_name(problem, limit) for limit in limits))
    words = listed(names) if len(names) <= _MOST_CAUSES_NAMED else first_few(names, _MOST_CAUSES_NAMED)
    return f"{words} when {'it is' if len(names) == 1 else 'they are'} {state}"


def verdict(briefing: Briefing, flight: int) -> str:
    """What happens to a flight and why, in a few sentences."""
    name = briefing.result.scenario.flights["flight"].iloc[flight]
    if not (changes := _what_happens(briefing.result.schedule.set_index("flight").loc[name])):
        is_exempt = briefing.result.scenario.flights["exempt"].iloc[flight]
        return f"{name} is exempt and flies as filed." if is_exempt else f"{name} flies as filed."
    problem, states = briefing.problem, obstacles(briefing, flight)["state"]
    met = [_places_met(problem, limits.index.unique(), state) for state, limits in states.groupby(states, sort=False)]
    cause, sentences = briefing.causes.get(name), [f"{name} {listed(changes)}."]
    if met:
        sentences.append(f"As filed it would meet {'; and '.join(met)}.")
    if problem.flights.frozen[flight]:
        sentences.append("It is frozen, so it keeps the plan that it had.")
    elif isinstance(cause, LateInbound):
        sentences.append(f"It waits for its aircraft, which comes in late as {cause.fields['flight']}.")
    elif isinstance(cause, Pinned):
        sentences.append("Its time is pinned.")
    elif isinstance(cause, EarlierSlot):
        sentences.append("It stays close to the slot that it was given.")
    elif cause and not (isinstance(cause, HeldByLimit) and {cause.fields["limit"]} == set(states.index)):
        sentences.append(f"Its most penalising limit is {cause_name(problem, cause)}.")
    elif not met:
        is_given = name in set(problem.scenario.allocations["flight"])
        why = "it stays close to the plan that it was given" if is_given else "this method left it unused"
        sentences.append(f"Its filed trajectory has room: {why}.")
    return " ".join(sentences)


def _what_happens(row: pd.Series) -> list[str]:
    """Each way in which a row of the schedule differs from the flight as filed."""
    if row["status"] == "cancelled":
        return ["is cancelled"]
    changes = []
    if delay := row["departure_delay_minutes"]:
        changes.append(f"leaves {abs(delay):.0f} min {'late' if delay > 0 else 'early'}")
    if row["rerouted"]:
        changes.append("is rerouted")
    if late := row["arrival_delay_minutes"]:
        changes.append(f"lands {late:.0f} min late")
    return changes


def bottlenecks(briefing: Briefing) -> pd.DataFrame:
    """Resources and measures by the LP's estimate of what one more place in every slot would save, closures apart."""
    problem, prices = briefing.problem, briefing.result.prices
    slots = (problem.timeline.minutes(prices["slot_start"]) // problem.timeline.slot_minutes).astype(int)
    resources = problem.resources.find_all(prices)
    capacity = problem.resources.capacity[resources.clip(0), slots.clip(0, problem.timeline.slots - 1)]
    stops = [measure.name for measure in problem.measures if not measure.rates[0].flights]
    is_open = np.where(prices["kind"] == "measure", ~prices["name"].isin(stops), capacity > 0)
    prices = prices[is_open & (prices["price"] > 1e-4 * prices["price"].max())]
    table = (
        prices.sort_values("price", ascending=False)
        .groupby(["kind", "name"], as_index=False)
        .agg(
            estimated_saving=("price", "sum"), slots_that_bind=("price", "size"), tightest_slot=("slot_start", "first")
        )
    )
    return table.sort_values("estimated_saving", ascending=False, ignore_index=True)
