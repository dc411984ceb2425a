"""A scenario as files: download it, edit it elsewhere and bring it back."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views import uploads
from atfm_core.dashboard.views.saved_work import open_item
from atfm_core.dashboard.widgets import download, file_stem, literal, show_faults
from atfm_core.files.sources import Source
from atfm_core.files.writing import zip_bytes
from atfm_core.scenario.reading import blank_scenario
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.writing import scenario_files, scenario_workbook
from atfm_core.solving.evaluation import evaluate
from atfm_core.studies.workspace import Run

Value = TypeVar("Value")


def _downloads(scenario: Scenario, what: str, stem: str) -> None:
    with st.container(horizontal=True):
        download(f"{what} as a workbook", lambda: scenario_workbook(scenario), f"{stem}.xlsx")
        download(f"{what} as a zip", lambda: zip_bytes(scenario_files(scenario, every_table=True)), f"{stem}.zip")


def files_tab(session: Session) -> None:
    st.subheader("Download, to edit elsewhere")
    try:
        scenario = session.draft.scenario
    except InputError:  # the sidebar says what is wrong
        scenario = session.draft.base
    _downloads(scenario, "This scenario", file_stem(scenario.settings.title))
    _downloads(blank_scenario(), "A blank template", "template")

    st.subheader("Open a scenario or a result")
    _open_upload(session)
    st.subheader("Judge a plan of your own")
    _own_plan(session, scenario)


def _reading() -> dict[str, Any]:
    return {"date_order": st.session_state["order-scenario"], "encoding": st.session_state["page-scenario"]}


def _uploader(session: Session, label: str, name: str, **options: Any) -> uploads.Uploads:
    """For a file that is used at once. One that is refused stays, so that its cause can be mended on another tab."""
    kept: uploads.Uploads = session.loose.entries.setdefault(f"upload-{name}", uploads.Uploads())
    key = f"upload-{name}-{id(kept)}-{kept.edition}"

    def keep() -> None:
        if arrived := st.session_state.get(key):
            kept.replace([uploads.source_of(arrived)])

    st.file_uploader(label, key=key, on_change=keep, **options)
    return kept


def _read(kept: uploads.Uploads, name: str, read: Callable[[Source], Value]) -> Value | None:
    if not kept.files:
        return None
    (file,) = kept.files
    try:
        with st.spinner("Reading the file"):
            value = uploads.remembered(name, (id(kept), kept.edition, _reading()), partial(read, file))
    except InputError as error:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/description: **{literal(file.name)}**", width="content")
            st.button("Try again", key=f"again-{name}", on_click=kept.replace, args=[[file]])
            st.button("Remove", key=f"remove-{name}", on_click=kept.replace, args=[[]], type="tertiary")
        show_faults(error, "Your work is as it was.")
        return None
    kept.replace([])
    return value


def _own_plan(session: Session, scenario: Scenario) -> None:
    kept = _uploader(
        session,
        "A table for this scenario, with a row for each flight",
        "plan",
        help="Its columns are flight and departure (the take-off, in UTC), and perhaps route and status (flown or "
        "cancelled). A schedule that you downloaded here will do.",
    )
    if result := _read(kept, "plan", lambda file: evaluate(scenario, file, **_reading())):
        session.show(Run(result, session.draft, session.source))
        session.notes = result.scenario.notes[len(scenario.notes) :]
        st.switch_page(script_of("overview"))


def _open_upload(session: Session) -> None:
    kept = _uploader(session, "A zip or a workbook", "saved", type=["zip", "xlsx"])
    with st.container(horizontal=True, width=500):
        uploads.date_order_picker("scenario")
        uploads.code_page_picker("scenario")
    if added := _read(kept, "saved", lambda file: session.workspace.add(file, **_reading())):
        item, notes = added
        open_item(session, item)
        session.notes = notes
        st.rerun()
