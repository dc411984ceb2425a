"""Uploading a schedule or a history, and saying how it should be read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from streamlit.typing import UploadedFile

from atfm_core.common.errors import InputError
from atfm_core.common.wording import first_few
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, show_faults, zone_choices
from atfm_core.files.columns import Column
from atfm_core.files.decoding import CODE_PAGES
from atfm_core.files.sources import Source
from atfm_core.importing.schedule.airports import ENDS, AmbiguousCity
from atfm_core.importing.schedule.boards import is_board
from atfm_core.importing.schedule.choices import DURATION_UNITS, ReadingChoices
from atfm_core.importing.schedule.layouts import LOCAL, NEEDED
from atfm_core.importing.schedule.recognition import ScheduleFile, open_schedule
from atfm_core.importing.schedule.world import world

Value = TypeVar("Value")
_PREVIEW_ROWS, _ROWS_SAMPLED = 4, 1000
_DATE_ORDERS: dict[Any, str] = {None: "As the file shows", "dmy": "Day first", "mdy": "Month first"}
_REPEATED_HOURS: dict[Any, str] = {None: "Not chosen", "first": "The first time", "second": "The second time"}
_MOST_COLUMNS_NAMED = 8
KEPT: dict[str, Any] = {"persist_state": "session"}  # for the choices that belong to an upload


@dataclass
class Uploads:
    files: list[Source] = field(default_factory=list)
    edition: int = 0  # it is in the keys of the widgets that belong to these files

    def replace(self, files: list[Source]) -> None:
        self.files, self.edition = files, self.edition + 1


def source_of(upload: UploadedFile) -> Source:
    return Source(upload.name, upload.getvalue())


def kept_uploads(label: str, name: str, *, many: bool = False, help_: str | None = None) -> list[Source]:
    """An uploader whose files outlast a visit to another page, where Streamlit's own would forget them."""
    kept: Uploads = st.session_state.setdefault("uploads", {}).setdefault(name, Uploads())
    key = f"upload-{name}-{kept.edition}"

    def keep() -> None:
        if arrived := st.session_state.get(key):
            kept.replace([*kept.files, *map(source_of, arrived)] if many else [source_of(arrived)])

    with st.container(gap="xxsmall"):
        if many or not kept.files:
            st.file_uploader(label, accept_multiple_files=many, key=key, on_change=keep, help=help_)
        if kept.files:
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                names = literal(", ".join(file.name for file in kept.files))
                st.markdown(f":material/description: **{names}**", width="stretch")
                st.button("Remove", key=f"remove-{name}", on_click=kept.replace, args=[[]], type="tertiary")
    return kept.files


def kept_upload(label: str, name: str, help_: str | None = None) -> Source | None:
    return next(iter(kept_uploads(label, name, help_=help_)), None)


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
        "Dates like 03/04/2026", list(_DATE_ORDERS), format_func=_DATE_ORDERS.__getitem__, key=f"order-{key}", **KEPT
    )


def code_page_picker(key: str) -> str | None:
    return st.selectbox(
        "Code page, if not Unicode", CODE_PAGES, None, placeholder="Guess", key=f"page-{key}", width=190, **KEPT
    )


