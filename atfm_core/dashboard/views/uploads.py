"""Uploading a schedule or a history, and saying how it should be read."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st
from streamlit.typing import UploadedFile

from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, show_faults, zone_choices
from atfm_core.files.columns import Column
from atfm_core.files.decoding import CODE_PAGES
from atfm_core.files.sources import Source
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.layouts import ANY_TABLE, LOCAL
from atfm_core.importing.schedule.recognition import ScheduleFile, open_schedule

Value = TypeVar("Value")
_PREVIEW_ROWS = 4
_DATE_ORDERS: dict[Any, str] = {None: "As the file shows", "dmy": "Day first", "mdy": "Month first"}
_REPEATED_HOURS: dict[Any, str] = {None: "Not chosen", "first": "The first time", "second": "The second time"}


def source_of(upload: UploadedFile) -> Source:
    return Source(upload.name, upload.getvalue())


def remembered(name: str, choices: object, work: Callable[[], Value]) -> Value:
    """`work()`, or its InputError, done again only when `choices` change."""
    kept = st.session_state.get(f"remembered-{name}")
    if kept is None or kept[0] != choices:
        try:
            kept = choices, work()
        except InputError as error:
            kept = choices, error
        st.session_state[f"remembered-{name}"] = kept
    if isinstance(kept[1], InputError):
        raise kept[1]
    return kept[1]


def date_order_picker(key: str) -> Any:
    return st.selectbox(
        "Dates like 03/04/2026", list(_DATE_ORDERS), format_func=_DATE_ORDERS.__getitem__, key=f"order-{key}"
    )


def code_page_picker(key: str) -> str | None:
    return st.selectbox(
        "Code page, if not Unicode", CODE_PAGES, None, placeholder="Guess", key=f"page-{key}", width=190
    )


def schedule_upload(label: str, name: str, help_: str) -> tuple[ScheduleFile, str] | None:
    """The file, and a key for the widgets that belong to it."""
    with st.container(horizontal=True):
        upload = st.file_uploader(label, key=f"upload-{name}", help=help_)
        encoding = code_page_picker(name)
    if not upload:
        st.session_state.pop(f"remembered-{name}", None)
        return None
    key = f"{upload.file_id}-{encoding}"
    try:
        return remembered(name, key, lambda: open_schedule(source_of(upload), encoding)), key
    except InputError as error:
        show_faults(error, "Your work is as it was.")
        st.stop()


def reading_form(session: Session, file: ScheduleFile, fields: tuple[Column, ...], key: str) -> ReadingChoices:
    """The first rows, the column of each field, and the choices that a file may leave open."""
    usual, choices, columns = file.mapping(fields=fields), ["", *file.headers], {}
    title = literal(f"Read as {file.layout.name}: check or correct its columns")
    with st.expander(title, expanded=file.layout is ANY_TABLE):
        st.dataframe(file.sheet.read(most_rows=_PREVIEW_ROWS).cells, placeholder="")
        with st.container(horizontal=True):
            for field in fields:
                columns[field.name] = st.selectbox(
                    field.name.replace("_", " ").capitalize(),
                    choices,
                    choices.index(usual.get(field.name, "")),
                    lambda header: header or "None",
                    key=f"column-{field.name}-{key}",
                    width=180,
                )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = {None: f"As the file says, or {file.layout.zone}", LOCAL: "Local to each airport"}
        zones = [None, LOCAL, *zone_choices(session.draft.base, "UTC")]
        zone = st.selectbox("Its times are in", zones, format_func=lambda z: words.get(z, z), key=f"zone-{key}")
        order = date_order_picker(key)
        hour: Any = st.selectbox(
            "An hour that the clocks repeat",
            list(_REPEATED_HOURS),
            format_func=_REPEATED_HOURS.__getitem__,
            key=f"hour-{key}",
        )
    return ReadingChoices(None, zone, order, hour, columns)
