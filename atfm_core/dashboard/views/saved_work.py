"""The workspace: opening, renaming, downloading and deleting scenarios and runs."""

import os
import shutil
from functools import partial
from pathlib import Path

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, listed
from atfm_core.dashboard.entries import entry
from atfm_core.dashboard.open_scenario import FIRST_SAMPLE
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.storage import is_private
from atfm_core.dashboard.views.sweep_form import forget_task
from atfm_core.dashboard.widgets import download, file_stem, literal
from atfm_core.files.time_zones import in_zone
from atfm_core.studies.workspace import Label

_A_PAGE = 8


def open_item(session: Session, item: str) -> None:
    with session.reporting():
        if session.workspace.label(item).kind == "run":
            session.show(session.workspace.open_run(item))
        else:
            session.open(item)


def saved_work(session: Session) -> None:
    session.finish_saving()
    labels, problems = session.workspace.contents()
    if is_private():
        st.caption(
            "On this server nobody else sees your work, and it is gone when you leave. Download what you want to keep."
        )
    else:
        st.caption(f"Every edit and every solve is kept in {literal(session.workspace.folder)}")
    for problem in problems:
        st.warning(literal(problem))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Keep the present scenario under a new name", max_chars=120, **entry("save-as")).strip()
        if st.button("Save a copy"):
            with session.reporting():
                session.save_as(session.draft, name or session.draft.setting("title"))
                session.loose.forget_entries("save-as")
            st.rerun()
    for kind, title, empty in (
        ("scenario", "Scenarios", "Add a what-if or edit a table."),
        ("run", "Plans", "Each is kept here once it is solved."),
    ):
        items = [item for item, label in labels.items() if label.kind == kind]
        st.subheader(title)
        if not items:
            st.info(f"None yet. {empty}")
        page = st.pagination(-(-len(items) // _A_PAGE), key=f"page-{kind}") if len(items) > _A_PAGE else 1
        for item in items[(page - 1) * _A_PAGE : page * _A_PAGE]:
            _item_row(session, item, labels[item])
    if os.path.exists(sweeps := session.workspace.folder / "sweeps"):
        with st.popover("Forget the plans behind the trade-off curves", type="tertiary"):
            st.markdown("This frees disk space. The curves of every scenario would have to be solved again.")
            st.button("Forget them for good", on_click=_forget_sweeps, args=[sweeps], type="primary")


def _forget_sweeps(folder: Path) -> None:
    forget_task()
    shutil.rmtree(folder, ignore_errors=True)


def _item_row(session: Session, item: str, label: Label) -> None:
    def rename() -> None:
        with session.reporting():
            session.workspace.rename(item, st.session_state[f"name-{item}"].strip() or label.name)

    def delete() -> None:
        with session.reporting():
            session.workspace.delete(item)
            if item == session.source:
                session.open(FIRST_SAMPLE)

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"item-{item}"):
        st.text_input(
            f"Name of the {label.kind}", label.name, key=f"name-{item}", on_change=rename, label_visibility="collapsed"
        )
        saved = in_zone([label.saved.replace(tzinfo=None)], session.zone)[0]
        st.caption(literal(f"{saved:%b %d, %H:%M} {session.zone}"), width="content")
        st.button("Open", key=f"open-{item}", on_click=open_item, args=[session, item])
        download("Zip", partial(session.workspace.zip_of, item), f"{file_stem(label.name)}.zip", key=f"zip-{item}")
        # Drawn only when open, as it reads the whole scenario.
        if (question := st.popover("Delete", key=f"ask-{item}", on_change="rerun")).open:
            with question:
                st.markdown(f"Delete **{literal(label.name)}**?")
                st.markdown(_what_goes_with(session, item, label))
                st.button("Delete it for good", key=f"delete-{item}", on_click=delete, type="primary")


def _what_goes_with(session: Session, item: str, label: Label) -> str:
    if label.kind == "run":
        return "This plan would have to be solved or uploaded again. Its scenario and any issued revisions stay."
    try:
        day = session.workspace.open_scenario(item).day
    except InputError:
        return "It cannot be opened, so what it holds is not known. **Zip** downloads a copy first."
    counts = {"what-if": len(label.changes), "pin": len(day.pins)}
    parts = ["its tables", *(counted(count, noun) for noun, count in counts.items() if count)]
    if session.loose_work_on(item).table_edits:
        parts.append("the edits that are waiting")
    words = f"With it go {listed(parts)}. Its saved plans stay. **Zip** downloads a copy first."
    if day.issued:
        revisions = counted(len(day.revisions), "issued revision")
        return f":red[**The day's record goes too: {revisions}, with every slot message.**]\n\n{words}"
    return words
