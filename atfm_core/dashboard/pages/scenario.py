"""What is being planned? Change it, or bring your own."""

import streamlit as st

from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import fitting, imports, saved_work, scenario_files, tables
from atfm_core.dashboard.what_ifs.tab import what_if_tab

TABS = {
    "What-ifs": what_if_tab,
    "Tables": tables.table_editor,
    "Import a schedule": imports.import_tab,
    "Fit to history": fitting.fit_tab,
    "Files": scenario_files.files_tab,
    "Saved work": saved_work.saved_work,
}

session = current()
for tab, draw in zip(st.tabs(list(TABS), on_change="rerun", key="scenario-tab"), TABS.values(), strict=True):
    if tab.open:
        with tab:
            draw(session)
