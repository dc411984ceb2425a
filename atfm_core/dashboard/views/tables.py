"""Editing the scenario's tables in place. Edits wait, with their scenario, until they are applied together."""

import secrets
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from atfm_core.charts.headings import describe
from atfm_core.common.errors import InputError
from atfm_core.common.wording import listed
from atfm_core.dashboard.loose_work import LooseWork, TableEdit, is_from_the_record
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.streamlit_internals import with_editors_changes
from atfm_core.dashboard.undoing import discard_table_edits
from atfm_core.dashboard.widgets import show_faults, show_table
from atfm_core.reporting.screen_words import about_the_tables
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.setting_words import TABLE_LABELS

_ROW, _HEIGHT = "#", 400
_FROM_THE_RECORD = (
    "Slots are issued, so **Given slots** comes from the day's record and cannot be edited. To move a flight, use "
    "Schedule → Pin or swap."
)


@dataclass(eq=False)
class _Editor:
    """Its input stays as it is while it is on the screen: feeding its output back would lose every second edit."""

    work: LooseWork
    name: str
    original: pd.DataFrame
    start: pd.DataFrame  # with the edits that were waiting when it was opened, and with row numbers
    edit: TableEdit | None  # the latest that it shows
    key: str = field(default_factory=lambda: f"editor-{secrets.token_hex(4)}")

    def keep(self) -> None:
        """As a callback, since the run that brings an edit may already be drawing another table."""
        if self.key not in st.session_state:
            return
        edited = with_editors_changes(self.start, st.session_state[self.key]).iloc[:, 1:].reset_index(drop=True)
        if edited.equals(self.original):
            self.edit = None
            self.work.table_edits.pop(self.name, None)
        else:
            self.edit = self.work.table_edits[self.name] = TableEdit(self.original, edited)


def table_editor(session: Session) -> None:
    name = st.segmented_control(
        "Table",
        list(TABLES),
        default="flights",
        required=True,
        format_func=TABLE_LABELS.__getitem__,
        key="table",
        persist_state="session",
    )
    if is_from_the_record(str(name), session.draft.day):
        st.info(_FROM_THE_RECORD)
        if not session.fault:
            show_table(session.draft.scenario.allocations, height=_HEIGHT)
    else:
        _grid(session, str(name))
    _apply_or_discard(session)


def _grid(session: Session, name: str) -> None:
    editor = st.session_state["table-editor"] = _editor(session, name)
    st.data_editor(
        editor.start,
        column_config=_columns(name),
        num_rows="dynamic",
        hide_index=True,
        height=_HEIGHT,
        placeholder="",
        key=editor.key,
        on_change=editor.keep,
    )


def _editor(session: Session, name: str) -> _Editor:
    """The one on the screen if it shows what it should, or else a new one."""
    work = session.loose
    edit = work.table_edits.get(name)
    original = edit.original if edit else session.draft.base.tables[name]
    last: _Editor | None = st.session_state.get("table-editor")
    is_on_screen = last and last.key in st.session_state
    if last and is_on_screen and (last.work, last.name, last.edit) == (work, name, edit) and last.original is original:
        return last
    start = (edit.edited if edit else original).copy()
    start.insert(0, _ROW, range(2, len(start) + 2), allow_duplicates=True)  # as in messages, after the header row
    return _Editor(work, name, original, start, edit)


def _columns(name: str) -> dict[str, Any]:
    columns = {_ROW: st.column_config.NumberColumn("Row", disabled=True, pinned=True)}
    for column in TABLES[name].columns:
        label = describe(column.name)[0]
        columns[column.name] = st.column_config.Column(label)
        if column.kind == "time":
            columns[column.name] = st.column_config.DatetimeColumn(f"{label} (UTC)", format="YYYY-MM-DD HH:mm", step=60)
        elif column.choices:
            columns[column.name] = st.column_config.SelectboxColumn(label, options=column.choices)
        elif column.kind == "flag":
            columns[column.name] = st.column_config.CheckboxColumn(label, default=bool(column.default))
    return columns


def _apply_or_discard(session: Session) -> None:
    base, edits = session.draft.base, session.loose.waiting_edits(session.draft.day)
    with st.container(horizontal=True, vertical_alignment="center"):
        applied = st.button("Apply and solve", type="primary")
        st.button("Discard", on_click=discard_table_edits, args=[session], disabled=not edits)
        if edits:
            st.markdown(f"Edits are waiting in {listed([f'**{TABLE_LABELS[name]}**' for name in edits])}.")
    if overtaken := [TABLE_LABELS[name] for name, edit in edits.items() if not edit.original.equals(base.tables[name])]:
        st.warning(
            f"{listed(overtaken)} changed after you began to edit. Applying puts your version in its place; "
            "**Discard** shows the newer one."
        )
    st.caption(
        f"This is the day before what-ifs, with times in UTC as they are stored. A waypoint's or an airport's "
        f"capacity is for {base.settings.slot_minutes} minutes."
    )
    if applied and not edits:
        st.info("No table has been edited.")
    elif applied:
        try:
            tables = {name: edit.edited for name, edit in edits.items()}
            session.revise(replace(session.draft.afresh, base=base.with_tables(**tables)))
        except InputError as error:
            show_faults(error, "Nothing was changed; your edits are still waiting.", about_the_tables)
        else:
            session.loose.table_edits.clear()
            st.rerun()
