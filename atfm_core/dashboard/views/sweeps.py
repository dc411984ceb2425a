"""Watching a sweep, reading its curves and opening one of its plans."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.charts import tradeoffs
from atfm_core.charts.style import Chart
from atfm_core.common.wording import counted
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views.sweep_form import DRAWS, forget_task
from atfm_core.dashboard.views.sweep_task import SweepTask
from atfm_core.dashboard.watching import live_row
from atfm_core.dashboard.widgets import csv_button, headline, show_chart, show_error, show_table, side_by_side
from atfm_core.planning.impacts import cost_unit
from atfm_core.planning.margins import margin_of
from atfm_core.reporting.sweep_findings import finding
from atfm_core.scenario.setting_words import setting_label, value_words
from atfm_core.studies.sweeps.sweep import Sweep
from atfm_core.studies.workspace import Run

_PAPERS_SAMPLE = "grid"
_PAPERS_VALUES = "Those that it states for its own grid of 72 flights, whose timetable it did not publish."
_WHAT_IS_COUNTED = (
    "Each plan is flown on {draws:,} simulated days with the same random errors; bars are 95% intervals. A **sector "
    "overload** is a sector over its capacity in a {slot}-minute period. **Pairs to separate** cross a waypoint less "
    "than {minutes:g} min apart, so that a controller must step in: the paper calls them conflicts. **Pairs over "
    "capacity** are those that arise only because a waypoint has more flights than it can take."
)


def _is_the_papers_day(session: Session) -> bool:
    return session.source == _PAPERS_SAMPLE and session.draft.setting("counting") == "slot"


def papers_figures_button(session: Session) -> None:
    def open_them() -> None:
        session.open(_PAPERS_SAMPLE)
        session.set({"counting": "slot"})
        session.recall_or_solve()
        forget_task()

    if _is_the_papers_day(session):
        st.toggle("Mark the paper's values", True, key="with-paper", persist_state="session", help=_PAPERS_VALUES)
    else:
        help_ = "Opens the grid of 72 flights, counted as the paper counts, and marks the values that the paper states."
        st.button(
            "Reproduce the paper's Fig. 2", on_click=open_them, type="tertiary", icon=":material/article:", help=help_
        )


def sweep_state(session: Session, task: SweepTask) -> None:
    """What the curves say once they are drawn; until then, how far they are or what they would take."""
    sweep, is_busy = task.sweep, task.is_busy
    shown, total = len(sweep.figures), len(sweep.points)

    def has_news() -> bool:
        return len(sweep.figures) != shown or task.done.is_set()

    def progress() -> None:
        if not is_busy:
            return
        task.note_that_it_is_watched()
        words = "Waiting for your own plan" if task.gives_way(session) else "Solving and replaying"
        st.progress(shown / total, "Stopping…" if task.stop.is_set() else f"{words}: {shown} of {total} plans")

    live_row(has_news, 0.5, progress, task.stop.set if is_busy else None, "Stop drawing")
    if task.error:
        show_error(task.error)
    if not is_busy and shown and (words := finding(_table(sweep), sweep.names)):
        headline(words)
    if not is_busy and shown < total:
        st.info(_what_is_left(session, total - shown, total), icon=":material/schedule:")
    if not task.is_of(session):
        st.warning(
            "The scenario has changed since these curves were started. **Draw the curves** brings them up to date."
        )


def _what_is_left(session: Session, left: int, total: int) -> str:
    plans = counted(left, "plan") if left == total else f"{left} more of their {total} plans"
    words = f"These curves show what safety costs in delay. They need {plans}"
    if session.briefing and not session.job:
        minutes = round(left * session.briefing.result.summary["seconds"] / 60)
        words += f", which would take {f'about {minutes} minutes' if minutes > 1 else 'a minute or so'} here"
    return f"{words}. Press **Draw the curves**: you can work on other pages meanwhile, and finished plans are kept."


def _table(sweep: Sweep) -> pd.DataFrame:
    """It has its columns before it has any point, so that the charts can be drawn empty."""
    if (table := sweep.table).empty:
        return pd.DataFrame(columns=[*sweep.names, *tradeoffs.figure_formats(), "short_of_gap"], dtype=float)
    return table.assign(promised_risk=sweep.promises)


def _open_plan(session: Session, task: SweepTask, number: int) -> None:
    with session.reporting():
        result = task.sweep.result(number)
        session.show(Run(result, task.draft.leading_to(result.scenario), task.source))
    st.switch_page(script_of("overview"))


def _pickable(session: Session, task: SweepTask, chart: Chart, key: str) -> None:
    subject = " · ".join([task.sweep.scenario.settings.title, *(what_if.name for what_if in task.draft.active)])
    event: Any = show_chart(replace(chart, subject=subject), key, on_select="rerun", selection_mode="points")
    if numbers := [point["customdata"] for point in event.selection.points if "customdata" in point]:
        _open_plan(session, task, numbers[0])


def sweep_charts(session: Session, task: SweepTask) -> None:
    sweep, table = task.sweep, _table(task.sweep)
    if table.empty and not task.is_busy:
        return
    if len(sweep.names) == 1:
        _curves(session, task, table)
    elif len(table) and "margins" in sweep.names:
        _pickable(session, task, tradeoffs.margins_chart(table, cost_unit(sweep.scenario)), "margins")
    elif len(table):
        _heat_maps(session, task, table)
    if len(table):
        _plan_picker(session, task, table)
        _broken_promises(sweep, table)
    settings = sweep.scenario.settings
    st.caption(_WHAT_IS_COUNTED.format(draws=DRAWS, slot=settings.slot_minutes, minutes=settings.separation_minutes))
    if len(table):
        with (
            details := st.expander("Every plan's figures, and delay against overloads", key="points", on_change="rerun")
        ):
            if details.open:
                _details(session, task, table)


def _curves(session: Session, task: SweepTask, table: pd.DataFrame) -> None:
    (name,) = task.sweep.names
    is_comparable = name == "beta" and _is_the_papers_day(session) and task.source == _PAPERS_SAMPLE
    with_paper = is_comparable and st.session_state.get("with-paper", True)
    span = [point.values[name] for point in task.sweep.points]
    charts = {"safety": tradeoffs.safety_chart, "delay": tradeoffs.delay_chart}
    for column, (key, chart) in zip(side_by_side("curves", 20), charts.items(), strict=True):
        with column:
            _pickable(session, task, chart(table, name, with_paper, span), key)


def _heat_maps(session: Session, task: SweepTask, table: pd.DataFrame) -> None:
    (x, y), unit = task.sweep.names, cost_unit(task.sweep.scenario)
    labels = {name: label for name, (label, _) in tradeoffs.figure_formats(unit).items()}
    firsts = "sector_violations", "mean_departure_delay_minutes"
    for column, first in zip(side_by_side("heat-maps", 20), firsts, strict=True):
        with column:
            figure = st.selectbox("Show", list(labels), [*labels].index(first), labels.__getitem__, key=f"show-{first}")
            _pickable(session, task, tradeoffs.heat_map(table, x, y, figure, unit), f"heat-{first}")


def _plan_picker(session: Session, task: SweepTask, table: pd.DataFrame) -> None:
    """The keyboard's way to a point."""
    labels = tradeoffs.point_labels(table, task.sweep.names).to_dict()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Click a point to open its plan, or choose it:", width="content")
        number = st.selectbox(
            "Open a plan",
            labels,
            None,
            labels.__getitem__,
            key="open-point",
            placeholder=" / ".join(map(setting_label, task.sweep.names)),
            label_visibility="collapsed",
            width=220 * len(task.sweep.names),
        )
    if number is not None:
        _open_plan(session, task, number)


