"""Which counters a problem has, and their limits. A new kind of limit on a resource is one more `_Family`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from atfm_core.model.connections import NO_CONNECTIONS
from atfm_core.model.counters import (
    AT_ENTRY,
    AT_EXIT,
    COUNTER,
    HOLD,
    ON_THE_LINK,
    UNLIMITED,
    CounterGroup,
    Counters,
    records,
)
from atfm_core.model.network import NO_SECTOR
from atfm_core.model.problem import Problem
from atfm_core.model.rule_counters import connection_counters, measure_counters, streams_of, trips_of
from atfm_core.model.spreads import GRAINS


@dataclass(frozen=True)
class _Family:
    """Counters that are held in the same way."""

    resource_of_link: np.ndarray  # the resource whose counter each link holds, or -1
    where: int
    window: int
    period: int
    is_closure: bool = False
    is_expected: bool = False


def _sectors(problem: Problem, period: int) -> _Family:
    sector, first = problem.network.sector, problem.resources.rows["sector"].start
    return _Family(np.where(sector >= 0, first + sector, -1), ON_THE_LINK, 1, period)


def _families(problem: Problem, occupancy_period: int, rate_period: int) -> Iterator[_Family]:
    network, rows, slot = problem.network, problem.resources.rows, problem.timeline.slot_minutes

    yield _Family(np.arange(len(network.links)), ON_THE_LINK, 1, occupancy_period)
    yield _sectors(problem, occupancy_period)
    yield _Family(
        np.where(network.head < network.waypoints, rows["waypoint"].start + network.head, -1),
        AT_EXIT,
        slot,
        rate_period,
    )
    yield from _runways(problem, rate_period)


def _runways(problem: Problem, period: int) -> Iterator[_Family]:
    network, rows = problem.network, problem.resources.rows
    for kind, points, where in (("departure", network.tail, AT_ENTRY), ("arrival", network.head, AT_EXIT)):
        airports = np.where(points >= network.waypoints, rows[kind].start + points - network.waypoints, -1)
        yield _Family(airports, where, problem.timeline.slot_minutes, period)


def _keeping(family: _Family, resources: np.ndarray) -> np.ndarray:
    """The family's resource for each link, or -1 where `resources` is false."""
    return np.where(resources[family.resource_of_link], family.resource_of_link, -1)


