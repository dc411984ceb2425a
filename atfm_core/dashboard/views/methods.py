"""Table 1: every method on the scenario in the sidebar."""

import threading
from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from atfm_core.charts.plan_headings import plan_headings
from atfm_core.common.errors import InputError
from atfm_core.dashboard.jobs import solve_job
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.dashboard.watching import live_row
from atfm_core.dashboard.widgets import csv_button, literal, show_error, show_table
from atfm_core.methods import METHODS
from atfm_core.methods.optimal.stages import BY_HIGHS
from atfm_core.parallel.workers import Job
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import Result
from atfm_core.planning.summary import STATUS_WORDS
from atfm_core.reporting import published
from atfm_core.reporting.methods_table import methods_table
from atfm_core.reporting.screen_words import on_screen
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.setting_words import confidence_words
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Run, run_id

_PLAINER_NOTES = {
    STATUS_WORDS["optimal"]: "the best possible",
    STATUS_WORDS["gap_reached"]: "as near the best as was asked",
    STATUS_WORDS["stalled"]: "found nothing better",
}
_TWO_GAPS = (
    "A gap is the most that a better plan could still save, as far as any method has proved. **Gap on cost** gives "
    "that as a share of the plan's own cost. **Gap on cancelling all** gives it as a share of what cancelling every "
    "flight would cost."
)
_WHAT_COMPARES = (
    "Set the paper's gaps against **Gap on cancelling all**, since its objective holds a large constant for every "
    "flight. Even so, only their rough size compares: the paper did not publish its flights, it counted by slot on 78 "
    "waypoints, and it ran Gurobi. Its MWIS times leave out building the matrices; ours include everything."
)
_WHAT_HIGHS_DOES = (
    "**Link flow** gives HiGHS the whole problem: the paper's ILP for all flights at once, written in Pyomo. Variables "
    "that prices show to be too dear are left out until the gap needs them. *Solve the paper's ILP* in the sidebar "
    "runs it.\n\n**Optimal**, the default, finds its bound and its plans with its own pricing and search. HiGHS gets "
    "only small integer programs, to combine plans, solve windows of the day and close a proof, and on a large day "
    "these save little or nothing. The other methods do not use HiGHS."
)
_STAGE_COLUMNS = {
    "stage": ("Stage", ""),
    "solver": ("Solved by", ""),
    "runs": ("Runs", ",d"),
    "seconds": ("Time (s)", ".2f"),
    "cost_saved": ("Cost saved", ",.0f"),
    "bound_raised": ("Bound raised", ",.0f"),
}


def methods_side_by_side(session: Session) -> None:
    with st.container():
        _our_methods(session)
    _what_highs_does(session)
    st.markdown("**What the paper reports for its ASEAN days**")
    show_table(published.TABLE_1)
    st.caption(_WHAT_COMPARES)


def _what_highs_does(session: Session) -> None:
    st.markdown("**What HiGHS does**")
    st.markdown(_WHAT_HIGHS_DOES)
    if session.briefing and (stages := session.briefing.result.summary.get("stages")):
        table = pd.DataFrame(stages)
        table["solver"] = ["HiGHS" if stage in BY_HIGHS else "atfm" for stage in table["stage"]]
        st.caption("The stages of the plan on show. Savings count from a first plan, booked flight by flight.")
        show_table(table[list(_STAGE_COLUMNS)], columns=_STAGE_COLUMNS)


