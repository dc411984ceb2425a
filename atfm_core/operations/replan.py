"""Planning the rest of the day again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from atfm_core.common.errors import InputError
from atfm_core.methods.monitor import Progress
from atfm_core.operations.allocations import (
    USUAL_FREEZE_MINUTES,
)
from atfm_core.operations.day import Day
from atfm_core.operations.freezing import Pin, pins_in
from atfm_core.operations.revisions import Revision
from atfm_core.operations.slots.messages import SlotCounts
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario


def replan(
    result: Result,
    now: datetime | str,
    *,
    scenario: Scenario | None = None,
    freeze_minutes: int = USUAL_FREEZE_MINUTES,
    times: Mapping[str, datetime | str] | None = None,
    routes: Mapping[str, str] | None = None,
    method: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Plan the rest of the day again, and move only the flights that have a reason to.

    A flight that was to leave before the freeze ends keeps its plan, even where that overloads something; the result's
    warnings then say so. No other flight leaves before then. Each pays `change_cost` for a new time, and again for a
    new route. To keep a record of the day's revisions, use `Day`.

    Args:
        result: The plan whose slots were given out.
        now: Such as `2026-01-05 12:00` or `12:00+08:00`. Without an offset it is UTC.
        scenario: The day as it is now known. By default, the result's own.
        freeze_minutes: How long after `now` it is still too late to change a flight.
        times: The departures to which flights are pinned, by name. Pins carry over to later re-plans.
        routes: The routes to which flights are pinned, each as points with spaces between.
        method: As for `solve`. By default, the result's.
        progress: As for `solve`.
        stop: As for `solve`.

    Returns:
        The new plan of the whole day. Its summary counts the flights that are `frozen` and those that were `moved`,
        and its scenario has the earlier slots as `allocations`.

    Raises:
        InputError: `now` is not of this day, or a pin is not possible.
        SolveError: The solver failed.

    Examples:
        >>> morning = atfm.solve(atfm.load("shuttles"), "fcfs")
        >>> later = atfm.replan(morning, now=morning.schedule["departure"].median())
        >>> later.summary["frozen"] > 0, later.summary["moved"]
        (True, 0)
    """
    return next_draft(
        as_a_day(result),
        now,
        scenario,
        freeze_minutes,
        times or {},
        routes or {},
        method=method,
        progress=progress,
        stop=stop,
    )


def as_a_day(result: Result) -> Day:
    """A record in which `result` is what was issued. It is for planning from, and has no files to save."""
    only = Revision(1, Day().clock, datetime.now(UTC), (), SlotCounts(0, 0, 0, 0), {}, unstored=result)
    return Day((only,), pins=pins_in(result.scenario.allocations))


def next_draft(
    day: Day,
    now: datetime | str,
    scenario: Scenario | None,
    freeze_minutes: int | None,
    times: Mapping[str, datetime | str],
    routes: Mapping[str, str],
    lifted: Sequence[str] = (),
    **options: Any,
) -> Result:
    """`Day.draft` at a new time, with other pins. The draft names those, so that issuing it takes them over."""
    issued = day.revision(len(day.revisions) or 1).result
    scenario = scenario or issued.scenario
    names = scenario.flights["flight"]
    if len(names) and len(issued.schedule) and not names.isin(issued.schedule["flight"]).any():
        raise InputError("the scenario has none of the plan's flights, so there is nothing to plan again.")
    day = day.with_clock(scenario, now, freeze_minutes)
    for flight in lifted:
        day = day.pin(flight, scenario=scenario)
    for flight in dict.fromkeys([*times, *routes]):
        time, route = day.pins.get(flight, Pin())
        day = day.pin(flight, times.get(flight, time), routes.get(flight, route), scenario)
    draft, repinned = day.draft(scenario, **options), sorted({*times, *routes, *lifted})
    return replace(draft, summary=draft.summary | {"repinned": repinned}) if repinned else draft
