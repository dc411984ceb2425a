"""Two plans side by side: the verdict, who pays, the figures, and then the detail."""

from concurrent.futures import Future, ThreadPoolExecutor

import pandas as pd
import streamlit as st

from atfm_core.charts.comparison import moved_flows, overlay_chart, who_pays_chart
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.plan_headings import plan_headings
from atfm_core.charts.report import report_html
from atfm_core.common.wording import counted
from atfm_core.dashboard import shell
from atfm_core.dashboard.map.maps import show_map
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.views.run_picker import chosen_pair
from atfm_core.dashboard.views.slots import changed_slots
from atfm_core.dashboard.watching import watch
from atfm_core.dashboard.widgets import (
    download,
    headline,
    literal,
    show_chart,
    show_table,
    side_by_side,
    titled,
    with_zone,
)
from atfm_core.planning.impacts import cost_meaning
from atfm_core.reporting.comparison import BETTER, SAME, WORSE, Comparison
from atfm_core.reporting.fairness import GROUPINGS
from atfm_core.reporting.place_names import place_names
from atfm_core.reporting.verdict import verdict
from atfm_core.risk.promise import can_be_cured

_REPLAYS = ThreadPoolExecutor(2, "comparison")
_JUDGEMENTS = {BETTER: ":green[**▼ {}** better]", WORSE: ":red[**▲ {}** worse]", SAME: ":gray[same]", "": ""}


def two_runs(session: Session) -> None:
    on_show, zone = shell.plan_on_show(), session.zone
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not (comparison := chosen_pair(session, on_show)):
            return
        help_ = "One HTML page with this comparison and the plan. It needs no network."
        download(
            "Report", lambda: report_html(comparison.b, zone, comparison), with_zone("report.html", zone), help=help_
        )
    has_risks = comparison.has_risks
    words = verdict(comparison, has_risks)
    with st.container(gap=None):
        headline(words.headline)
        who_pays = f"**{literal(words.who_pays)}** " if words.who_pays else ""
        st.markdown(who_pays + literal(words.figures))
    left, right = side_by_side("verdict", 26)
    with left:
        _who_pays(comparison)
    with right:
        _figures(comparison, has_risks)
        notice = st.container()
    if has_risks and comparison.b.broken_promise:
        cure = " To keep it, set **Sector margins** to **From flight errors**."
        st.warning(comparison.b.broken_promise + (cure if can_be_cured(comparison.b.result) else ""))
    _details(comparison)
    # Replays start last, so as not to slow the page. Those of a preview would only slow the solve.
    is_needed = not has_risks and not (session.provisional and comparison.b is on_show)
    with notice:
        _await(_replays(comparison) if is_needed else None)


def _replays(comparison: Comparison) -> Future:
    kept = st.session_state.get("comparison-replays")
    if not kept or kept[0] is not comparison:
        if kept:
            kept[1].cancel()
        kept = st.session_state["comparison-replays"] = comparison, _REPLAYS.submit(getattr, comparison, "risks")
    return kept[1]


def _await(replays: Future | None) -> None:
    def are_ready() -> bool:
        # `result` raises, so that a failure is told, and not tried again for ever.
        return replays is not None and replays.done() and replays.result() is not None

    def notice() -> None:
        if replays:
            st.caption(":shimmer[Replaying both plans to measure their risk…]")

    watch(are_ready, 0.5 if replays else None, notice)


def _who_pays(comparison: Comparison) -> None:
    if comparison.changed_flights.empty:
        st.info("Every flight does the same in both plans.")
        return
    place, choices = st.container(), comparison.groupings
    grouping = st.segmented_control(
        "Who pays, by",
        choices,
        default=choices[0],
        required=True,
        format_func=GROUPINGS.__getitem__,
        label_visibility="collapsed",
    )
    with place:
        show_chart(who_pays_chart(comparison, str(grouping)), key="who-pays")


def _change_in_words(judgement: str, change: str) -> str:
    if judgement == SAME and change:
        return ":gray[no clear change]"
    return _JUDGEMENTS[judgement].format(change.lstrip("+-"))


def _figures(comparison: Comparison, has_risks: bool) -> None:
    figures = comparison.figures(has_risks)
    changes = list(map(_change_in_words, figures["judgement"], figures["change"]))
    shown = figures[list(comparison.names)].map(literal).assign(Change=changes)
    with st.container(gap="xxsmall"):
        titled("What it costs, and what it buys", figures, "figures")
        st.table(shown.set_axis(figures["figure"].map(literal).tolist()), border="horizontal")
        is_replan = any(len(side.result.scenario.allocations) for side in (comparison.a, comparison.b))
        meaning = cost_meaning(comparison.b.result.scenario)
        if is_replan:
            meaning += " Here it leaves out the changed slots."
        st.caption(
            "Euros are indicative. Risks come from replays.",
            help=f"{literal(comparison.b.result.summary['estimate_note'])} {meaning} The worst risk is that of the "
            "sector and time most often over capacity. A change in risk is not clear if chance could explain it.",
        )


def _details(comparison: Comparison) -> None:
    views = {"What differs": _differences} if comparison.differences else {}
    views |= {
        "Against today's practice": _baselines,
        "Flights that change": _flights,
        "Loads": _loads,
        "Routes": _routes,
    }
    for tab, draw in zip(st.tabs(list(views), on_change="rerun", key="detail-tab"), views.values(), strict=True):
        if tab.open:
            with tab:
                draw(comparison)


def _table(comparison: Comparison, table: pd.DataFrame, title: str, **options: object) -> None:
    show_table(table, title, plan_headings(comparison.b.result.scenario, comparison.names), **options)


def _differences(comparison: Comparison) -> None:
    _table(comparison, comparison.table_of_differences, "Settings and what-ifs that differ")


def _baselines(comparison: Comparison) -> None:
    _table(comparison, comparison.b.against_baselines, "Against today's practice, and against no action")


def _flights(comparison: Comparison) -> None:
    if (flights := comparison.changed_flights).empty:
        st.info("Every flight does the same in both plans.")
        return
    _table(comparison, flights, f"{counted(len(flights), 'flight')} changed, the hardest hit first", height=420)
    changed_slots(comparison)


def _loads(comparison: Comparison) -> None:
    if (shared := comparison.shared_resources).empty:
        st.info("These two plans have no place in common.")
        return
    names = place_names(comparison.b.problem)
    labels = {number: names.resource(kind, name) for number, kind, name in shared.itertuples()}
    resource = st.selectbox("Place", labels, format_func=labels.__getitem__, width=360)
    show_chart(
        overlay_chart(comparison, shared["kind"][resource], shared["name"][resource], current().zone), key="overlay"
    )


def _routes(comparison: Comparison) -> None:
    show_map(Scene(comparison.b), 420, moved_flows(comparison))
