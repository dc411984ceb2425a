"""A plan's slots as the allocations of the next one: what was given, what is frozen, and what a user pins."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.times import TIME_FORMAT
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario

USUAL_FREEZE_MINUTES, LONGEST_FREEZE_MINUTES = 30, 1440
_COLUMNS = ["flight", "departure", "route", "keep", "not_before"]


def slots_given(result: Result) -> pd.DataFrame:
    """The plan as allocations. What was frozen or pinned for it stays so."""
    earlier = result.scenario.allocations.set_index("flight")[["keep", "not_before"]]
    rows = result.schedule[["flight", "departure", "route"]].join(earlier, on="flight").fillna({"keep": ""})
    has_lapsed = rows["departure"].isna() & (rows["keep"] != "both")  # the pin of a flight that was cancelled
    return rows.assign(keep=rows["keep"].mask(has_lapsed, ""))[_COLUMNS]


def frozen_until(allocations: pd.DataFrame, flights: pd.DataFrame, moment: datetime) -> pd.DataFrame:
    """A flight that was to leave before `moment` keeps its plan, and no other of `flights` leaves before then.

    A cancelled flight stays cancelled once its scheduled time is that near.
    """
    rows = flights[["flight"]].merge(allocations, "left", "flight")
    was_planned, scheduled = rows["keep"].notna(), flights["departure"].to_numpy()
    is_frozen = was_planned & (rows["departure"].fillna(pd.Series(scheduled)) < moment)
    rows = rows.fillna({"route": "", "keep": "", "not_before": moment})
    return rows.assign(keep=rows["keep"].mask(is_frozen, "both"), not_before=rows["not_before"].clip(lower=moment))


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


def pinned(allocations: pd.DataFrame, times: Mapping[str, datetime], routes: Mapping[str, str]) -> pd.DataFrame:
    """With some flights held to a time, a route or both."""
    rows = allocations.set_index("flight")
    for flight in dict.fromkeys([*times, *routes]):
        if flight not in rows.index:
            raise InputError(f"the plan has no flight {quoted(flight)}.{did_you_mean(flight, rows.index)}")
        keep, earliest = rows["keep"][flight], rows["not_before"][flight]
        if keep == "both":
            raise InputError(f"{quoted(flight)} is frozen, so it keeps its plan.")
        if flight in times and times[flight] < earliest:
            raise InputError(
                f"{quoted(flight)} cannot leave before {earliest:{TIME_FORMAT}} UTC, when the freeze ends."
            )
        keeps_time, keeps_route = flight in times or keep == "time", flight in routes or keep == "route"
        rows.loc[flight, "departure"] = times.get(flight, rows["departure"][flight])
        rows.loc[flight, "route"] = routes.get(flight, rows["route"][flight])
        rows.loc[flight, "keep"] = "both" if keeps_time and keeps_route else "time" if keeps_time else "route"
    return rows.reset_index()


def with_allocations(scenario: Scenario, allocations: pd.DataFrame) -> Scenario:
    """Those of flights that `scenario` lacks are dropped. So is a route that no longer exists, unless it is kept."""
    rows = allocations[allocations["flight"].isin(scenario.flights["flight"])].reset_index(drop=True)
    try:
        return scenario.with_tables(allocations=rows)
    except InputError as error:
        faults = {(fault.row or 0) - 2: fault.message for fault in error.faults if fault.column == "route"}
    for row, message in faults.items():
        if rows["keep"][row] in ("route", "both"):
            raise InputError(
                f"{quoted(rows['flight'][row])} cannot be kept to the route {quoted(rows['route'][row])}: {message}"
            )
    return scenario.with_tables(allocations=rows.assign(route=np.where(rows.index.isin(faults), "", rows["route"])))