def schedule_upload(label: str, name: str, help_: str) -> tuple[ScheduleFile, str] | None:
    """The file, and a key for the widgets that belong to it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not (source := kept_upload(label, name, help_)):
            st.session_state.pop(f"remembered-{name}", None)
            return None
        key = f"{name}-{st.session_state['uploads'][name].edition}"
        encoding = code_page_picker(key)
    key += f"-{encoding}"
    try:
        return remembered(name, key, lambda: open_schedule(source, encoding)), key
    except InputError as error:
        show_faults(error, "Your work is as it was.")
        st.stop()


def _columns(file: ScheduleFile, fields: tuple[Column, ...], key: str) -> dict[str, str]:
    """The header of each field. The boxes are shown only if something is missing, or on request."""
    corrections: dict[str, str] = st.session_state.setdefault(f"corrections-{key}", {})
    usual = file.mapping(fields=fields)
    columns = {each.name: corrections.get(each.name, usual.get(each.name, "")) for each in fields}
    labels = {name: name.replace("_", " ") for name in columns}
    found = [f"{labels[name]} from “{header}”" for name, header in columns.items() if header]
    st.caption(literal(f"Read as {file.layout.name}: {first_few(found, _MOST_COLUMNS_NAMED) or 'no column is known'}."))
    is_only_a_board = is_board(usual) and {*usual.values()} >= {*file.headers}
    is_lacking = any(name not in usual for name in NEEDED) and not is_only_a_board
    if not st.toggle("Check or correct the columns", is_lacking, key=f"columns-{key}", **KEPT):
        return columns
    st.dataframe(file.sheet.read(most_rows=_PREVIEW_ROWS).cells, placeholder="")
    choices = ["", *file.headers]
    with st.container(horizontal=True):
        for name, header in columns.items():
            corrections[name] = st.selectbox(
                labels[name].capitalize(),
                choices,
                choices.index(header),
                lambda header: header or "None",
                key=f"column-{name}-{key}",
                width=180,
            )
    return columns | corrections


def reading_form(session: Session, file: ScheduleFile, fields: tuple[Column, ...], key: str) -> ReadingChoices:
    """The column of each field, and the choices that a file may leave open."""
    columns = _columns(file, fields, key)
    found = {name: header for name, header in columns.items() if header}
    is_a_board = is_board(found)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = {
            None: f"As the file says, or {LOCAL if is_a_board else file.layout.zone}",
            LOCAL: "Local to each airport",
        }
        zones = [None, LOCAL, *zone_choices(session.draft.base, "UTC")]
        zone = st.selectbox("Its times are in", zones, format_func=lambda z: words.get(z, z), key=f"zone-{key}", **KEPT)
        order = date_order_picker(key)
        hour: Any = st.selectbox(
            "An hour that the clocks repeat",
            list(_REPEATED_HOURS),
            format_func=_REPEATED_HOURS.__getitem__,
            key=f"hour-{key}",
            **KEPT,
        )
    airport, durations = "", None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if is_a_board or remembered("blank-ends", (key, found), lambda: _has_blank_ends(file, found)):
            airport = st.text_input("The board of", placeholder="An airport's code", width=190, key=f"of-{key}", **KEPT)
        if found.keys() & {"block_minutes", "airborne_minutes"}:
            units = {None: "As the distances show"} | {
                unit: words.capitalize() for unit, words in DURATION_UNITS.items()
            }
            durations = st.selectbox(
                "Durations like 225", list(units), format_func=units.__getitem__, width=260, key=f"unit-{key}", **KEPT
            )
        help_ = "For a file that marks local times with Z or +00:00. They are then local, or in the zone chosen above."
        overrule = st.checkbox("Ignore the offsets that times state", help=help_, key=f"offsets-{key}", **KEPT)
    return ReadingChoices(None, zone, order, hour, columns, airport.strip() or None, overrule, durations, _cities(key))


def _has_blank_ends(file: ScheduleFile, headers: dict[str, str]) -> bool:
    """As a board of both departures and arrivals has, where its own airport would stand."""
    ends = [headers[end] for end in ENDS if end in headers]
    return bool((file.sheet.read(ends, _ROWS_SAMPLED).cells == "").any(axis=None))


def _cities_asked(key: str) -> dict[str, list[str]]:
    asked: dict[str, list[str]] = st.session_state.setdefault(f"cities-{key}", {})
    return asked


def _cities(key: str) -> dict[str, str]:
    """A box for each city that the import has asked about."""
    if not (asked := _cities_asked(key)):
        return {}
    with st.container(horizontal=True):
        answers = {
            name: st.selectbox(
                literal(f"“{name}” is"),
                codes,
                None,
                lambda code: f"{code}: {world()[code].name}",
                placeholder="Choose its airport",
                width=340,
                key=f"city-{name}-{key}",
                **KEPT,
            )
            for name, codes in asked.items()
        }
    return {name: code for name, code in answers.items() if code}


def ask_about_cities(error: InputError, key: str) -> None:
    """Draw the page again if `error` asks about a city that has no box yet."""
    questions = (fault.message.fields for fault in error.faults if isinstance(fault.message, AmbiguousCity))
    if new := {each["name"]: each["codes"] for each in questions if each["name"] not in _cities_asked(key)}:
        _cities_asked(key).update(new)
        st.rerun()
