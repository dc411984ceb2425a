"""What surrounds every page: navigation, the sidebar and the state of the solve."""

import streamlit as st

from atfm_core.analysis.briefing import Briefing
from atfm_core.analysis.result import STATUS_WORDS
from atfm_core.dashboard.address import read_address, write_address
from atfm_core.dashboard.session import Session, current, tab_watcher
from atfm_core.dashboard.sidebar import sidebar
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.dashboard.widgets import literal
from atfm_core.methods import METHODS
from atfm_core.paths import ROOT

PAGES = {
    "overview": "Overview",
    "map": "Map",
    "capacity": "Capacity",
    "tradeoffs": "Trade-offs",
    "schedule": "Schedule",
    "compare": "Compare",
}
_REFRESH_SECONDS = 0.25
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.6rem 2rem 2rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[class*="st-key-beta-effect"] { margin: -0.7rem 0 0.5rem; }
[data-testid="stDeckGlJsonChart"] { border: 1px solid #8b929b55; border-radius: 0.5rem; overflow: hidden; }
</style>"""


def run() -> None:
    st.set_page_config(page_title="atfm", page_icon=ROOT / ".streamlit" / "icon.svg", layout="wide")
    pages = [st.Page(ROOT / "pages" / f"{name}.py", title=title) for name, title in PAGES.items()]
    page = st.navigation(pages, position="top")
    st.html(_STYLE)
    if "session" not in st.session_state:
        st.session_state["session"] = _first_visit()
    session = current()
    session.collect()
    sidebar(session)
    write_address(session)
    with st.container():
        _status(session)
    page.run()


def _first_visit() -> Session:
    session = Session(tab_watcher())
    problems = read_address(session)
    session.solve()
    if problems:
        session.message = "Part of this link was not used: " + " ".join(problems)
    return session


def enter() -> Session:
    """A page's first call. If Streamlit ran the page without app.py, this runs it again inside the shell."""
    if "session" not in st.session_state:
        run()
        st.stop()
    return current()


def plan_on_show() -> Briefing:
    """The first call of a page that needs a plan. If there is none yet, it says so and ends the page."""
    session = enter()
    if session.briefing is None:
        st.info("The plan will appear here in a moment." if session.job else "There is no plan yet. Press **Solve**.")
        st.stop()
    return session.briefing


def _status(session: Session) -> None:
    if session.job:
        _live_progress()
    elif session.briefing:
        _provenance(session, session.briefing)
    if session.message:
        st.error(literal(session.message))
    if session.briefing and not session.job:
        for warning in session.briefing.result.summary["warnings"]:
            st.warning(literal(warning))


def _provenance(session: Session, briefing: Briefing) -> None:
    result = briefing.result
    settings = result.scenario.settings
    gap = f", gap {result.gap:.2%}" if result.gap else ""
    words = (
        f"{settings.title} · β {settings.beta_sector:g} sectors, {settings.beta_waypoint:g} waypoints, "
        f"{settings.beta_link:g} links · {METHODS[result.method].label}: "
        f"{STATUS_WORDS[result.status]}{gap}, {result.summary['seconds']:.1f} s"
    )
    st.caption(literal(words))
    if session.is_stale:
        st.warning("The settings have changed since this plan was solved. Press **Solve** to bring it up to date.")


@st.fragment(run_every=_REFRESH_SECONDS)
def _live_progress() -> None:
    session = current()
    if session.collect() or not (job := session.job):
        st.rerun()
    if place := POOL.place_in_queue(job):
        words = f"Every solver is busy. You are number {place} in the queue."
    else:
        words = "Stopping…" if job.stopping else f"Solving: {job.news.get('progress', 'starting')}"
    if session.briefing:
        words += " · showing a first plan" if session.provisional else " · showing the previous plan"
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(f":shimmer[{literal(words)}]", width="stretch")
        st.button("Stop", on_click=job.stop, help="End the solve and keep its best plan.")
