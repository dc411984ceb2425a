"""The page's URL carries the sample and the settings, so that it can be shared or refreshed."""

import streamlit as st

from atfm_core.dashboard.session import Session, sample
from atfm_core.errors import InputError
from atfm_core.methods import METHODS
from atfm_core.paths import SAMPLES
from atfm_core.scenario.settings import Settings, expand_beta


def read_address(session: Session) -> list[str]:
    """Set a new session from the URL. Returns what was wrong with it."""
    query, problems = st.query_params.to_dict(), []
    if (name := query.get("sample", session.source)) in SAMPLES:
        session.source, session.base = name, sample(name)
    else:
        problems.append(f"there is no sample called {name!r}.")
    if query.get("method") in METHODS:
        session.method = query["method"]
    wanted = {name: value for name, value in expand_beta(query).items() if name in Settings.model_fields}
    try:
        settings = session.base.settings.changed(wanted)
    except InputError as error:
        return [*problems, *map(str, error.faults)]
    for name in wanted:
        session.set(name, getattr(settings, name))
    return problems


def write_address(session: Session) -> None:
    query = {"sample": session.source} | {name: str(value) for name, value in session.settings.items()}
    if session.method != "optimal":
        query["method"] = session.method
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
