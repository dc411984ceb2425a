"""The recount: what a plan really does, worked out from its published tables.

It reads names and times as a user would, and shares no load-counting code with the methods.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.messages import Message, Moment
from atfm_core.common.wording import quoted
from atfm_core.model.plan import NO_LINK, Plan, named_routes
from atfm_core.model.problem import Problem
from atfm_core.model.timeline import round_to_step
from atfm_core.planning.loads import Loads, Peaks, each_between
from atfm_core.planning.margins import margin_of
from atfm_core.planning.passages import measure_overloads, missed_connections
from atfm_core.planning.plan_tables import trajectory_table
from atfm_core.planning.true_peaks import true_peak_table


@dataclass(frozen=True, eq=False)
class Recount:
    """What a plan really does. It keeps the model if `ok`."""

    errors: tuple[str, ...]  # trajectories and figures that are wrong
    overloads: tuple[str, ...]  # limits, closures and windows that are broken
    exempt_overloads: tuple[str, ...]  # those that exempt and frozen flights cause alone, which the model allows
    cost: float
    load: np.ndarray  # [resource, slot]
    loads: Loads  # at any minute

    @cached_property
    def true_peaks(self) -> pd.DataFrame:
        """Where the plan passes a limit at any minute, however it was counted."""
        return true_peak_table(self.loads)

    @property
    def problems(self) -> tuple[str, ...]:
        return self.errors + self.overloads

    @property
    def ok(self) -> bool:
        return not self.problems

    def faults(self, may_break_limits: bool) -> tuple[str, ...]:
        return self.errors if may_break_limits else self.problems


def flown_legs(problem: Problem, trajectories: pd.DataFrame) -> pd.DataFrame:
    """A row for each two consecutive points: flight, tail, head, link (or -1), enters and leaves, as numbers."""
    flight = pd.Index(problem.scenario.flights["flight"]).get_indexer(trajectories["flight"])
    order = np.argsort(flight, kind="stable")
    point = problem.network.points.get_indexer(trajectories["point"])[order]
    flight, minute = flight[order], problem.timeline.minutes(trajectories["time"]).astype(np.int64)[order]
    legs = pd.DataFrame(
        {"flight": flight[1:], "tail": point[:-1], "head": point[1:], "enters": minute[:-1], "leaves": minute[1:]}
    )[(flight[1:] == flight[:-1]) & (flight[1:] >= 0)]
    links = problem.network.links_between(legs["tail"].to_numpy(), legs["head"].to_numpy())
    return legs.assign(link=links).reset_index(drop=True)


def loads_of_legs(problem: Problem, legs: pd.DataFrame) -> Loads:
    """Legs that could not be flown are passed over: a result's files may have been edited, and `recount` names them."""
    is_in_the_day = (legs["enters"] >= 0) & (legs["leaves"] < problem.timeline.length_minutes)
    return Loads(problem, legs[(legs["link"] >= 0) & (legs["enters"] < legs["leaves"]) & is_in_the_day])


def loads_of_plan(problem: Problem, plan: Plan) -> Loads:
    return Loads(problem, flown_legs(problem, trajectory_table(problem, plan)))


def on_a_route(legs: pd.DataFrame, flow: np.ndarray, routes: np.ndarray) -> np.ndarray:
    """By leg: whether its flight flies just the route that `routes`, [flow, leg], gives its flow."""
    flight = legs["flight"].to_numpy()
    position = np.arange(len(flight)) - np.searchsorted(flight, flight)
    stated = routes[flow[flight], position.clip(max=routes.shape[1] - 1)]
    agreeing = np.bincount(flight, (stated == legs["link"].to_numpy()) & (stated != NO_LINK), len(flow))
    return (
        (agreeing == np.bincount(flight, minlength=len(flow))) & (agreeing == (routes != NO_LINK).sum(axis=1)[flow])
    )[flight]


