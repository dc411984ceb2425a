"""Setting up a sweep, watching it and picking a point."""

import re
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from atfm_core.charts import tradeoffs
from atfm_core.charts.style import Chart
from atfm_core.common.errors import InputError, SolveError
from atfm_core.common.wording import counted
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.dashboard.widgets import csv_button, literal, live_row, show_chart, show_table
from atfm_core.scenario.settings import MARGIN_LABELS
from atfm_core.studies.sweeps.points import SWEEPABLE
from atfm_core.studies.sweeps.sweep import Sweep
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Run

_BOTH = "beta_sector beta_waypoint"
_MARGINS = "margins beta_sector"
_PAIRS = {_BOTH: "β_S × β_W, as a heat map", _MARGINS: "Fixed margins against flight errors"}
_DRAWS = 1000
_TABLE_COLUMNS = [*tradeoffs.FIGURE_LABELS, "promised_risk", "short_of_gap", "seconds"]
_PAPERS_VALUES = "Those that it states for its own grid of 72 flights, whose timetable it did not publish."
_TWO_COUNTS = (
    "A **merging conflict** is a pair of flights that cross a waypoint less than {minutes:g} minutes apart. A flow "
    "plan cannot prevent these where departures stray by more than that; controllers resolve them. **Pairs over "
    "capacity** are the further pairs that arise when more flights cross a waypoint in one slot than it can take. "
    "That is what the waypoints' β guards against."
)


@dataclass(eq=False)
class SweepTask:
    """A sweep that goes on in the background, whichever page its visitor is on."""

    sweep: Sweep
    draft: Draft
    source: str
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    error: str = ""

    def work(self, session: Session) -> None:
        try:
            for _ in self.sweep.run(POOL, lambda: self.stop.is_set() or not session.is_open()):
                pass
        except (InputError, SolveError) as error:
            self.error = str(error)
        finally:
            self.done.set()


def current_task() -> SweepTask | None:
    return st.session_state.get("sweep")


def _usual_values(session: Session, name: str, choice: str) -> str:
    if choice == _MARGINS:
        return "0.7, 0.8, 0.85, 0.9, 0.95"
    if name.startswith("beta"):
        return "0.5, 0.7, 0.8, 0.9" if choice == _BOTH else "0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95"
    now = session.draft.setting(name)
    values = [type(now)(now * share) for share in (0.5, 0.75, 1, 1.5)] if now else [0, 1, 2]
    return ", ".join(f"{value:g}" for value in dict.fromkeys(values))


def _label(choice: str) -> str:
    return _PAIRS.get(choice) or tradeoffs.setting_label(choice)


def sweep_form(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices = [SWEEPABLE[0], _MARGINS, *SWEEPABLE[1:4], _BOTH, *SWEEPABLE[4:]]
        choice = st.selectbox("Vary", choices, format_func=_label, key="vary", persist_state="session", width=270)
        vary = {"margins": list(MARGIN_LABELS)} if choice == _MARGINS else {}
        for name in choice.removeprefix("margins ").split():
            label = "Values" if name == choice else f"Values for {tradeoffs.setting_label(name)}"
            text = st.text_input(
                label,
                _usual_values(session, name, choice),
                key=f"values-{choice}-{name}",
                persist_state="session",
            )
            vary[name] = re.findall(r"[^\s,;]+", text)
        if st.button("Run the sweep", type="primary"):
            _start(session, vary)


def _start(session: Session, vary: dict[str, list[str]]) -> None:
    try:
        sweep = Sweep(session.draft.afresh.scenario, vary, session.method, _DRAWS, session.workspace.folder / "sweeps")
    except InputError as error:
        st.error(literal(error))
        return
    if earlier := current_task():
        earlier.stop.set()
    task = st.session_state["sweep"] = SweepTask(sweep, session.draft, session.source)
    threading.Thread(target=task.work, args=[session], daemon=True).start()


def sweep_progress(task: SweepTask) -> None:
    shown, total, busy = len(task.sweep.figures), len(task.sweep.points), not task.done.is_set()

    def bar() -> None:
        if busy and (len(task.sweep.figures) != shown or task.done.is_set()):
            st.rerun()
        if busy:
            st.progress(shown / total, "Stopping…" if task.stop.is_set() else f"{shown} of {total} points")

    live_row(bar, task.stop.set if busy else None, "Stop the sweep", 0.5)


def sweep_charts(session: Session, task: SweepTask) -> None:
    sweep = task.sweep
    table, names = sweep.table, sweep.names

    def open_point(number: int) -> None:
        with session.reporting():
            result = sweep.result(number)
            session.show(Run(result, task.draft.leading_to(result.scenario), task.source))
        st.switch_page(script_of("overview"))

    def pickable(chart: Chart, key: str) -> None:
        picked: Any = show_chart(chart, key, on_select="rerun", selection_mode="points").selection.points
        if numbers := [point["customdata"] for point in picked if "customdata" in point]:
            open_point(numbers[0])

    st.caption(
        f"{literal(sweep.scenario.settings.title)}: {len(table)} of {len(sweep.points)} points, each replayed "
        f"{_DRAWS:,} times with the same errors. Bars are 95% intervals. **Click a point to open its plan.**"
    )
    if "margins" in names:
        pickable(tradeoffs.margins_chart(table), "margins")
    else:
        _two_charts(table, names, pickable)
        st.caption(_TWO_COUNTS.format(minutes=sweep.scenario.settings.separation_minutes))
        pickable(tradeoffs.frontier_chart(table, names), "frontier")
    table = table.assign(promised_risk=sweep.promises)
    _broken_promises(sweep, table)
    rows = show_table(
        table[[*names, *_TABLE_COLUMNS]].replace({"margins": MARGIN_LABELS}),
        on_select="rerun",
        selection_mode="single-row",
        key="points",
    ).selection.rows
    if rows:
        open_point(int(table.index[rows[0]]))
    csv_button("Sweep as CSV", sweep.table, "sweep.csv")


def _two_charts(table: pd.DataFrame, names: list[str], pickable: Callable[[Chart, str], None]) -> None:
    """Figs. 2a and 2b for one setting, or heat maps for two."""
    with_paper = names == ["beta"] and st.toggle(
        "Mark the paper's values", key="with-paper", persist_state="session", help=_PAPERS_VALUES
    )
    left, right = st.columns(2)
    if len(names) == 1:
        with left:
            pickable(tradeoffs.safety_chart(table, names[0], with_paper), "safety")
        with right:
            pickable(tradeoffs.delay_chart(table, names[0], with_paper), "delay")
        return
    figures, label = list(tradeoffs.FIGURE_LABELS), tradeoffs.FIGURE_LABELS.__getitem__
    for column, first in ((left, "sector_violations"), (right, "mean_arrival_delay_minutes")):
        with column:
            figure = st.selectbox("Colour by", figures, figures.index(first), label, key=f"colour-{first}")
            pickable(tradeoffs.heat_map(table, names[0], names[1], figure), f"heat-{first}")


def _broken_promises(sweep: Sweep, table: pd.DataFrame) -> None:
    is_fixed = [sweep.points[number].scenario.settings.margins == "fixed" for number in table.index]
    is_broken = (table["worst_sector_overload_probability"] > table["promised_risk"]) & np.array(is_fixed)
    if is_broken.any() and sweep.store.method != "as-filed":
        st.warning(
            f"With fixed margins, the replayed risk is above the promise at {counted(is_broken.sum(), 'point')}. "
            "To keep the promise, set **Sector margins** to **From flight errors**."
        )
