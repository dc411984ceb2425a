"""A plan's slots as the allocations of the next one: what was given, what is frozen, and what a user pins."""

from datetime import datetime, timedelta

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.model.problem import build_problem
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import route_check

USUAL_FREEZE_MINUTES, LONGEST_FREEZE_MINUTES = 30, 1440


def slots_given(result: Result) -> pd.DataFrame:
    """The plan as allocations. What was frozen or pinned for it stays so."""
    earlier = result.scenario.allocations.set_index("flight").drop(columns=["departure", "route"])
    return complete_allocations(result.schedule[["flight", "departure", "route"]].join(earlier, on="flight"))


def complete_allocations(rows: pd.DataFrame) -> pd.DataFrame:
    """For rows that a join has left partly empty."""
    return rows.fillna({"route": "", "pinned_route": ""}).assign(frozen=rows["frozen"].eq(True))


def is_binding(allocations: pd.DataFrame) -> bool:
    """Whether they hold any flight to anything. If not, they only put a price on change."""
    has_times = allocations[["not_before", "pinned_departure"]].notna().any(axis=None)
    return bool(has_times or allocations["frozen"].any() or (allocations["pinned_route"] != "").any())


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


def without_pins(allocations: pd.DataFrame) -> pd.DataFrame:
    times = allocations["pinned_departure"]
    return allocations.assign(pinned_departure=pd.Series(pd.NaT, times.index, times.dtype), pinned_route="")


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