def in_corridor(problem: Problem, legs: pd.DataFrame) -> np.ndarray:
    """By leg: whether it lies in its flight's corridor, or the flight flies its filed or its given route."""
    links, flow, named = len(problem.network.links), problem.flights.flow, named_routes(problem)
    inside = on_a_route(legs, flow, named.filed) | on_a_route(legs, flow, named.standing)
    others = np.flatnonzero(~inside & (legs["link"].to_numpy() >= 0))
    flows, flown = flow[legs["flight"].to_numpy()[others]], legs["link"].to_numpy()[others]
    allowed = [each * links + problem.corridors[each].links.astype(np.int64) for each in np.unique(flows).tolist()]
    inside[others] = np.isin(flows * links + flown, np.concatenate([np.zeros(0, np.int64), *allowed]))
    return inside


def closure_entries(loads: Loads) -> pd.DataFrame:
    """A row (flight, resource, slot) for each closed link or sector that a flight is in at any minute."""
    capacity, stays = loads.problem.resources.capacity, loads.visits
    resource = stays["resource"].to_numpy()
    stays = stays[~loads.is_rate(resource) & (capacity == 0).any(axis=1)[resource]]
    first_slots, last_slots = stays["enters"] // loads.slot_minutes, (stays["leaves"] - 1) // loads.slot_minutes
    stay, slots = each_between(first_slots.to_numpy(), last_slots.to_numpy())
    entries = stays.iloc[stay][["flight", "resource"]].assign(slot=slots)
    return entries[capacity[entries["resource"], entries["slot"]] == 0].drop_duplicates()


def _trips(problem: Problem, legs: pd.DataFrame) -> pd.DataFrame:
    """A row for each flight that flies, by its number."""
    flow, named = problem.flights.flow, named_routes(problem)
    flights, first, counts = np.unique(legs["flight"], return_index=True, return_counts=True)
    last = first + counts - 1
    columns = {
        "origin": legs["tail"].to_numpy()[first],
        "destination": legs["head"].to_numpy()[last],
        "departure": legs["enters"].to_numpy()[first],
        "arrival": legs["leaves"].to_numpy()[last],
        "on_filed_route": on_a_route(legs, flow, named.filed)[first],
        "on_standing_route": on_a_route(legs, flow, named.standing)[first],
    }
    return pd.DataFrame(columns, flights)


def _cost(problem: Problem, trips: pd.DataFrame) -> float:
    flights, prices, named, flown = problem.flights, problem.route_prices, named_routes(problem), trips.index.to_numpy()
    departure, arrival, flow = trips["departure"].to_numpy(), trips["arrival"].to_numpy(), flights.flow[flown]
    detour = prices.reroute + prices.airborne[problem.aircraft[flown]] * (
        arrival - departure - named.fastest_minutes[flow]
    )
    of_route = np.where(trips["on_filed_route"], 0, detour)
    of_route += np.where(named.is_given[flow] & ~trips["on_standing_route"], prices.change, 0)
    costs = flights.cancellation_cost.copy()
    costs[flown] = flights.cost(flown, departure, arrival) + flights.priority[flown] * of_route
    return float(costs.sum())


def recount(problem: Problem, schedule: pd.DataFrame, trajectories: pd.DataFrame) -> Recount:
    legs, fixed = flown_legs(problem, trajectories), problem.flights.fixed
    trips = _trips(problem, legs)
    errors = [*_roster_errors(problem, schedule, trajectories), *_leg_errors(problem, legs)]
    is_astray = (trips[["origin", "destination"]] != problem.flow_ends.T[problem.flights.flow[trips.index]]).any(axis=1)
    errors += _about(problem, trips.index[is_astray], "does not fly from its origin to its destination")
    errors += _schedule_errors(problem, schedule, trajectories, trips)

    loads, counting = loads_of_legs(problem, legs), problem.settings.counting
    peaks, entries, missed = (
        loads.peaks(counting, excusing_fixed=True),
        closure_entries(loads),
        missed_connections(problem, trips),
    )
    by_fixed, both_fixed = fixed[entries["flight"]], fixed[missed["first"]] & fixed[missed["second"]]
    return Recount(
        errors=tuple(errors),
        overloads=(
            *_broken_flight_rules(problem, legs, trips),
            *_overloads(loads, peaks),
            *margin_of(problem.settings).own_overloads(loads),
            *_closures(problem, entries[~by_fixed]),
            *_broken_measures(loads, excusing_fixed=True),
            *missed["words"][~both_fixed],
            *_broken_allocations(problem, trips),
        ),
        exempt_overloads=(
            *_overloads(loads.fixed, loads.fixed.peaks(counting)),
            *_closures(problem, entries[by_fixed]),
            *_broken_measures(loads.fixed, excusing_fixed=False),
            *missed["words"][both_fixed],
        ),
        cost=_cost(problem, trips),
        load=loads.by_slot(peaks),
        loads=loads,
    )


