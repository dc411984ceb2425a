"""What surrounds every page: navigation, the sidebar and the state of the solve."""

import threading
from pathlib import Path

import streamlit as st

from atfm_core.common.disk import full_disk_words, is_disk_full
from atfm_core.common.memory import OUT_OF_MEMORY, is_out_of_memory
from atfm_core.common.paths import ROOT
from atfm_core.dashboard.address import read_address, write_address
from atfm_core.dashboard.navigation import FOLLOW_PREVIEWS, PAGES, script_of
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.sidebar import sidebar
from atfm_core.dashboard.status import status, waiting_words
from atfm_core.dashboard.storage import visitors_workspace
from atfm_core.dashboard.streamlit_internals import leave_all_containers
from atfm_core.dashboard.widgets import literal
from atfm_core.reporting.briefing import Briefing

_LOOK_AGAIN_SECONDS = 0.4
_HERE = Path(__file__).parent


def run() -> None:
    leave_all_containers()
    try:
        _draw()
    except Exception as error:
        if is_disk_full(error):
            st.error(literal(f"This cannot go on: {full_disk_words(error)}, and load the page again."))
        elif is_out_of_memory(error):
            st.error(literal(OUT_OF_MEMORY))
        else:
            raise


def _draw() -> None:
    st.set_page_config(page_title="atfm", page_icon=ROOT / ".streamlit" / "icon.svg", layout="wide")
    pages = [st.Page(script_of(name), title=title) for name, title in PAGES.items()]
    page = st.navigation(pages, position="top")
    st.html(_HERE / "page.css")
    st.logo(ROOT / ".streamlit" / "logo.svg", size="large", icon_image=ROOT / ".streamlit" / "icon.svg")
    unseen = st.container(key="script")
    unseen.html(f"<script>{(_HERE / 'page.js').read_text()}</script>", unsafe_allow_javascript=True)
    if "session" not in st.session_state:
        st.session_state["session"] = _first_visit()
    session, follows_previews = current(), page.title in FOLLOW_PREVIEWS
    _watch_tab(session.tab_is_open)
    session.collect(follows_previews)
    session.awaited.clear()
    sidebar(session)
    write_address(session)
    was_saving, message = session.is_saving, session.message
    with st.container(key="status", gap="xsmall"):
        status(session, follows_previews)
    page.run()
    if was_saving:  # the plan was drawn first, so a failure to save it is news
        session.finish_saving()
        if session.message != message:
            st.rerun()
    if session.awaited:
        with unseen:
            st.fragment(_draw_again_once_ready, run_every=_LOOK_AGAIN_SECONDS)(session)


@st.cache_resource(scope="session", on_release=threading.Event.clear, show_spinner=False)
def _watch_tab(_is_open: threading.Event) -> threading.Event:
    """Streamlit releases a session's resources when its tab closes. A tab that only lost its line comes here again."""
    _is_open.set()
    return _is_open


def _first_visit() -> Session:
    session = Session(visitors_workspace())
    problems = read_address(session)
    session.tell_how_to_count_by_minute(session.draft.base)
    session.recall_or_solve()
    if problems:
        session.message = "Part of this link was not used: " + " ".join(problems)
    return session


def plan_on_show() -> Briefing:
    """The first call of a page that needs a plan. If there is none yet, it says so and ends the page."""
    session = current()
    if session.briefing is None:
        st.info(waiting_words(session) if session.job else "There is no plan yet. Press **Solve**.")
        st.stop()
    return session.briefing


def _draw_again_once_ready(session: Session) -> None:
    if session.briefing and not all(map(session.briefing.is_preparing, session.awaited)):
        st.rerun()
