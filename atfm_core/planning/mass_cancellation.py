"""Why a plan cancels most of its flights, and what to change."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from atfm_core.common.messages import Message, SettingName, joined, naming_settings
from atfm_core.common.plan_warnings import MassCancellation
from atfm_core.common.wording import counted, first_few
from atfm_core.model.problem import Problem
from atfm_core.planning.loads import visits
from atfm_core.planning.margins import margin_of
from atfm_core.planning.recount import Recount

_MOST_NAMED, _MOST_CAUSES = 3, 3
_PER_SLOT = {  # and what else gives each more room
    "waypoint": naming_settings("lower {separation_minutes}, or raise a stated capacity"),
    "departure": "raise departure_capacity",
    "arrival": "raise arrival_capacity",
}
Cause = tuple[np.ndarray, str]  # the flights that it concerns, and its words


def mass_cancellation_warnings(found: Recount) -> list[str]:
    problem = found.loads.problem
    is_cancelled = np.bincount(found.loads.legs["flight"], minlength=len(problem.flights)) == 0
    cancelled, count = np.flatnonzero(is_cancelled), len(is_cancelled)
    if 2 * len(cancelled) <= count:
        return []
    passes = _filed_passes(problem, cancelled)
    causes = [
        *_held_by_allocations(problem, cancelled),
        *_shut_resources(problem, passes),
        *_shut_by_measures(problem, passes),
        *_cheap_to_cancel(problem, cancelled),
    ]
    causes = sorted((cause for cause in causes if len(cause[0])), key=lambda cause: -len(cause[0]))[:_MOST_CAUSES]
    words = [Message("For {count:,} of them, {why}", count=len(flights), why=why) for flights, why in causes]
    if 2 * len({flight for flights, _ in causes for flight in flights.tolist()}) <= len(cancelled):
        words.append(_too_little_room(found, passes))
    return [
        MassCancellation(
            "The plan cancels {cancelled:,} of {all}. {why}",
            cancelled=len(cancelled),
            all=counted(count, "flight"),
            why=joined(words),
        )
    ]


def _filed_passes(problem: Problem, flights: np.ndarray) -> pd.DataFrame:
    """A row (flight, resource, enters, slot) for each resource that these flights would use as filed."""
    network, parts = problem.network, []
    for flight in flights.tolist():
        corridor = problem.corridors[problem.flights.flow[flight]]
        route = corridor.standing_route
        times = problem.flights.scheduled[flight] + np.append(0, network.minutes[corridor.aircraft, route].cumsum())
        parts.append([np.full(len(route), flight), route, times[:-1], times[1:]])
    legs = pd.DataFrame(np.hstack(parts).T, columns=["flight", "link", "enters", "leaves"])
    passes = visits(problem, legs.assign(tail=network.tail[legs["link"]], head=network.head[legs["link"]]))
    return passes.assign(slot=(passes["enters"] // problem.timeline.slot_minutes).clip(0, problem.timeline.slots - 1))


def _commonest(problem: Problem, passes: pd.DataFrame) -> str:
    resources = passes.drop_duplicates(["flight", "resource"])["resource"].value_counts().index
    return first_few([*map(problem.describe, resources)], _MOST_NAMED)


def _held_by_allocations(problem: Problem, cancelled: np.ndarray) -> Iterator[Cause]:
    flights = problem.flights
    yield cancelled[flights.grounded[cancelled]], "an earlier cancellation is frozen. Plan afresh to fly them."
    is_too_late = (flights.earliest_departure > flights.latest_departure)[cancelled]
    why = naming_settings(
        "not_before is past the longest delay. Check that time, or raise {max_departure_delay_minutes}."
    )
    yield cancelled[is_too_late], why


def _shut_resources(problem: Problem, passes: pd.DataFrame) -> Iterator[Cause]:
    resources, settings = problem.resources, problem.settings
    limit = np.minimum(resources.limit, np.ceil(margin_of(settings).limits(problem)))
    shut = passes[limit[passes["resource"], passes["slot"]] == 0]
    at = shut["resource"], shut["slot"]
    capacity, error = resources.capacity[at], resources.load_error
    # What it takes to admit one flight. Only a waypoint, of the kinds that count flights per slot, has errors.
    needed = 1 + error.mean[at] + error.sigma[at] * ndtri(settings.beta_waypoint)
    shut = shut.assign(capacity=capacity, needed=needed)
    for (kind, level), group in shut.groupby([resources.kinds[shut["resource"]], np.digitize(capacity, [1e-9, 1])]):
        places, most = _commonest(problem, group), group["capacity"].max()
        if level == 0:
            why = f"a capacity of 0 closes {places}. Shorten the closure, or allow more delay or detour."
        elif kind in _PER_SLOT:
            enough = math.ceil(settings.slot_minutes * (group["needed"] / group["capacity"]).max() - 1e-9)
            why = naming_settings(
                "a slot of {length} has no room for one flight at {places}: its capacity is {most:.2g}, and it takes "
                "{needed:.2g}. Raise {slot_minutes} to {enough:,} or more, or {other_cure}.",
                length=counted(settings.slot_minutes, "minute"),
                places=places,
                most=most,
                needed=group["needed"].max(),
                enough=enough,
                other_cure=_PER_SLOT[kind],
            )
        elif level == 2:
            why = Message(
                "the safety margin leaves no room in {places}. Lower {beta} or the σ, or raise the capacity.",
                places=places,
                beta=SettingName(f"beta_{kind}"),
            )
        else:
            why = Message(
                "there is room for less than one aircraft ({most:.2g}) in {places}. Raise the capacity{spacing}.",
                most=most,
                places=places,
                spacing=naming_settings(", or lower {separation_nm}") if kind == "link" else "",
            )
        yield group["flight"].unique(), why


def _under_measures(problem: Problem, passes: pd.DataFrame) -> Iterator[tuple[int, np.ndarray]]:
    """Each measure's number, and the flights that it would count as filed."""
    rows, flow = problem.resources.rows, problem.flights.flow
    at_resource, none = passes.groupby("resource").indices, np.zeros(0, np.int64)
    for number, measure in enumerate(problem.measures):
        first = rows["sector" if measure.kind == "entry" else measure.kind].start
        first -= problem.network.waypoints if measure.kind in ("departure", "arrival") else 0
        there = passes.iloc[np.concatenate([none, *(at_resource.get(first + place, none) for place in measure.places)])]
        flights = there["flight"][there["enters"].between(measure.start, measure.end - 1)].unique()
        yield number, flights[measure.applies_to(problem.flow_ends)[flow[flights]]]