def _overloads(loads: Loads, peaks: Peaks) -> Iterator[str]:
    """A line for each slot that is over its limit, at its worst minute."""
    problem, (resources, slots) = loads.problem, np.nonzero(peaks.excess)
    minutes = peaks.minute[resources, slots]
    times = problem.timeline.times(minutes)
    for resource, time, load, limit in zip(
        resources, times, loads.at(resources, minutes), loads.limit_at(resources, minutes), strict=True
    ):
        yield Message(
            "{place} at {time}: load {load}, limit {limit:.0f}.",
            place=problem.resources.describe(int(resource)),
            time=Moment.of(time, says_utc=False),
            load=load,
            limit=limit,
        )


def _broken_measures(loads: Loads, *, excusing_fixed: bool) -> Iterator[str]:
    for measure in loads.problem.measures if len(loads.legs) else ():
        for each in measure.with_guard:
            yield from measure_overloads(loads.problem, loads.legs, each, excusing_fixed=excusing_fixed)


def _closures(problem: Problem, entries: pd.DataFrame) -> Iterator[str]:
    slots, names = problem.timeline.slot_starts, problem.scenario.flights["flight"].tolist()
    describe = problem.resources.describe
    for flight, resource, slot in entries.itertuples(index=False):
        yield Message(
            "{place} at {time} is closed, but {flight} is in it.",
            place=describe(resource),
            time=Moment.of(slots[slot], says_utc=False),
            flight=quoted(names[flight]),
        )


def _about(problem: Problem, flights: pd.Series | pd.Index, message: str) -> list[str]:
    if flights.empty:
        return []
    return [f"flight {quoted(name)} {message}." for name in problem.scenario.flights["flight"].iloc[flights.unique()]]


def _roster_errors(problem: Problem, schedule: pd.DataFrame, trajectories: pd.DataFrame) -> Iterator[str]:
    expected, listed = problem.scenario.flights["flight"], schedule["flight"]
    expected, listed = expected.astype(object), listed.astype(object)  # which `isin` is far quicker with
    named = pd.concat([listed, trajectories["flight"].drop_duplicates().astype(object)]).drop_duplicates()
    for names, message in (
        (expected[~expected.isin(listed)], "is missing from the schedule"),
        (listed[listed.duplicated()], "is in the schedule twice"),
        (named[~named.isin(expected)], "is not in the scenario"),
    ):
        yield from (f"flight {quoted(name)} {message}." for name in names)


def _leg_errors(problem: Problem, legs: pd.DataFrame) -> Iterator[str]:
    yield from _about(problem, legs["flight"][legs["link"] < 0], "flies between two points that no link joins")
    legs = legs[legs["link"] >= 0]
    minutes = problem.network.minutes[problem.aircraft[legs["flight"]], legs["link"]]
    yield from _about(
        problem, legs["flight"][legs["leaves"] - legs["enters"] != minutes], "takes the wrong time on a link"
    )


