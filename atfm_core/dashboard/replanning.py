"""What a visitor can do to the plan on show while its slots stay put."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.operations.allocations import freezing_moment, frozen_until, is_binding, pinned, slots_given
from atfm_core.operations.swaps import swap_slots
from atfm_core.planning.result import Result
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import WhatIf


def settled_plan(session: Session) -> Result | None:
    """The plan on show, if it is a finished plan of the present scenario, and has slots to give."""
    if not session.briefing or session.job or session.is_stale or session.method == "as-filed":
        return None
    return session.briefing.result


def _needed_plan(session: Session) -> Result:
    if not (result := settled_plan(session)):
        raise InputError("That needs a finished plan of these settings. Press Solve, and wait for it.")
    return result


def _frozen_by_now(session: Session, draft: Draft, slots: pd.DataFrame) -> Draft:
    if session.now:
        scenario = replace(draft, allocations=None).scenario
        slots = frozen_until(slots, scenario, freezing_moment(scenario.flights, session.now, session.freeze_minutes))
    return replace(draft, allocations=slots)


def change_what_ifs(session: Session, what_ifs: tuple[WhatIf, ...], *, keeping_slots: bool) -> None:
    """What is frozen or pinned stays so, even without `keeping_slots`."""
    draft, result = replace(session.draft.afresh, what_ifs=what_ifs), settled_plan(session)
    if result and (keeping_slots or draft.allocations is not None):
        draft = _frozen_by_now(session, draft, slots_given(result))
    session.revise(draft)


def replan_from(session: Session, now: datetime, freeze_minutes: int) -> None:
    """A what-if that was solved before the clock was set is news at `now`, so the slots before it count."""
    result, earlier = _needed_plan(session), session.draft.allocations
    slots = slots_given(result) if earlier is None or is_binding(earlier) else earlier
    slots = frozen_until(slots, result.scenario, freezing_moment(result.scenario.flights, now, freeze_minutes))
    if session.now and now < session.now:
        raise InputError("Now cannot move back, since frozen flights have left. Press Plan afresh first.")
    session.revise(replace(session.draft, allocations=slots))
    session.now, session.freeze_minutes = now, freeze_minutes


def plan_afresh(session: Session) -> None:
    """Forget the slots that were given, with all that was frozen or pinned."""
    own = session.draft.base.allocations
    session.now = None
    with session.reporting():
        session.revise(replace(session.draft, allocations=own[:0] if len(own) else None))


def pin(session: Session, flight: str, time: datetime | None, route: str) -> None:
    result = _needed_plan(session)
    slots = pinned(slots_given(result), result.scenario.flights, {flight: time}, {flight: route})
    session.revise(replace(session.draft, allocations=slots))


def swap(session: Session, one: str, other: str) -> None:
    result = swap_slots(_needed_plan(session), one, other)
    session.revise(replace(session.draft, allocations=result.scenario.allocations), result)