def _our_methods(session: Session) -> None:
    jobs: dict[str, Job] = st.session_state.get("method-jobs", {})
    finished = {method: job for method, job in jobs.items() if job.done.is_set()}
    if st.button("Run every method", type="primary", disabled=len(finished) < len(jobs)):
        try:
            scenario = session.draft.afresh.scenario
        except InputError as error:
            show_error(error)
            return
        _run_every_method(session, scenario)
        st.rerun()
    if not jobs and (saved := _saved_results(session)):
        st.caption("These are the saved plans of the sidebar's scenario.")
        scenario = next(iter(saved.values())).scenario
        csv_button("Table as CSV", _show_methods(scenario, {**saved}), "methods.csv")
        return
    if not jobs:
        st.info("Press **Run every method** to solve the sidebar's scenario in each way and see them side by side.")
        return
    left = {method: job for method, job in jobs.items() if method not in finished}
    live_row(
        lambda: any(job.done.is_set() for job in left.values()),
        0.5,
        partial(_progress, left, len(jobs)),
        partial(_stop_all, jobs) if left else None,
        "Stop the methods",
    )
    scenario = next(iter(jobs.values())).arguments[0]
    table = _show_methods(scenario, {method: _outcome(job) for method, job in finished.items()})
    for job in finished.values():
        if job.error:
            st.info(literal(on_screen(job.error)))
    if not left and jobs["link-flow"].error and scenario.settings.counting != "slot":
        again = partial(_run_every_method, session, scenario.with_settings(counting="slot"))
        st.button("Run again, counting by slot as the paper does", on_click=again)
    csv_button("Table as CSV", table, "methods.csv")


def _show_methods(scenario: Scenario, outcomes: dict[str, Result | str]) -> pd.DataFrame:
    table = methods_table(outcomes)
    settings = scenario.settings
    by_slot = ", counted by slot" if settings.counting == "slot" else ""
    st.markdown(f"**{literal(f'{settings.title}, at {confidence_words(settings)}{by_slot}')}**")
    shown = table.assign(method=[METHODS[method].label for method in table["method"]])
    shown["note"] = shown["note"].replace(_PLAINER_NOTES)
    # The rows come one by one, and a column keeps the width that suited the first.
    widths = {
        "method": st.column_config.Column("Method", width=165, pinned=True),
        "note": st.column_config.Column("Note", width=215),
    }
    show_table(shown.drop(columns="mean_arrival_delay_minutes"), columns=plan_headings(scenario), column_config=widths)
    st.caption(_TWO_GAPS)
    if margin_of(settings).is_set_by_replay:
        st.caption("With margins from flight errors, each method's plan sets its own limits, so the gaps are rough.")
    return table


def _saved_results(session: Session) -> dict[str, Result]:
    """For a new tab. It takes two to compare."""
    with suppress(InputError):
        items = {method: run_id(session.draft.afresh.scenario, method) for method in METHODS}
        saved = {method: item for method, item in items.items() if session.workspace.has(item)}
        kept = st.session_state.get("saved-methods")
        if not kept or kept[0] != saved:
            runs = {method: session.workspace.open_run(item) for method, item in saved.items() if len(saved) > 1}
            kept = st.session_state["saved-methods"] = saved, {method: run.result for method, run in runs.items()}
        return kept[1]
    return {}


def _save_when_done(session: Session, jobs: list[Job], draft: Draft, source: str) -> None:
    """A plan that is saved already stays, as it may have been improved or issued."""
    for job in jobs:
        job.done.wait()
        with suppress(InputError):  # the table is still on show
            if job.value and not job.stopping:
                run = Run(job.value, draft.leading_to(job.value.scenario), source)
                if not session.workspace.has(run.id):
                    session.workspace.save_run(run)


def _run_every_method(session: Session, scenario: Scenario) -> None:
    jobs = st.session_state["method-jobs"] = {
        method: POOL.submit(Job(solve_job, (scenario, method, None), session.is_open, background=True))
        for method in METHODS
    }
    to_save = session, list(jobs.values()), session.draft.afresh, session.source
    threading.Thread(target=_save_when_done, args=to_save, daemon=True).start()


def _outcome(job: Job) -> Result | str:
    """A solver that was slow to stop leaves its last preview. One that refused leaves a sketch, which is no result."""
    return "no plan" if job.error else job.value or job.news.get("preview") or "stopped"


def _stop_all(jobs: dict[str, Job]) -> None:
    for job in jobs.values():
        job.stop()


def _progress(left: dict[str, Job], total: int) -> None:
    if left:
        method, job = next(iter(left.items()))
        st.progress(1 - len(left) / total, f"{METHODS[method].label}: {job.news.get('progress', 'waiting')}")
