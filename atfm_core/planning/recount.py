"""The recount: what a plan really does, worked out from its published tables.

It reads names and times as a user would, and shares no load-counting code with the methods.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.wording import quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.model.plan import Plan
from atfm_core.model.problem import Problem
from atfm_core.planning.loads import Loads, Peaks, each_between
from atfm_core.planning.plan_tables import trajectory_table
from atfm_core.planning.true_peaks import true_peak_table


@dataclass(frozen=True, eq=False)
class Recount:
    """What a plan really does. It keeps the model if `ok`."""

    errors: tuple[str, ...]  # trajectories and figures that are wrong
    overloads: tuple[str, ...]  # limits and closures that are broken
    exempt_overloads: tuple[str, ...]  # those that exempt flights cause alone, which the model allows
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


def in_corridor(problem: Problem, legs: pd.DataFrame) -> np.ndarray:
    links = len(problem.network.links)
    allowed = [flow * links + corridor.links.astype(np.int64) for flow, corridor in enumerate(problem.corridors)]
    flown = problem.flights.flow[legs["flight"]] * links + legs["link"].to_numpy()
    return np.isin(flown, np.concatenate([np.zeros(0, np.int64), *allowed])) & (legs["link"].to_numpy() >= 0)


def closure_entries(loads: Loads) -> pd.DataFrame:
    """A row (flight, resource, slot) for each closed link or sector that a flight is in at any minute."""
    capacity, stays = loads.problem.resources.capacity, loads.visits
    resource = stays["resource"].to_numpy()
    stays = stays[~loads.is_rate(resource) & (capacity == 0).any(axis=1)[resource]]
    first_slots, last_slots = stays["enters"] // loads.slot_minutes, (stays["leaves"] - 1) // loads.slot_minutes
    stay, slots = each_between(first_slots.to_numpy(), last_slots.to_numpy())
    entries = stays.iloc[stay][["flight", "resource"]].assign(slot=slots)
    return entries[capacity[entries["resource"], entries["slot"]] == 0].drop_duplicates()


def recount(problem: Problem, schedule: pd.DataFrame, trajectories: pd.DataFrame) -> Recount:
    legs = flown_legs(problem, trajectories)
    errors = [*_roster_errors(problem, schedule, trajectories), *_leg_errors(problem, legs)]
    trips = legs.groupby("flight").agg(
        origin=("tail", "first"),
        destination=("head", "last"),
        departure=("enters", "first"),
        arrival=("leaves", "last"),
    )
    errors += _trip_errors(problem, trips)
    errors += _schedule_errors(problem, schedule, trajectories, trips)

    loads, counting = loads_of_legs(problem, legs), problem.settings.counting
    peaks, entries = loads.peaks(counting, excusing_exempt=True), closure_entries(loads)
    by_exempt = problem.flights.exempt[entries["flight"]]

    costs = problem.flights.cancellation_cost.copy()
    flown = trips.index.to_numpy()
    costs[flown] = problem.flights.cost(flown, trips["departure"].to_numpy(), trips["arrival"].to_numpy())
    return Recount(
        errors=tuple(errors),
        overloads=(*_overloads(loads, peaks), *_expected_overloads(loads), *_closures(problem, entries[~by_exempt])),
        exempt_overloads=(
            *_overloads(loads.exempt, loads.exempt.peaks(counting)),
            *_closures(problem, entries[by_exempt]),
        ),
        cost=float(costs.sum()),
        load=loads.by_slot(peaks),
        loads=loads,
    )


def _slot_names(problem: Problem) -> list[str]:
    return pd.DatetimeIndex(problem.timeline.slot_starts).strftime(TIME_FORMAT).tolist()


def _overloads(loads: Loads, peaks: Peaks) -> Iterator[str]:
    """A line for each slot that is over its limit, at its worst minute."""
    problem, (resources, slots) = loads.problem, np.nonzero(peaks.excess)
    minutes = peaks.minute[resources, slots]
    times = pd.DatetimeIndex(problem.timeline.times(minutes)).strftime(TIME_FORMAT)
    for resource, time, load, limit in zip(
        resources, times, loads.at(resources, minutes), loads.limit_at(resources, minutes), strict=True
    ):
        yield f"{problem.resources.describe(int(resource))} at {time}: load {load}, limit {limit:.0f}."


def _expected_overloads(loads: Loads) -> Iterator[str]:
    """A line for each slot whose expected load is over its limit, and over what exempt flights make it."""
    problem, limits = loads.problem, loads.problem.expected_limits
    if limits is None:
        return
    load, names = loads.expected.by_check, problem.resources.names[problem.resources.rows["sector"]]
    over = np.where(load > np.maximum(limits[:, :, None], loads.exempt.expected.by_check), load, 0).max(axis=2)
    times = _slot_names(problem)
    for sector, slot in np.argwhere(over).tolist():
        yield (
            f"sector {names[sector]} at {times[slot]}: "
            f"expected load {over[sector, slot]:.3f}, limit {limits[sector, slot]:.2f}."
        )


def _closures(problem: Problem, entries: pd.DataFrame) -> Iterator[str]:
    slots, names = _slot_names(problem), problem.scenario.flights["flight"].tolist()
    describe = problem.resources.describe
    for flight, resource, slot in entries.itertuples(index=False):
        yield f"{describe(resource)} at {slots[slot]} is closed, but {quoted(names[flight])} is in it."


def _about(problem: Problem, flights: pd.Series | pd.Index, message: str) -> list[str]:
    if flights.empty:
        return []
    return [f"flight {quoted(name)} {message}." for name in problem.scenario.flights["flight"].iloc[flights.unique()]]


def _roster_errors(problem: Problem, schedule: pd.DataFrame, trajectories: pd.DataFrame) -> Iterator[str]:
    expected, listed = problem.scenario.flights["flight"], schedule["flight"]
    named = pd.concat([listed, trajectories["flight"]]).drop_duplicates()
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
    yield from _about(problem, legs["flight"][~in_corridor(problem, legs)], "leaves its corridor")


def _trip_errors(problem: Problem, trips: pd.DataFrame) -> Iterator[str]:
    flights, settings, flown = problem.flights, problem.settings, trips.index
    ends = np.array([(c.origin, c.destination, c.fastest_minutes) for c in problem.corridors]).reshape(-1, 3)
    origin, destination, fastest = ends[flights.flow[flown]].T
    shift = trips["departure"] - flights.scheduled[flown]
    as_filed = (shift == 0) & (trips["arrival"] - trips["departure"] == fastest)
    step = settings.minutes_between_departures
    steps = "slots" if settings.counting == "slot" else f"{step}-minute steps"
    rules = {
        "does not fly from its origin to its destination": (trips["origin"] != origin)
        | (trips["destination"] != destination),
        f"does not depart a whole number of {steps} from its schedule": shift % step != 0,
        "departs too early": shift < -settings.max_early_departure_minutes,
        "departs too late": shift > settings.max_departure_delay_minutes,
        "arrives too late": trips["arrival"] - flights.due[flown] > settings.max_arrival_delay_minutes,
        "is exempt but is delayed or takes a slower route": flights.exempt[flown] & ~as_filed,
    }
    for message, broken in rules.items():
        yield from _about(problem, flown[broken], message)
    yield from _about(problem, pd.Index(np.flatnonzero(flights.exempt)).difference(flown), "is exempt but does not fly")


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
