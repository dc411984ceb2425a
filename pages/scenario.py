"""What is being planned? Change it, or bring your own."""

from pkgutil import resolve_name

import streamlit as st

from atfm_core.dashboard.session import current

# By name, as the importer's libraries take a second to load and most visits need none of them.
TABS = {
    "What-ifs": "what_ifs.tab:what_if_tab",
    "Tables": "views.tables:table_editor",
    "Import a schedule": "views.imports:import_tab",
    "Fit to history": "views.fitting:fit_tab",
    "Files": "views.scenario_files:files_tab",
    "Saved work": "views.saved_work:saved_work",
}

# Streamlit forgets the open tab on leaving the page, and an import that is half done would seem lost.
st.session_state["last-scenario-tab"] = st.session_state.setdefault(
    "scenario-tab", st.session_state.get("last-scenario-tab", "What-ifs")
)
for tab, name in zip(st.tabs(list(TABS), on_change="rerun", key="scenario-tab"), TABS.values(), strict=True):
    if tab.open:
        with tab:
            resolve_name(f"atfm_core.dashboard.{name}")(current())
