"""Editing the scenario's tables in place."""

from dataclasses import replace

import streamlit as st

from atfm_core.charts.headings import describe
from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import show_faults
from atfm_core.reporting.screen_words import about_the_tables
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.setting_words import TABLE_LABELS


def table_editor(session: Session) -> None:
    name = str(
        st.segmented_control(
            "Table", list(TABLES), default="flights", required=True, format_func=TABLE_LABELS.__getitem__, key="table"
        )
    )
    base, columns = session.draft.base, {}
    table = base.tables[name]
    for column in TABLES[name].columns:
        label = describe(column.name)[0]
        columns[column.name] = st.column_config.Column(label)
        if column.kind == "time":
            columns[column.name] = st.column_config.DatetimeColumn(f"{label} (UTC)", format="YYYY-MM-DD HH:mm", step=60)
        elif column.choices:
            columns[column.name] = st.column_config.SelectboxColumn(label, options=column.choices)
        elif column.kind == "flag":
            columns[column.name] = st.column_config.CheckboxColumn(label, default=bool(column.default))
    numbered = table.copy()
    numbered.insert(0, "#", range(2, len(table) + 2), allow_duplicates=True)  # as in messages, after the header row
    columns["#"] = st.column_config.NumberColumn("Row", disabled=True, pinned=True)
    with st.form(f"edit-{name}", border=False):
        # The editor's input stays as it is until Apply: feeding its output back would lose every second edit.
        edited = st.data_editor(
            numbered,
            column_config=columns,
            num_rows="dynamic",
            hide_index=True,
            height=400,
            placeholder="",
            key=f"editor-{name}-{session.edition}",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            applied = st.form_submit_button("Apply and solve", type="primary")
            st.caption(
                f"This is the day before what-ifs, with times in UTC as they are stored. A waypoint's or an airport's "
                f"capacity is for {base.settings.slot_minutes} minutes."
            )
    if applied:
        try:
            session.revise(replace(session.draft.afresh, base=base.with_tables(**{name: edited.iloc[:, 1:]})))
        except InputError as error:
            show_faults(error, "Nothing was changed; your edits are still in the table.", about_the_tables)
        else:
            st.rerun()
