"""Choosing the two plans to compare."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.run_labels import run_labels
from atfm_core.dashboard.session import Session, revision_item
from atfm_core.dashboard.widgets import literal
from atfm_core.methods import method_label
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import BASELINES, Comparison
from atfm_core.studies.workspace import run_id

_UNSAVED = "on show"


def chosen_pair(session: Session, on_show: Briefing) -> Comparison | None:
    """Into a horizontal container. By default, the plan on show against the one before it, or else today's practice."""
    labels, latest = _revision_labels(session) | run_labels(session), _latest(session, on_show)
    runs = list(dict.fromkeys([latest, *(item for item in session.history[::-1] if item in labels), *labels]))
    labels = {latest: "The plan on show"} | labels | {method: method_label(method) for method in BASELINES}
    usual = _usual_before(session, on_show, runs[1:])
    b = st.selectbox("Plan", runs, 0, labels.__getitem__, key=f"after-{latest}", persist_state="session")
    choices = [*BASELINES, *(item for item in runs if item != b)]
    first = choices.index(usual) if usual in choices else 0
    key = f"before-{latest}-{b}"
    a = st.selectbox("Compared with", choices, first, labels.__getitem__, key=key, persist_state="session")
    try:
        after = on_show if b == latest else session.briefing_of(b)
        kept: tuple[str, Comparison] | None = st.session_state.get("comparison")
        if not (kept and kept[0] == a and kept[1].b is after):
            pair = Comparison.against(a, after) if a in BASELINES else Comparison(session.briefing_of(a), after)
            kept = st.session_state["comparison"] = a, pair
    except InputError as error:
        st.error(literal(error))
        return None
    return kept[1]


def _latest(session: Session, on_show: Briefing) -> str:
    """A preview is no run yet, and a run may have been deleted or have failed to be saved."""
    with suppress(InputError):
        if session.history and session.briefing_of(session.history[-1]) is on_show:
            return session.history[-1]
    return _UNSAVED


def _revision_labels(session: Session) -> dict[str, str]:
    return {revision_item(each): f"Revision {each.number}" for each in reversed(session.draft.day.revisions)}


def _usual_before(session: Session, on_show: Briefing, runs: list[str]) -> str:
    """What was issued; or the visit's last other plan of this day; or the saved one without the latest what-if."""
    if session.draft.day.issued:
        return revision_item(earlier) if (earlier := session.revision_before_show) else "as-filed"
    title = on_show.result.scenario.settings.title
    with suppress(InputError):
        if runs and runs[0] in session.history and session.briefing_of(runs[0]).result.scenario.settings.title == title:
            return runs[0]
        if active := session.draft.active:
            without = replace(session.draft.afresh, what_ifs=tuple(active[:-1]))
            if (item := run_id(without.scenario, session.method)) in runs:
                return item
    return "as-filed" if on_show.result.method == "regulations" else "regulations"