def _group(problem: Problem, family: _Family) -> CounterGroup:
    links = np.flatnonzero(family.resource_of_link >= 0)
    resources, counter = np.unique(family.resource_of_link[links], return_inverse=True)
    flags = {"is_closure": family.is_closure, "is_expected": family.is_expected}
    return CounterGroup(
        table=records(COUNTER, resource=resources, period=family.period, window=family.window, **flags),
        cells=np.full(len(resources), problem.timeline.length_minutes // family.period),
        links=links,
        holds=records(HOLD, counter=counter, where=family.where, window=family.window),
    )


def _assemble(problem: Problem, groups: list[CounterGroup]) -> Counters:
    table, sizes, links, holds = (np.concatenate(parts) for parts in zip(*groups, strict=True))
    firsts = np.cumsum([0, *(len(group.table) for group in groups[:-1])])
    holds["counter"] += np.repeat(firsts, [len(group.holds) for group in groups]) * (holds["counter"] >= 0)
    table["end_cell"] = sizes.cumsum()
    table["first_cell"] = table["end_cell"] - sizes
    order = np.argsort(links, kind="stable")
    first_hold = np.searchsorted(links[order], np.arange(len(problem.network.links) + 1))
    link_sector = np.append(problem.network.sector, NO_SECTOR)  # the last is that of NO_LINK
    return Counters(table, holds[order], first_hold, link_sector, streams_of(problem), trips_of(problem, table))


def planning_counters(problem: Problem) -> Counters:
    """The counters that a plan must keep, without those that all the flights together could not overload."""
    settings, resources = problem.settings, problem.resources
    # Every time is a multiple of the time step, so a minute between two steps can break no limit that they keep.
    step = settings.time_step_minutes
    period = settings.slot_minutes if settings.counting == "slot" else step
    flights_by_link = np.zeros(len(problem.network.links))
    for corridor, flights in zip(
        problem.corridors, np.bincount(problem.flights.flow, minlength=len(problem.corridors)), strict=True
    ):
        flights_by_link[np.concatenate([corridor.links, corridor.filed_route, corridor.standing_route])] += flights
    lowest_limit, ever_closed = resources.limit.min(axis=1), (resources.capacity == 0).any(axis=1)

    def most_load(family: _Family) -> np.ndarray:
        has_one = family.resource_of_link >= 0
        return np.bincount(family.resource_of_link[has_one], flights_by_link[has_one], len(lowest_limit))

    families = []
    for family in _families(problem, period, period):
        most = most_load(family)
        families.append(_Family(_keeping(family, most > lowest_limit), family.where, family.window, period))
        if family.where == ON_THE_LINK:  # a closure holds at every minute, however loads are counted
            families.append(_Family(_keeping(family, ever_closed & (most > 0)), ON_THE_LINK, 1, step, True))
    groups = [
        *(_group(problem, family) for family in families),
        *measure_counters(problem),
        connection_counters(problem),
    ]
    if problem.spreads and problem.expected_limits is not None:
        family = _sectors(problem, problem.spreads.table.period)
        lowest_limit[resources.rows["sector"]] = problem.expected_limits.min(axis=1)
        at_risk = _keeping(family, most_load(family) > lowest_limit)
        groups.append(_group(problem, _Family(at_risk, ON_THE_LINK, 1, family.period, is_expected=True)))
    return _assemble(problem, groups)


def observing_counters(problem: Problem) -> Counters:
    """A counter for every resource, as loads are reported: occupancy at every minute, and passages slot by slot."""
    return _assemble(problem, [_group(problem, each) for each in _families(problem, 1, problem.timeline.slot_minutes)])


def runway_counters(problem: Problem) -> Counters:
    """Of a problem that has only airports' resources and measures: their counters, checked as a plan's are."""
    settings, has_limit = problem.settings, np.isfinite(problem.resources.limit).any(axis=1)
    period = settings.slot_minutes if settings.counting == "slot" else settings.time_step_minutes
    families = [replace(each, resource_of_link=_keeping(each, has_limit)) for each in _runways(problem, period)]
    return _assemble(
        replace(problem, connections=NO_CONNECTIONS),
        [*(_group(problem, each) for each in families), *measure_counters(problem)],
    )


def cell_limits(problem: Problem, counters: Counters) -> np.ndarray:
    """By cell. For a resource, the greater of the limits of the slots that hold the two ends of its window."""
    resources, timeline, table = problem.resources, problem.timeline, counters.table
    limits = np.empty(counters.cells, np.float32)
    is_rule = table["resource"] >= problem.first_measure
    if len(rules := table[is_rule]):  # their cells are all together
        sizes = rules["end_cell"] - rules["first_cell"]
        limits[rules["first_cell"][0] : rules["end_cell"][-1]] = np.repeat(rules["limit"], sizes)
    table = table[~is_rule]
    kinds = table[["period", "window", "is_closure", "is_expected"]]
    starts = np.flatnonzero(np.append(True, kinds[1:] != kinds[:-1])) if len(table) else np.zeros(0, int)
    for alike in np.split(table, starts)[1:]:
        if alike["is_closure"][0]:
            by_slot = np.where(resources.capacity[alike["resource"]] == 0, 0, UNLIMITED).astype(np.float32)
        elif alike["is_expected"][0] and problem.expected_limits is not None:
            stated = problem.expected_limits[alike["resource"] - resources.rows["sector"].start]
            by_slot = (np.floor(np.minimum(stated, UNLIMITED) * GRAINS) / GRAINS).astype(np.float32)
        else:
            by_slot = np.minimum(resources.limit[alike["resource"]], UNLIMITED).astype(np.float32)
        minutes = np.arange(0, timeline.length_minutes, alike["period"][0])
        last_minutes = np.minimum(minutes + alike["window"][0], timeline.length_minutes) - 1
        block = limits[alike["first_cell"][0] : alike["end_cell"][-1]].reshape(len(alike), -1)
        np.take(by_slot, minutes // timeline.slot_minutes, axis=1, out=block, mode="clip")
        if alike["window"][0] > 1:
            np.maximum(block, by_slot.take(last_minutes // timeline.slot_minutes, axis=1), out=block)
    return limits
