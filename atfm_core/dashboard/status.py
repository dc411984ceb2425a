"""The top of every page: which plan is on show, how the solve stands, and what the user should know of either."""

from functools import partial

import streamlit as st

from atfm_core.charts.report import report_html
from atfm_core.common.compiled import is_solver_compiled
from atfm_core.common.wording import counted
from atfm_core.dashboard.day_actions import settled_plan
from atfm_core.dashboard.record_line import record_line
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.dashboard.undoing import plan_afresh, undo_line
from atfm_core.dashboard.watching import live_row
from atfm_core.dashboard.widgets import download, literal, with_zone
from atfm_core.files.time_zones import in_zone
from atfm_core.methods.monitor import COMPILING
from atfm_core.model.taxi import scheduled_take_offs
from atfm_core.operations.freezing import TooLateToChange
from atfm_core.parallel.workers import Job
from atfm_core.planning.impacts import cost_meaning, cost_unit, impact_words
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.screen_words import about_the_tables, on_screen

_REFRESH_SECONDS, _REFRESH_IN_QUEUE_SECONDS = 0.25, 1.5
_FIRST_START = "First start: compiling the solver. This takes about half a minute, and happens only once."


def status(session: Session, follows_previews: bool) -> None:
    job, briefing = session.job, session.briefing
    seconds = _REFRESH_IN_QUEUE_SECONDS if job and POOL.place_in_queue(job) else _REFRESH_SECONDS

    def has_news() -> bool:
        return session.collect(follows_previews) or session.job is not job

    with live_row(has_news, seconds, partial(_status_line, session, job), job.stop if job else None, "Stop"):
        if _is_a_replan(session):
            words = "Forget the slots that this plan started from, and any pins."
            st.button("Plan afresh", on_click=plan_afresh, args=[session], help=words)
        if briefing and not job:
            _details(session, briefing)
    record_line(session)
    undo_line(session)
    if session.is_behind:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning("Another tab has changed this scenario. What you change here will be saved as a copy.")
            st.button("Load the latest", on_click=session.open, args=[session.source])
    if briefing and not job and session.is_stale and not session.revision_on_show:
        st.warning("The settings have changed since this plan was solved. Press **Solve** to bring it up to date.")
    if session.message:
        st.error(literal(on_screen(session.message)))
    for note in session.notes:
        st.info(literal(on_screen(note)))
    for note in () if session.fault or session.revision_on_show else session.draft.scenario.notes:
        if isinstance(note, TooLateToChange):
            st.warning(literal(about_the_tables(note)))
    if briefing and not job:
        for warning in briefing.result.summary["warnings"]:
            st.warning(literal(about_the_tables(warning, session.zone)))


def waiting_words(session: Session) -> str:
    """For a page that has no plan to show yet."""
    if session.method == "optimal" and not is_solver_compiled():
        return "The first plan will appear here once the solver is compiled."
    flights = counted(len(session.draft.base.flights), "flight")
    slow = "" if session.is_quick else " That can take a minute or two."
    return f"Planning {flights}. The first plan will appear here, and better ones will replace it.{slow}"


def _is_a_replan(session: Session) -> bool:
    """From slots that were never issued. Those that were have a line of their own."""
    result = settled_plan(session)
    return bool(result and "moved" in result.summary and not session.draft.day.issued)


def _details(session: Session, briefing: Briefing) -> None:
    figures, scenario = briefing.result.summary, briefing.result.scenario
    with st.popover("Details"):
        with st.container(horizontal=True):
            st.metric(f"Cost ({cost_unit(scenario)})", f"{figures['cost']:,.0f}")
            st.metric("Proven gap", "none" if figures["gap"] is None else f"{figures['gap']:.2%}")
            st.metric("Solved in", f"{figures['seconds']:.1f} s")
        st.caption(f"{cost_meaning(scenario)} No plan is cheaper than this one by more than the gap.")
        st.markdown(literal(f"{impact_words(figures)}."))
        st.caption(literal(figures["estimate_note"]))
        with st.container(horizontal=True):
            report, name = partial(report_html, briefing, session.zone), with_zone("report.html", session.zone)
            download("Report on this plan", report, name, help="One page that needs no network.")
            if session.can_keep_improving:
                words = "Go on searching from this plan, for longer. The plan can only get cheaper."
                st.button("Keep improving", on_click=session.keep_improving, help=words)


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
        st.markdown(f":shimmer[{literal(_progress_words(session, job))}]")
    elif briefing := session.briefing:
        names = [briefing.result.scenario.settings.title, *(what_if.name for what_if in briefing.what_ifs)]
        lines = [" · ".join([*names, briefing.provenance])]
        if _is_a_replan(session):
            lines.append(_replan_in_words(briefing, session.zone))
        st.container(key="plan-line").caption(literal(". ".join(lines)))


def _progress_words(session: Session, job: Job) -> str:
    progress = job.news.get("progress")
    if place := POOL.place_in_queue(job):
        parts = [f"Every solver is busy. You are number {place} in the queue."]
    elif job.stopping:
        parts = ["Stopping…"]
    elif (progress and progress.stage == COMPILING) or (session.method == "optimal" and not is_solver_compiled()):
        parts = [_FIRST_START]
    else:
        parts = [f"Solving: {progress.seconds:.0f} s" if progress else "Solving: starting"]
        if progress and progress.gap is not None:
            parts.append(f"within {progress.gap:.1%} of the best possible")
    if session.briefing:
        parts.append("showing a plan found on the way" if session.provisional else "showing the previous plan")
    return " · ".join(parts)
