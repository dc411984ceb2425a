"""What a visitor can do with the day's record: issue, move the clock, pin, swap and go back."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session, revision_item
from atfm_core.methods import is_own_plan
from atfm_core.operations.allocations import slots_given, without_pins
from atfm_core.operations.day import Day
from atfm_core.operations.freezing import pins_in
from atfm_core.operations.swaps import swap_slots
from atfm_core.planning.result import Result
from atfm_core.reporting.briefing import Briefing
from atfm_core.solving.evaluation import same_plan_for
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import WhatIf


def settled_plan(session: Session) -> Result | None:
    """The plan on show, if it is a finished plan of the present draft."""
    return session.briefing.result if session.briefing and not session.job and not session.is_stale else None


def _needed_plan(session: Session) -> Result:
    if not (result := settled_plan(session)):
        raise InputError("That needs a finished plan of these settings. Press Solve, and wait for it.")
    return result


def _staying_close_to(result: Result, draft: Draft) -> Draft:
    """Until slots are issued, a change may start from those of a plan. The record takes over that plan's pins."""
    if draft.day.issued:
        return draft
    day = replace(draft.day, pins={**pins_in(result.scenario.allocations), **draft.day.pins})
    return replace(draft, allocations=without_pins(slots_given(result)), day=day)


def change_what_ifs(session: Session, what_ifs: tuple[WhatIf, ...], *, keeping_slots: bool) -> None:
    draft, result = replace(session.draft.afresh, what_ifs=what_ifs), settled_plan(session)
    if result and keeping_slots and result.method != "as-filed":
        draft = _staying_close_to(result, draft)
    session.revise(draft)


def plan_afresh(session: Session) -> None:
    """Before anything is issued: forget the slots that the plan started from, and its pins."""
    own = session.draft.base.allocations
    if not session.draft.day.issued:
        with session.reporting():
            session.revise(replace(session.draft, allocations=own[:0] if len(own) else None, day=Day()))


def _issued(day: Day, plan: Briefing) -> Day:
    return day.issue(plan.result, [what_if.model_dump(mode="json") for what_if in plan.what_ifs])


def issue(session: Session, seen: Briefing) -> None:
    """`seen` is the plan that was on the screen when the button was drawn: no other is ever issued."""
    with session.reporting():
        if session.revision_on_show:  # the second of two clicks
            return
        if _needed_plan(session) is not seen.result:
            raise InputError("The draft has changed since you saw it. Look at it, and press Issue again.")
        day = _issued(session.draft.day, seen)
        session.save(replace(session.draft, day=day, allocations=None))
        session.put_on_show(revision_item(day.revisions[-1]), seen)


def replan_from(session: Session, now: datetime, freeze_minutes: int, as_issued: Briefing | None = None) -> None:
    """`as_issued` becomes the first revision, if there is none yet."""
    day = session.draft.day
    if as_issued and not day.issued:
        first = _issued(Day(), as_issued)
        day = replace(first, pins={**first.pins, **day.pins})
    session.revise(replace(session.draft, day=day.at(now, freeze_minutes), allocations=None))


def pin(session: Session, flight: str, time: datetime | None, route: str) -> None:
    draft = _staying_close_to(_needed_plan(session), session.draft)
    session.revise(replace(draft, day=draft.day.pin(flight, time, route, draft.before_the_record)))


def lift_pin(session: Session, flight: str) -> None:
    """It needs no plan, as a pin that no longer fits the settings may be why there is none."""
    draft, slots = session.draft, session.draft.allocations
    with session.reporting():
        if slots is not None:  # those of a saved run have its pins in them
            slots = pd.concat(
                [slots[slots["flight"] != flight], without_pins(slots[slots["flight"] == flight])]
            ).sort_index()
        session.revise(replace(draft, allocations=slots, day=draft.day.pin(flight)))


def swap(session: Session, one: str, other: str) -> None:
    swapped = swap_slots(before := _needed_plan(session), one, other)
    draft, pins = _staying_close_to(before, session.draft), pins_in(swapped.scenario.allocations)
    draft = replace(draft, day=replace(draft.day, pins={**draft.day.pins, one: pins[one], other: pins[other]}))
    session.revise(draft, same_plan_for(draft.scenario, swapped))


def go_back(session: Session, number: int, name: str) -> None:
    """The day itself stays as it is."""
    with session.reporting():
        draft = session.draft.back_to(number)
        item = session.workspace.save_scenario(draft, name)
        method = draft.day.revisions[-1].result.method
        session.method = session.method if is_own_plan(method) else method
        session.open(item)