def _broken_flight_rules(problem: Problem, legs: pd.DataFrame, trips: pd.DataFrame) -> Iterator[str]:
    """Each flight's own limits: its corridor, its window, and its plan if it may not be moved."""
    legs = legs[legs["link"] >= 0]
    yield from _about(problem, legs["flight"][~in_corridor(problem, legs)], "leaves its corridor")
    flights, settings, flown = problem.flights, problem.settings, trips.index
    shift, is_frozen = trips["departure"] - flights.scheduled[flown], flights.frozen[flown]
    as_filed = (shift == 0) & (trips["arrival"] - trips["departure"] == flights.filed_minutes[flown])
    as_given = (trips["departure"] == flights.given[flown]) & trips["on_standing_route"] & ~flights.grounded[flown]
    step = settings.minutes_between_departures
    steps = "slots" if settings.counting == "slot" else f"{step}-minute steps"
    unless_frozen = {
        f"does not depart a whole number of {steps} from its schedule": shift % step != 0,
        "departs too early": shift < -settings.max_early_departure_minutes,
        "departs too late": shift > settings.max_departure_delay_minutes,
        "arrives too late": trips["arrival"] - flights.due[flown] > settings.max_arrival_delay_minutes,
        "is exempt but is delayed or takes a slower route": flights.fixed[flown] & ~as_filed,
    }
    rules = {
        **{message: broken & ~is_frozen for message, broken in unless_frozen.items()},
        "is frozen but does not keep its plan": is_frozen & ~as_given,
    }
    for message, broken in rules.items():
        yield from _about(problem, flown[broken], message)
    for kind, must_fly in (("exempt", flights.fixed & ~flights.frozen), ("frozen", flights.frozen & ~flights.grounded)):
        yield from _about(problem, pd.Index(np.flatnonzero(must_fly)).difference(flown), f"is {kind} but does not fly")


def _broken_allocations(problem: Problem, trips: pd.DataFrame) -> Iterator[str]:
    """Pins, and the time before which a re-plan lets no flight leave. Both are read from the scenario's own table."""
    if problem.scenario.allocations.empty:
        return
    flights = problem.flights
    stated = problem.scenario.allocations.set_index("flight").reindex(
        problem.scenario.flights["flight"].iloc[trips.index]
    )
    pinned, not_before = (problem.timeline.minutes(stated[column]) for column in ("pinned_departure", "not_before"))
    pinned, is_pinned = round_to_step(pinned, problem.settings.time_step_minutes), ~np.isnan(pinned)
    has_pinned_route = stated["pinned_route"].fillna("").to_numpy() != ""
    rules = {
        "does not leave at the time that it is pinned to": is_pinned & (trips["departure"] != pinned),
        "does not fly the route that it is pinned to": has_pinned_route & ~trips["on_standing_route"],
        "leaves before the freeze ends": ~is_pinned & (trips["departure"] < not_before),
    }
    for message, broken in rules.items():
        yield from _about(problem, trips.index[broken & ~flights.fixed[trips.index]], message)


def _schedule_errors(
    problem: Problem, schedule: pd.DataFrame, trajectories: pd.DataFrame, trips: pd.DataFrame
) -> Iterator[str]:
    """The schedule must say what the trajectories do."""
    table, flights, minutes = problem.scenario.flights, problem.flights, problem.timeline.minutes
    stated = schedule.drop_duplicates("flight")
    stated = stated.set_axis(pd.Index(table["flight"]).get_indexer(stated["flight"]))
    stated = stated[stated.index >= 0]
    table, trips = table.iloc[stated.index], trips.reindex(stated.index)
    points: dict[str, list[str]] = {}
    for flight, point in zip(trajectories["flight"].tolist(), trajectories["point"].tolist(), strict=True):
        points.setdefault(flight, []).append(point)
    words = {
        **{column: table[column].tolist() for column in ("origin", "destination", "aircraft")},
        "status": np.where(trips["departure"].notna(), "flown", "cancelled"),
        "route": [" ".join(points.get(name, ())) for name in table["flight"].tolist()],
    }
    figures = {
        "scheduled_departure": flights.scheduled[stated.index],
        "departure": trips["departure"],
        "arrival": trips["arrival"],
        "departure_delay_minutes": trips["departure"] - flights.scheduled[stated.index],
        "arrival_delay_minutes": (trips["arrival"] - flights.due[stated.index]).clip(lower=0),
    }
    wrong = {column: stated[column].to_numpy(object) != np.array(true, object) for column, true in words.items()}
    for column, true in figures.items():
        said = stated[column].to_numpy(float) if column.endswith("minutes") else minutes(stated[column])
        wrong[column] = ~np.isclose(said, np.asarray(true, float), rtol=0, equal_nan=True)
    for column, differs in wrong.items():
        yield from _about(problem, stated.index[differs], f"has the wrong {column} in the schedule")
