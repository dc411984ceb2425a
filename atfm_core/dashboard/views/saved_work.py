"""The workspace: opening, renaming, downloading and deleting scenarios and runs."""

import os
import shutil
from functools import partial

import streamlit as st

from atfm_core.dashboard.session import FIRST_SAMPLE, Session
from atfm_core.dashboard.storage import is_private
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
    with st.form("save-as", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Keep the present scenario under a new name", max_chars=120).strip()
        if st.form_submit_button("Save a copy"):
            with session.reporting():
                session.save_as(session.draft, name or session.draft.setting("title"))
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
        st.button(
            "Forget the plans behind the trade-off curves", on_click=shutil.rmtree, args=[sweeps, True], type="tertiary"
        )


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
        with st.popover("Delete"):
            st.button("Delete it for good", key=f"delete-{item}", on_click=delete, type="primary")
