"""What is being planned? Change it, or bring your own."""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.views import saved_work, tables, what_ifs

session = shell.enter()
changes, editor, saved = st.tabs(["What-ifs", "Tables", "Saved work"], on_change="rerun", key="scenario-tab")

if changes.open:
    form, listing = changes.columns([3, 2], gap="medium")
    with form:
        what_ifs.new_what_if(session)
    with listing:
        what_ifs.what_if_list(session)
if editor.open:
    with editor:
        tables.table_editor(session)
if saved.open:
    with saved:
        saved_work.upload_saved(session)
        saved_work.saved_work(session)
