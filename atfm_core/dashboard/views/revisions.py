"""The day's revisions: opening, comparing and exporting one, going back to it, and following a flight."""

from functools import partial

import streamlit as st

from atfm_core.common.wording import counted, listed
from atfm_core.dashboard import day_actions
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.record_line import when_issued
from atfm_core.dashboard.session import Session, revision_item
from atfm_core.dashboard.widgets import download, file_stem, literal, show_table
from atfm_core.files.atomic import with_manifest
from atfm_core.files.writing import zip_bytes
from atfm_core.operations.day import files_of_day
from atfm_core.operations.day_files import file_name
from atfm_core.operations.revisions import MESSAGES, PLAN, ROUTES, SLOTS, Revision

_EXPORTS = {MESSAGES: "Slot messages", ROUTES: "New routes", SLOTS: "Every slot", PLAN: "The whole plan"}


def revision_list(session: Session) -> None:
    day = session.draft.day
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"##### {counted(len(day.revisions), 'revision')} of this day, the latest first",
            anchors=False,
            width="stretch",
        )
        name = f"{file_stem(session.draft.setting('title'))}-record.zip"
        download(
            "The whole record",
            lambda: zip_bytes(with_manifest(files_of_day(day))),
            name,
            help="Every revision, with its messages.",
        )
    for revision in reversed(day.revisions):
        _revision_row(session, revision)
    _one_flight(session)


def _revision_row(session: Session, revision: Revision) -> None:
    number, item = revision.number, revision_item(revision)
    known = listed([f"“{what_if.get('name')}”" for what_if in revision.what_ifs])
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"row-{number}"):
        with st.container(gap=None):
            st.markdown(
                f"**Revision {number}**, {literal(when_issued(revision, session.zone))}: {revision.counts.in_words}"
            )
            st.caption(literal(f"Known then: {known}" if known else "No what-if was known."))
        if st.button("Open", key=f"open-{item}"):
            session.show_revision(revision)
            st.switch_page(script_of("overview"))
        if st.button("Compare", key=f"compare-{item}", help="With the revision before it."):
            session.show_revision(revision)
            st.switch_page(script_of("compare"))
        with st.popover("Export"):
            for part, label in _EXPORTS.items():
                download(
                    label, partial(revision.files.__getitem__, part), file_name(number, part), key=f"{part}-{item}"
                )
            st.caption("Times are in UTC. The messages and routes are those that this revision changed.")
        with st.popover("Go back"):
            usual = f"From revision {number} · {session.draft.setting('title')}"
            name = (
                st.text_input(
                    "Name of the copy", usual, max_chars=120, key=f"copy-name-{item}", persist_state="session"
                ).strip()
                or usual
            )
            st.caption("This day stays as it is. The copy has its revisions, its clock and its what-ifs up to here.")
            st.button(
                "Go back in a copy", key=f"back-{item}", on_click=day_actions.go_back, args=[session, number, name]
            )


def _one_flight(session: Session) -> None:
    day = session.draft.day
    flights = list(dict.fromkeys(name for revision in reversed(day.revisions) for name in revision.slots.index))
    flight = st.selectbox(
        "Follow a flight through the day",
        flights,
        None,
        placeholder="Type its name",
        width=360,
        key="followed",
        persist_state="session",
    )
    if flight:
        slot_history(session, flight)


def slot_history(session: Session, flight: str) -> None:
    if any(flight in revision.slots.index for revision in session.draft.day.revisions):
        headings = {"issued": ("Issued at", ""), "revision": ("Revision", "d")}
        show_table(session.draft.day.slots_of(flight), f"The slots of {flight} through the day", headings)
