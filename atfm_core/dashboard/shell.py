"""What surrounds every page: navigation, the sidebar and the state of the solve."""

import threading
from functools import partial
from pathlib import Path

import streamlit as st

from atfm_core.common.memory import OUT_OF_MEMORY, is_out_of_memory
from atfm_core.common.paths import ROOT
from atfm_core.common.wording import counted
from atfm_core.dashboard.address import read_address, write_address
from atfm_core.dashboard.navigation import PAGES, script_of
from atfm_core.dashboard.replanning import plan_afresh
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.sidebar import sidebar
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.dashboard.storage import visitors_workspace
from atfm_core.dashboard.streamlit_internals import leave_all_containers
from atfm_core.dashboard.widgets import literal, live_row
from atfm_core.files.time_zones import in_zone
from atfm_core.model.taxi import scheduled_take_offs
from atfm_core.parallel.workers import Job
from atfm_core.studies.briefing import Briefing

_REFRESH_SECONDS, _REFRESH_IN_QUEUE_SECONDS = 0.4, 1.5
_HERE = Path(__file__).parent


def run() -> None:
    leave_all_containers()
    try:
        _draw()
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        st.error(literal(OUT_OF_MEMORY))


def _draw() -> None:
    st.set_page_config(page_title="atfm", page_icon=ROOT / ".streamlit" / "icon.svg", layout="wide")
    pages = [st.Page(script_of(name), title=title) for name, title in PAGES.items()]
    page = st.navigation(pages, position="top")
    st.html(_HERE / "page.css")
    st.container(key="script").html(f"<script>{(_HERE / 'page.js').read_text()}</script>", unsafe_allow_javascript=True)
    if "session" not in st.session_state:
        st.session_state["session"] = _first_visit()
    session = current()
    _watch_tab(session.tab_is_open)
    session.collect()
    sidebar(session)
    write_address(session)
    with st.container():
        _status(session)
    page.run()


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
        st.info("The plan will appear here in a moment." if session.job else "There is no plan yet. Press **Solve**.")
        st.stop()
    return session.briefing


def _status(session: Session) -> None:
    job = session.job
    seconds = _REFRESH_IN_QUEUE_SECONDS if job and POOL.place_in_queue(job) else _REFRESH_SECONDS
    row = live_row(partial(_status_line, session, job), job.stop if job else None, "Stop", seconds)
    if session.can_keep_improving:
        row.button(
            "Keep improving",
            on_click=session.keep_improving,
            help="Go on searching from this plan, for longer. The plan can only get cheaper.",
        )
    if session.briefing and not job and not session.is_stale and "moved" in session.briefing.result.summary:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(literal(_replan_in_words(session.briefing, session.zone)), width="stretch")
            st.button(
                "Plan afresh",
                on_click=plan_afresh,
                args=[session],
                help="Forget the earlier slots, the clock and any pins.",
            )
    if session.briefing and not job and session.is_stale:
        st.warning("The settings have changed since this plan was solved. Press **Solve** to bring it up to date.")
    if session.message:
        st.error(literal(session.message))
    for note in session.notes:
        st.info(literal(note))
    if session.briefing and not session.job:
        for warning in session.briefing.result.summary["warnings"]:
            st.warning(literal(warning))


def _replan_in_words(briefing: Briefing, zone: str) -> str:
    figures, scenario = briefing.result.summary, briefing.result.scenario
    take_offs = scenario.flights["flight"].map(scenario.allocations.set_index("flight")["not_before"])
    until = (take_offs - (scheduled_take_offs(scenario) - scenario.flights["departure"])).dropna()
    words = f"Started from the slots already given: {figures['moved']:,} of {figures['flights']:,} have changed."
    if until.empty:
        return words
    clock = f"{in_zone([until.max()], zone)[0]:%H:%M} ({zone})"
    return f"{words} Frozen, as they leave before {clock}: {counted(figures['frozen'], 'flight')}."


def _status_line(session: Session, job: Job | None) -> None:
    if job:
        _progress(session, job)
    elif briefing := session.briefing:
        names = [briefing.result.scenario.settings.title, *(what_if.name for what_if in briefing.what_ifs)]
        st.caption(literal(" · ".join([*names, briefing.provenance])))


def _progress(session: Session, job: Job) -> None:
    if session.collect() or session.job is not job:
        st.rerun()
    if place := POOL.place_in_queue(job):
        words = f"Every solver is busy. You are number {place} in the queue."
    else:
        words = "Stopping…" if job.stopping else f"Solving: {job.news.get('progress', 'starting')}"
    if session.briefing:
        words += " · showing a first plan" if session.provisional else " · showing the previous plan"
    st.markdown(f":shimmer[{literal(words)}]")
