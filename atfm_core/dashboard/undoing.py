"""Steps that throw something away, and the line that offers to take the latest back."""

from dataclasses import replace

import streamlit as st

from atfm_core.dashboard import day_actions
from atfm_core.dashboard.loose_work import Undo
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal


def remove_what_if(session: Session, position: int) -> None:
    before = session.draft
    removed, later = before.what_ifs[position], before.what_ifs[position + 1 :]

    def put_back() -> None:
        if session.draft is after:
            session.revise(before)  # with the slots that it started from
            return
        now = session.draft.what_ifs
        place = next((now.index(each) for each in later if each in now), position)
        day_actions.change_what_ifs(session, (*now[:place], removed, *now[place:]), keeping_slots=False)

    day_actions.change_what_ifs(session, (*before.what_ifs[:position], *later), keeping_slots=False)
    after = session.draft
    session.loose.undos.append(Undo(f"“{removed.name}” was removed.", put_back))


def reset_settings(session: Session) -> None:
    before = session.draft

    def put_back() -> None:
        session.draft = before
        session.answer()

    after = session.draft = replace(before.afresh, settings={})
    session.loose.undos.append(Undo("The settings were reset.", put_back, lambda: session.draft is after))
    session.answer()


def plan_afresh(session: Session) -> None:
    before = session.draft
    day_actions.plan_afresh(session)
    if (after := session.draft) is not before:
        words = f"The earlier slots were forgotten{', and the pins lifted' if before.day.pins else ''}."
        session.loose.undos.append(Undo(words, lambda: session.revise(before), lambda: session.draft is after))


def discard_table_edits(session: Session) -> None:
    edits, draft = session.loose.table_edits, session.draft
    if discarded := dict(edits):
        edits.clear()
        words = "The edits to the tables were discarded."
        session.loose.undos.append(
            Undo(words, lambda: edits.update(discarded), lambda: not edits and session.draft is draft)
        )


def undo_line(session: Session) -> None:
    undos = session.loose.undos
    if not (latest := next((undo for undo in reversed(undos) if undo.is_possible()), None)):
        return

    def take_back() -> None:
        if latest in undos and latest.is_possible():  # not for the second of two clicks
            with session.reporting():
                latest.take_back()
                undos.remove(latest)

    with st.container(horizontal=True, vertical_alignment="center", key="undo-line"):
        st.markdown(literal(latest.words), width="content")
        st.button("Undo", icon=":material/undo:", on_click=take_back, key=f"undo-{id(latest)}")
        st.button("Dismiss", on_click=undos.clear, type="tertiary")
