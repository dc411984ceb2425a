"""Which workspace a visitor gets."""

import os
import tempfile
from pathlib import Path

import platformdirs
import streamlit as st

from atfm_core.studies.workspace import Workspace


def is_private() -> bool:
    return os.environ.get("ATFM_WORKSPACE", "").casefold() == "off"


def visitors_workspace() -> Workspace:
    """The folder that ATFM_WORKSPACE names, or the user's data folder. With `off`, one that goes with the session."""
    if is_private():
        folder = st.session_state["private-folder"] = tempfile.TemporaryDirectory(
            prefix="atfm-", ignore_cleanup_errors=True
        )
        return Workspace(Path(folder.name))
    return Workspace(
        Path(os.environ.get("ATFM_WORKSPACE") or platformdirs.user_data_dir("atfm", appauthor=False)).expanduser()
    )