def _shut_by_measures(problem: Problem, passes: pd.DataFrame) -> Iterator[Cause]:
    for number, flights in _under_measures(problem, passes):
        if not (measure := problem.measures[number]).rates[0].flights:
            yield flights, f"the rate of {measure.label} is 0. Raise it, or shorten its period."


def _cheap_to_cancel(problem: Problem, cancelled: np.ndarray) -> Iterator[Cause]:
    flights = problem.flights
    slot = (flights.departure_cost + flights.arrival_cost) * problem.settings.slot_minutes**2
    why = naming_settings(
        "cancelling costs no more than one slot's delay. Raise {cancellation_cost}, or a priority of 0."
    )
    yield cancelled[(flights.cancellation_cost <= slot)[cancelled]], why


def _too_little_room(found: Recount, passes: pd.DataFrame) -> Message:
    """The limits that most of the cancelled flights would have met: resources that are full, and measures."""
    problem, at = found.loads.problem, (passes["resource"], passes["slot"])
    full = passes[(found.load[at] >= problem.resources.limit[at]) & (found.load[at] > 0)]
    counts = full.groupby("resource")["flight"].nunique().to_dict()
    counts |= {problem.first_measure + number: len(met) for number, met in _under_measures(problem, passes) if len(met)}
    limits = [problem.describe(limit) for limit in sorted(counts, key=lambda limit: -counts[limit])]
    where = f", above all at {first_few(limits, _MOST_NAMED)}" if limits else ""
    return naming_settings(
        "No room was found within the delay allowed{where}. Raise capacities or rates, lower β, or raise "
        "{max_departure_delay_minutes}, {max_arrival_delay_minutes} and {cancellation_cost}.",
        where=where,
    )
