"""A scenario as files: download it, edit it elsewhere and bring it back."""

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views import uploads
from atfm_core.dashboard.views.saved_work import open_item
from atfm_core.dashboard.widgets import download, file_stem, show_faults
from atfm_core.files.writing import zip_bytes
from atfm_core.scenario.reading import blank_scenario
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.writing import scenario_files, scenario_workbook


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
