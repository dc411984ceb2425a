"""Two runs side by side."""

import streamlit as st

from atfm_core.charts.comparison import moved_flows, overlay_chart
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.report import report_html
from atfm_core.common.errors import InputError
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.views.maps import show_map
from atfm_core.dashboard.views.slots import changed_slots
from atfm_core.dashboard.widgets import download, literal, show_chart, show_table
from atfm_core.risk.promise import can_be_cured
from atfm_core.studies.comparison import Comparison
from atfm_core.studies.fairness import GROUPINGS


def _chosen_pair(session: Session) -> Comparison | None:
    """By default, the plan on show against the one before it."""
    session.finish_saving()
    names = session.workspace.names("run")
    if len(names) < 2:
        st.info("There is nothing to compare yet. Move a β or add a what-if on the Scenario page, and solve again.")
        return None
    items = list(dict.fromkeys([*(item for item in session.history[::-1] if item in names), *names]))
    repeated = [name for name in names.values() if list(names.values()).count(name) > 1]
    labels = {item: f"{name} ({item[-4:]})" if name in repeated else name for item, name in names.items()}
    left, right = st.columns(2)
    a = left.selectbox("A: before", items, 1, labels.__getitem__, key=f"run-a-{items[:2]}", persist_state="session")
    b = right.selectbox("B: after", items, 0, labels.__getitem__, key=f"run-b-{items[:2]}", persist_state="session")
    try:
        pair = session.briefing_of(a), session.briefing_of(b)
    except InputError as error:
        st.error(literal(error))
        return None
    kept = st.session_state.get("comparison")
    if not kept or (kept.a, kept.b) != pair:
        st.session_state["comparison"] = Comparison(*pair)
    return st.session_state["comparison"]


def two_runs(session: Session) -> None:
    if not (comparison := _chosen_pair(session)):
        return
    zone = session.zone
    for run, briefing in (("A", comparison.a), ("B", comparison.b)):
        if briefing.broken_promise:
            cure = (
                " To keep it, set **Sector margins** to **From flight errors**."
                if can_be_cured(briefing.result)
                else ""
            )
            st.warning(f"**{run}:** {briefing.broken_promise}{cure}")
    left, right = st.columns(2)
    with left:
        show_table(comparison.figures, "What it costs, and what it buys", height="content")
        if any(len(side.result.scenario.allocations) for side in (comparison.a, comparison.b)):
            st.caption("Costs on this page leave out what a re-plan pays for changing slots.")
    with right:
        if comparison.differences.empty:
            st.info("These two have the same scenario and settings.")
        else:
            show_table(comparison.differences, "What differs")
        download(
            "Report on B against A", lambda: report_html(comparison.b, zone, comparison), "report.html", type="primary"
        )

    if comparison.changed_flights.empty:
        st.success("Every flight does the same in both.")
    else:
        st.subheader("Who is hit")
        grouping = st.segmented_control(
            "By",
            comparison.groupings,
            default=comparison.groupings[0],
            required=True,
            format_func=GROUPINGS.__getitem__,
        )
        hit = comparison.who_is_hit(str(grouping))
        show_table(hit, "B less A", height=250 if len(hit) > 6 else "content")
        show_table(comparison.changed_flights, f"{len(comparison.changed_flights):,} flights changed", height=300)
        changed_slots(comparison)

    if len(shared := comparison.shared_resources):
        st.subheader("Loads")
        resource = st.selectbox(
            "Resource", shared.index, format_func=comparison.b.problem.resources.describe, width=320
        )
        show_chart(overlay_chart(comparison, shared["kind"][resource], shared["name"][resource], zone), key="overlay")
    st.subheader("Flows that moved from A to B")
    show_map(Scene(comparison.b), 420, moved_flows(comparison))
