"""Two flights of one airline change places in a queue."""

from dataclasses import replace

import numpy as np

from atfm_core.common.errors import InputError
from atfm_core.common.wording import did_you_mean, first_few, quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome
from atfm_core.model.plan import NO_LINK, standing_plan
from atfm_core.operations.allocations import slots_given
from atfm_core.operations.freezing import Pin, constrained, pins_in
from atfm_core.planning.making import make_result
from atfm_core.planning.passages import passages
from atfm_core.planning.plan_tables import schedule_table, trajectory_table
from atfm_core.planning.recount import recount
from atfm_core.planning.result import Result, minute_loads_of, problem_of, problem_within

_MOST_REASONS = 3


def swap_slots(result: Result, one: str, other: str) -> Result:
    """Let two flights of one airline take each other's slot. No other flight moves.

    They exchange their times at the first measure that both pass; or else their landings, if they share a destination;
    or else their take-offs. Each keeps its route, and is pinned to its new time for later re-plans.

    Args:
        result: The plan whose slots were given out.
        one: A flight's name.
        other: The other's.

    Returns:
        The plan with the two slots swapped. It has passed the recount.

    Raises:
        InputError: With the reason, if the swap would break a limit or is not possible.
    """
    problem, names = problem_of(result), [one, other]
    numbers = np.array([_swappable(result, name) for name in names])
    airlines = result.scenario.flights["airline"].to_numpy()[numbers]
    if one == other:
        raise InputError("a swap needs two flights.")
    if not all(airlines):
        raise InputError(
            "only flights of one airline may swap, and the flights table does not name the airline of both."
        )
    if airlines[0] != airlines[1]:
        raise InputError(
            f"only flights of one airline may swap, but these are of {' and '.join(map(quoted, airlines))}."
        )

    queue, times = _shared_queue(result, numbers)
    legs = minute_loads_of(result).legs
    departures = legs.groupby("flight")["enters"].first()[numbers].to_numpy() + times[::-1] - times
    refusal = f"{quoted(one)} and {quoted(other)} cannot swap their {queue}"
    if times[0] == times[1]:
        raise InputError(f"{refusal}, as those are the same.")
    for name, number, departure in zip(names, numbers, departures, strict=True):
        shift = departure - problem.flights.scheduled[number]
        if shift not in problem.shifts:
            when = f"{abs(shift)} minutes {'before' if shift < 0 else 'after'} its schedule"
            time = problem.timeline.times(departure).item()
            raise InputError(f"{refusal}: {quoted(name)} may not leave at {time:{TIME_FORMAT}} UTC, {when}.")

    flights, pins = result.scenario.flights, pins_in(result.scenario.allocations)
    for name, time in zip(names, problem.timeline.times(departures).tolist(), strict=True):
        pins[name] = pins.get(name, Pin())._replace(departure=time)
    scenario = constrained(replace(result.scenario, allocations=slots_given(result)), None, None, pins)
    swapped = problem_within(scenario, result.limits)
    plan = standing_plan(swapped)
    plan.routes[~flights["flight"].isin(result.trajectories["flight"])] = NO_LINK
    if reasons := recount(swapped, schedule_table(swapped, plan), trajectory_table(swapped, plan)).problems:
        raise InputError(f"{refusal}, as that breaks a limit: {first_few(reasons, _MOST_REASONS, ' ')}")
    new = make_result(swapped, result.method, Outcome(plan), Monitor(np.inf))
    carried = {name: result.summary[name] for name in ("clock",) if name in result.summary}
    return replace(
        new, summary=new.summary | carried | {"repinned": sorted({*result.summary.get("repinned", ()), *names})}
    )


def _swappable(result: Result, name: str) -> int:
    """The flight's number."""
    names, flights = result.scenario.flights["flight"].tolist(), problem_of(result).flights
    if name not in names:
        raise InputError(f"the plan has no flight {quoted(name)}.{did_you_mean(str(name), names)}")
    number = names.index(name)
    if not (result.trajectories["flight"] == name).any():
        raise InputError(f"{quoted(name)} is cancelled, so it has no slot to swap.")
    if flights.fixed[number]:
        raise InputError(f"{quoted(name)} is {'frozen' if flights.frozen[number] else 'exempt'}, so it keeps its plan.")
    return number


def _shared_queue(result: Result, numbers: np.ndarray) -> tuple[str, np.ndarray]:
    """What the two flights exchange, in words, and the minute of each there."""
    problem, legs = problem_of(result), minute_loads_of(result).legs
    legs = legs[legs["flight"].isin(numbers)]
    for measure in problem.measures:
        passed = passages(problem, legs, measure)
        minutes = passed[passed["minute"].between(measure.start, measure.end - 1)].groupby("flight")["minute"].first()
        if len(minutes) == 2:
            return f"times under {measure.label}", minutes[numbers].to_numpy()
    trips = (
        legs.groupby("flight")
        .agg(leaves=("enters", "first"), lands=("leaves", "last"), at=("head", "last"))
        .loc[numbers]
    )
    if trips["at"].nunique() == 1:
        return "landing times", trips["lands"].to_numpy()
    return "take-off times", trips["leaves"].to_numpy()
