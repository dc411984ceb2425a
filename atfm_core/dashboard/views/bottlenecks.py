"""Where one more place would pay most, with a button that tries it."""

from dataclasses import replace

import streamlit as st

from atfm_core.charts.plan_headings import plan_headings
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, show_table
from atfm_core.planning.impacts import cost_unit
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.explanations import bottlenecks
from atfm_core.reporting.place_names import place_names
from atfm_core.studies.what_ifs.kinds import CapacityChange, ResourceKind

_BUTTONS = 3


def bottleneck_list(session: Session, briefing: Briefing) -> None:
    table, unit = bottlenecks(briefing), cost_unit(briefing.result.scenario)
    if table.empty:
        is_priced = briefing.result.method == "optimal"
        st.info(
            "No limit costs anything here." if is_priced else "Solve with the method Optimal to rank the bottlenecks."
        )
        return

    def try_it(kind: ResourceKind, name: str, words: str) -> None:
        slot_minutes = briefing.problem.timeline.slot_minutes
        what_if = CapacityChange(
            name=f"+1 for {words}", targets=((kind, name),), how="extra", amount=1, slot_minutes=slot_minutes
        )
        with session.reporting():
            session.revise(replace(session.draft, what_ifs=(*session.draft.what_ifs, what_if)))
            st.session_state["tried"] = (
                briefing,
                words,
                table.set_index(["kind", "name"])["estimated_saving"][kind, name],
                session.draft,
            )

    before, words, estimate, draft = st.session_state.get("tried", (None,) * 4)
    if before and draft is session.draft and not session.job and briefing is not before:
        saving = before.result.cost - briefing.result.cost
        st.success(
            f"One more for {literal(words)} saved {saving:,.0f} {unit}; the estimate was {estimate:,.0f}. "
            "It is now a what-if on the Scenario page."
        )
    st.caption(
        "An estimate of what room for one more flight, all day, would take off the plan's cost. Try one to find out."
    )
    names = place_names(briefing.problem)
    places = list(map(names.resource, table["kind"], table["name"]))
    shown = table.assign(place=places).head(8)[["place", "estimated_saving", "slots_that_bind", "tightest_slot"]]
    show_table(shown.round({"estimated_saving": 0}), "Bottlenecks", plan_headings(briefing.result.scenario))
    with st.container(horizontal=True):
        for kind, name in table[["kind", "name"]][table["kind"] != "measure"].to_numpy()[:_BUTTONS]:
            words = names.resource(kind, name)
            st.button(
                f"Try one more for {literal(words)}",
                on_click=try_it,
                args=[kind, name, words],
                disabled=session.is_stale,
            )
