"""What an issued plan, the clock and the pins ask of the next plan, whatever else has changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Message, Moment, naming_settings
from atfm_core.common.wording import counted, first_few, quoted
from atfm_core.model.taxi import scheduled_take_offs
from atfm_core.model.timeline import MINUTE
from atfm_core.operations.allocations import complete_allocations, slots_given, with_allocations, without_pins
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario

_MOST_NAMED = 5
_AS_FILED = ["origin", "destination", "aircraft", "departure", "arrival", "route"]


class Pin(NamedTuple):
    """The take-off and the route that a user holds a flight to. Either may be left open."""

    departure: datetime | None = None
    route: str = ""


class TooLateToChange(Message):
    """A change was not made for these `flights`, as the clock has passed it."""


def pins_in(allocations: pd.DataFrame) -> dict[str, Pin]:
    rows = allocations[allocations["pinned_departure"].notna() | (allocations["pinned_route"] != "")]
    return {
        flight: Pin(None if pd.isna(time) else time.to_pydatetime(), route)
        for flight, time, route in rows[["flight", "pinned_departure", "pinned_route"]].itertuples(index=False)
    }


def issued_slots(issued: Result, frozen_until: datetime | None) -> pd.DataFrame:
    """As allocations. A flight that was to leave its gate before `frozen_until` is frozen.

    A cancelled flight stays cancelled once its scheduled time is that near. All this goes by the issued plan's own
    timetable and taxi times, which no later edit can change.
    """
    rows, schedule = slots_given(issued), issued.schedule
    if frozen_until is None:
        return rows
    scheduled = schedule.get("scheduled_off_block", schedule["scheduled_departure"])
    leaves = schedule.get("off_block", schedule["departure"]).fillna(scheduled)
    return rows.assign(frozen=rows["frozen"] | (leaves < frozen_until))


def constrained(
    scenario: Scenario,
    issued: Result | None,
    frozen_until: datetime | None,
    pins: Mapping[str, Pin],
    *,
    may_drop_flights: bool = False,
) -> Scenario:
    """`scenario` with the allocations that hold a plan to those three. Its notes say which changes came too late.

    A frozen flight that `scenario` lacks is put back, unless it `may_drop_flights`.
    """
    notes: list[str] = []
    rows = issued_slots(issued, frozen_until) if issued else scenario.allocations
    if issued:
        rows = rows[rows["flight"].isin(scenario.flights["flight"])] if may_drop_flights else rows
        scenario = _with_frozen_flights(scenario, issued.scenario, rows["flight"][rows["frozen"]], notes)
        rows = without_pins(rows)  # the record has those that still hold
    if frozen_until:
        rows = _leaving_no_sooner_than(frozen_until, rows, scenario)
        scenario = _without_past_exemptions(scenario, rows, notes)
    scenario = with_allocations(scenario, _with_pins(rows, scenario, pins, notes))
    _refuse_to_round_frozen_times(scenario)
    return replace(scenario, notes=(*scenario.notes, *notes))


def _too_late(template: str, flights: pd.Series | pd.Index) -> list[str]:
    names = flights.tolist()
    return [TooLateToChange(template, named=first_few(names, _MOST_NAMED), flights=names)] if names else []


def _with_frozen_flights(scenario: Scenario, then: Scenario, frozen: pd.Series, notes: list[str]) -> Scenario:
    """A flight that has left is in the air as it was filed then, whatever the timetable now says."""
    was, now = (
        then.flights[then.flights["flight"].isin(frozen)].set_index("flight"),
        scenario.flights.set_index("flight"),
    )
    stated, filed = now.reindex(was.index)[_AS_FILED], was[_AS_FILED]
    changed = was.index[~((stated == filed) | (stated.isna() & filed.isna())).all(axis=1)]
    if changed.empty:
        return scenario
    notes += _too_late("These flights are frozen, so they stay in the timetable as they were issued: {named}.", changed)
    edited = changed.intersection(now.index)
    now.loc[edited, _AS_FILED] = filed.loc[edited]
    flights = pd.concat([now, was.loc[changed.difference(edited, sort=False)].filter(now.columns)]).reset_index()
    try:
        return scenario.with_tables(flights=flights, allocations=scenario.allocations[:0])
    except InputError as error:
        words = "frozen flights keep their plan, so they still need their airports, aircraft and routes: {why}"
        raise InputError(Message(words, why=error.faults[0].message)) from None


def _leaving_no_sooner_than(moment: datetime, allocations: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """A row for each flight."""
    flights = scenario.flights
    soonest = moment + (scheduled_take_offs(scenario) - flights["departure"])  # take-off
    rows = complete_allocations(flights[["flight"]].merge(allocations, "left", "flight"))
    return rows.assign(not_before=rows["not_before"].fillna(soonest).clip(lower=soonest))


def _without_past_exemptions(scenario: Scenario, rows: pd.DataFrame, notes: list[str]) -> Scenario:
    """An exempt flight leaves as scheduled, which one that is still on the ground after that time cannot."""
    flights = scenario.flights
    is_past = flights["exempt"] & ~rows["frozen"] & (scheduled_take_offs(scenario) < rows["not_before"])
    if not is_past.any():
        return scenario
    notes += _too_late(
        "It is too late for {named} to leave on time, so no exemption holds.", flights["flight"][is_past]
    )
    return replace(scenario, flights=flights.assign(exempt=flights["exempt"] & ~is_past))


def _with_pins(rows: pd.DataFrame, scenario: Scenario, pins: Mapping[str, Pin], notes: list[str]) -> pd.DataFrame:
    """A pin on a flight that the scenario lacks waits for that flight to come back."""
    if not pins:
        return rows
    table = pd.DataFrame(pins.values(), pins.keys(), ["pinned_departure", "pinned_route"])
    table = table[table.index.isin(scenario.flights["flight"])]
    table = table.astype({"pinned_departure": scenario.allocations["pinned_departure"].dtype, "pinned_route": "str"})
    rows = rows.set_index("flight")
    rows = complete_allocations(rows.reindex(rows.index.union(table.index, sort=False)))
    is_past = (table["pinned_departure"] < rows["not_before"][table.index]) & ~rows["frozen"][table.index]
    notes += _too_late("The time that was pinned has passed before it was issued, for {named}.", table.index[is_past])
    table.loc[is_past, "pinned_departure"] = pd.NaT
    rows = rows.astype({"pinned_departure": table["pinned_departure"].dtype})
    rows.loc[table.index, table.columns] = table
    return rows.rename_axis("flight").reset_index()


def _refuse_to_round_frozen_times(scenario: Scenario) -> None:
    frozen, step = scenario.allocations.query("frozen and departure.notna()"), scenario.settings.time_step_minutes
    if frozen.empty:
        return
    minutes = (frozen["departure"] - scenario.flights["departure"].min().normalize()) // MINUTE
    if len(moved := frozen[minutes % step > 0]):
        words = "{time_step_minutes} = {step} would move {flights}, such as {first} at {time}. Choose a finer step."
        flights, first = counted(len(moved), "frozen flight"), moved.iloc[0]
        time = Moment.of(first["departure"])
        raise InputError(naming_settings(words, step=step, flights=flights, first=quoted(first["flight"]), time=time))


def breaches(
    draft: Result, issued: Result | None, frozen_until: datetime | None, pins: Mapping[str, Pin]
) -> Iterator[str]:
    """Why a plan may not be issued. It goes by the two schedules alone, however the draft was made."""
    plan, frozen = draft.schedule.set_index("flight"), pd.Index([])
    if issued:
        kept = issued_slots(issued, frozen_until).query("frozen").set_index("flight")
        frozen, now = kept.index, plan.reindex(kept.index)
        is_retimed = (now["departure"] != kept["departure"]) & (now["departure"].notna() | kept["departure"].notna())
        yield from _too_late("it moves frozen flights: {named}.", frozen[is_retimed | (now["route"] != kept["route"])])
    if issued and frozen_until:
        is_early = plan.get("off_block", plan["departure"]) < frozen_until
        words = "it has flights leave before the freeze ends: {named}."
        yield from _too_late(words, plan.index[is_early].difference(frozen))
    wanted = pins_in(_with_pins(draft.scenario.allocations, draft.scenario, pins, []))
    if unknown := [
        name for name, _ in wanted.items() - pins_in(draft.scenario.allocations).items() if name not in frozen
    ]:
        yield f"it was planned without the pins on {first_few(sorted(unknown), _MOST_NAMED)}."
    if issued:
        lifted = pins_in(issued.scenario.allocations).keys() - pins.keys() - set(draft.summary.get("repinned", ()))
        if kept_on := sorted(lifted.intersection(pins_in(draft.scenario.allocations)).difference(frozen)):
            yield f"it was planned with pins that have been lifted, on {first_few(kept_on, _MOST_NAMED)}."
