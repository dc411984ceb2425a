"""Planning the rest of the day again."""

from collections.abc import Callable, Mapping
from datetime import datetime

from atfm_core.common.errors import InputError
from atfm_core.methods import may_break_limits
from atfm_core.methods.monitor import Progress
from atfm_core.operations.allocations import (
    USUAL_FREEZE_MINUTES,
    freezing_moment,
    frozen_until,
    pinned,
    slots_given,
    with_allocations,
)
from atfm_core.operations.moments import moment_among
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.solve import solve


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
    new route.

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
    scenario = scenario or result.scenario
    flights = scenario.flights
    if len(flights) and len(result.schedule) and not flights["flight"].isin(result.schedule["flight"]).any():
        raise InputError("the scenario has none of the plan's flights, so there is nothing to plan again.")
    moment = freezing_moment(flights, moment_among(now, flights["departure"]), freeze_minutes)
    scheduled = flights.set_index("flight")["departure"]
    pinned_times = {
        flight: moment_among(time, scheduled[[flight]] if flight in scheduled else scheduled[:1])
        for flight, time in (times or {}).items()
    }
    allocations = pinned(frozen_until(slots_given(result), scenario, moment), flights, pinned_times, routes or {})
    method = method or ("optimal" if may_break_limits(result.method) else result.method)
    return solve(with_allocations(scenario, allocations), method, start=result, progress=progress, stop=stop)
