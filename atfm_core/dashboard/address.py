"""The page's URL carries the scenario and the settings, so that it can be shared or refreshed."""

from dataclasses import replace

import streamlit as st

from atfm_core.common.errors import InputError, message_of
from atfm_core.common.paths import SAMPLES
from atfm_core.dashboard.session import Session
from atfm_core.files.time_zones import is_zone
from atfm_core.methods import METHODS
from atfm_core.scenario.settings import Settings, expand_beta


def read_address(session: Session) -> list[str]:
    """Set a new session from the URL. Returns what was wrong with it."""
    query, problems = st.query_params.to_dict(), []
    source = query.get("scenario") or query.get("sample", session.source)
    try:
        session.take_up(source)
        # An issued day's settings are part of it. Only a link that knows its latest save may leave one out.
        if not session.draft.day.issued or query.get("saved") == _stamp(session):
            session.draft = replace(session.draft, settings={})
    except InputError as error:
        problems.append(message_of(error))
    if (issued := session.draft.day.issued) and "saved" not in query and issued.result.method in METHODS:
        session.method = issued.result.method
    if query.get("method") in METHODS:
        session.method = query["method"]
    if is_zone(query.get("zone", "")):
        session.zone = query["zone"]
    wanted = {name: value for name, value in expand_beta(query).items() if name in Settings.model_fields}
    try:
        settings = session.draft.base.settings.changed({**session.draft.settings, **wanted})
    except InputError as error:
        return [*problems, *(fault.in_full for fault in error.faults)]
    draft = session.draft if "slots" in query else session.draft.afresh
    session.draft = draft.with_settings(settings.model_dump())
    return problems


def write_address(session: Session) -> None:
    query = {"sample" if session.source in SAMPLES else "scenario": session.source}
    query |= {name: str(value) for name, value in session.draft.settings.items()}
    if session.draft.allocations is not None:
        query["slots"] = "kept"
    if session.draft.day.issued:
        query["saved"] = _stamp(session)
    if session.method != "optimal":
        query["method"] = session.method
    if session.zone != "UTC":
        query["zone"] = session.zone
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def _stamp(session: Session) -> str:
    return f"{session.version:%H%M%S%f}" if session.version else ""