def _details(session: Session, task: SweepTask, table: pd.DataFrame) -> None:
    names, figures = task.sweep.names, tradeoffs.figure_formats(cost_unit(task.sweep.scenario))
    columns = {name: (setting_label(name), "") for name in names} | figures
    columns |= {"promised_risk": ("Promised risk", ".1%"), "short_of_gap": (tradeoffs.UNPROVEN, "")}
    shown = table[list(columns)].assign(**{name: [value_words(name, v) for v in table[name]] for name in names})
    show_table(shown, columns=columns, height="content")
    csv_button("Every figure as CSV", task.sweep.table, "sweep.csv")
    if "margins" not in names:
        _pickable(session, task, tradeoffs.frontier_chart(table, names), "frontier")


def _broken_promises(sweep: Sweep, table: pd.DataFrame) -> None:
    is_fixed = [not margin_of(sweep.points[number].scenario.settings).is_set_by_replay for number in table.index]
    is_broken = (table["worst_sector_overload_probability"] > table["promised_risk"]) & np.array(is_fixed)
    if is_broken.any() and sweep.store.method != "as-filed" and "margins" not in sweep.names:
        st.warning(
            f"In {is_broken.sum()} of these plans a sector is overloaded more often than its confidence promises. "
            "To keep the promise, set **Sector margins** to **From flight errors**."
        )
