"""A scenario as files: download it, edit it elsewhere and bring it back."""

from typing import Any

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views import uploads
from atfm_core.dashboard.views.saved_work import open_item
from atfm_core.dashboard.widgets import download, file_stem, show_faults
from atfm_core.files.writing import zip_bytes
from atfm_core.scenario.reading import blank_scenario
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.writing import scenario_files, scenario_workbook
from atfm_core.solving.evaluation import evaluate
from atfm_core.studies.workspace import Run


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


def _own_plan(session: Session, scenario: Scenario) -> None:
    upload = st.file_uploader(
        "A table for this scenario, with a row for each flight",
        key=f"plan-upload-{session.edition}",
        help="Its columns are flight and departure (the take-off, in UTC), and perhaps route and status (flown or "
        "cancelled). A schedule that you downloaded here will do.",
    )
    if not upload:
        return
    reading: dict[str, Any] = {
        "date_order": st.session_state["order-scenario"],
        "encoding": st.session_state["page-scenario"],
    }
    try:
        with st.spinner("Counting the plan"):
            result = evaluate(scenario, uploads.source_of(upload), **reading)
    except InputError as error:
        show_faults(error, "Your work is as it was.")
        return
    session.show(Run(result, session.draft, session.source))
    session.notes = result.scenario.notes[len(scenario.notes) :]
    st.switch_page(script_of("overview"))


def _open_upload(session: Session) -> None:
    upload = st.file_uploader("A zip or a workbook", ["zip", "xlsx"], key=f"saved-upload-{session.edition}")
    with st.container(horizontal=True, width=500):
        order, encoding = uploads.date_order_picker("scenario"), uploads.code_page_picker("scenario")
    if not upload:
        return
    try:
        item, notes = session.workspace.add(uploads.source_of(upload), order, encoding)
    except InputError as error:
        show_faults(error, "Your work is as it was.")
        return
    open_item(session, item)
    session.notes = notes
    st.rerun()
