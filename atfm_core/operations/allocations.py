"""A plan's slots as the allocations of the next one: what was given, what is frozen, and what a user pins."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.model.problem import build_problem
from atfm_core.model.taxi import scheduled_take_offs
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import route_check

USUAL_FREEZE_MINUTES, LONGEST_FREEZE_MINUTES = 30, 1440


def slots_given(result: Result) -> pd.DataFrame:
    """The plan as allocations. What was frozen or pinned for it stays so."""
    earlier = result.scenario.allocations.set_index("flight").drop(columns=["departure", "route"])
    return _filled(result.schedule[["flight", "departure", "route"]].join(earlier, on="flight"))


def _filled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.fillna({"route": "", "pinned_route": ""}).assign(frozen=rows["frozen"].eq(True))


def is_binding(allocations: pd.DataFrame) -> bool:
    """Whether they hold any flight to anything. If not, they only put a price on change."""
    has_times = allocations[["not_before", "pinned_departure"]].notna().any(axis=None)
    return bool(has_times or allocations["frozen"].any() or (allocations["pinned_route"] != "").any())


def frozen_until(allocations: pd.DataFrame, scenario: Scenario, moment: datetime) -> pd.DataFrame:
    """A flight that was to leave its gate before `moment` keeps its plan, and no other leaves before then.

    A cancelled flight stays cancelled once its scheduled time is that near.
    """
    flights, scheduled = scenario.flights, scheduled_take_offs(scenario)
    soonest = moment + (scheduled - flights["departure"])  # take-off
    rows = _filled(flights[["flight"]].merge(allocations, "left", "flight"))
    was_planned = flights["flight"].isin(allocations["flight"])
    is_too_late = was_planned & (rows["departure"].fillna(scheduled) < soonest)
    return rows.assign(
        frozen=rows["frozen"] | is_too_late, not_before=rows["not_before"].fillna(soonest).clip(lower=soonest)
    )


def freezing_moment(flights: pd.DataFrame, now: datetime, freeze_minutes: int) -> datetime:
    if isinstance(freeze_minutes, bool) or freeze_minutes not in range(LONGEST_FREEZE_MINUTES + 1):
        raise InputError(
            f"the freeze must be from 0 to {LONGEST_FREEZE_MINUTES:,} whole minutes, not {quoted(freeze_minutes)}."
        )
    first, last, day = flights["departure"].min(), flights["departure"].max(), timedelta(days=1)
    if now < first - day or now > last + day:
        raise InputError(
            f"{now:{TIME_FORMAT}} UTC is far from the flights, which leave from {first:{TIME_FORMAT}} to "
            f"{last:{TIME_FORMAT}} UTC. Is the date right?"
        )
    return now + timedelta(minutes=freeze_minutes)


def pinned(
    allocations: pd.DataFrame, flights: pd.DataFrame, times: Mapping[str, datetime | None], routes: Mapping[str, str]
) -> pd.DataFrame:
    """With some flights held to a time, a route or both. None, or an empty route, lifts a pin."""
    rows, is_exempt = allocations.set_index("flight"), flights.set_index("flight")["exempt"]
    for flight in dict.fromkeys([*times, *routes]):
        if flight not in rows.index or flight not in is_exempt.index:
            raise InputError(f"the plan has no flight {quoted(flight)}.{did_you_mean(flight, rows.index)}")
        if rows["frozen"][flight] or is_exempt[flight]:
            raise InputError(
                f"{quoted(flight)} is {'frozen' if rows['frozen'][flight] else 'exempt'}, so it keeps its plan."
            )
        if (time := times.get(flight)) and time < (earliest := rows["not_before"][flight]):
            raise InputError(
                f"{quoted(flight)} cannot leave before {earliest:{TIME_FORMAT}} UTC, when the freeze ends."
            )
        rows.loc[flight, "pinned_departure"] = times.get(flight, rows["pinned_departure"][flight])
        rows.loc[flight, "pinned_route"] = routes.get(flight, rows["pinned_route"][flight])
    return rows.reset_index()


def with_allocations(scenario: Scenario, allocations: pd.DataFrame) -> Scenario:
    """Those of flights that `scenario` lacks are dropped. So is a given route that no longer exists."""
    rows = allocations[allocations["flight"].isin(scenario.flights["flight"])].reset_index(drop=True)
    fault_of, ends = route_check(scenario.tables), scenario.flights.set_index("flight")[["origin", "destination"]]
    for column in ("route", "pinned_route"):
        routes = rows[rows[column] != ""].join(ends, on="flight")[["flight", "frozen", column, *ends.columns]]
        for row, flight, is_frozen, route, origin, destination in routes.itertuples():
            if fault := fault_of(route, origin, destination):
                if is_frozen or column == "pinned_route":
                    raise InputError(f"{quoted(flight)} cannot be kept to {quoted(route)}: {fault}")
                rows.loc[row, column] = ""
    scenario = scenario.with_tables(allocations=rows)
    if is_binding(rows):
        try:
            build_problem(scenario)
        except InputError as error:  # the user wrote no such file, so its rows would mean nothing
            raise InputError(Fault(fault.message) for fault in error.faults) from None
    return scenario
