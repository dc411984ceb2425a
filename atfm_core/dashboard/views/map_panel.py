"""The panel beside the map: the load of the chosen place and the what-ifs to try there, or a storm being placed."""

import streamlit as st

from atfm_core.charts.demand import demand_chart, telling_period, worst_hour_words
from atfm_core.common.errors import InputError
from atfm_core.dashboard.day_actions import change_what_ifs
from atfm_core.dashboard.map.spot import Place, Spot, choose
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.what_ifs.storm_form import named, storm_inputs
from atfm_core.dashboard.what_ifs.tab import open_form
from atfm_core.dashboard.widgets import literal, show_chart, show_error
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.trouble import place_of
from atfm_core.studies.what_ifs.kinds import Storm

_WHAT_IFS = {
    "sector": ("Capacity", "Regulation", "Closure"),
    "airport": ("Ground delay programme", "Ground stop", "Minimum departure interval", "Capacity"),
    "waypoint": ("Minutes in trail", "Capacity", "Closure"),
    "link": ("Capacity", "Closure"),
}


def is_placing() -> bool:
    return st.session_state.get("is-placing-a-storm", False)


def set_placing(is_on: bool) -> None:
    st.session_state["is-placing-a-storm"] = is_on


def _close() -> None:
    set_placing(False)
    choose(None)


def _heading(words: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{literal(words)}**", width="stretch")
        st.button("Close", on_click=_close, type="tertiary")


def spot_panel(session: Session, briefing: Briefing, spot: Spot) -> None:
    _heading(spot.place.words(briefing.problem) if spot.place else "Open sky")
    with st.container(horizontal=True, gap="xxsmall", vertical_alignment="center", key="what-if-here"):
        st.markdown("What if:", width="content")
        st.button("Storm", on_click=set_placing, args=[True])
        for kind in _WHAT_IFS[spot.place.kind] if spot.place else ():
            if st.button(kind):
                open_form(kind)
    if spot.place:
        _load(briefing, spot.place, session.zone)


def _load(briefing: Briefing, place: Place, zone: str) -> None:
    """Against the most pressed of the place's limits."""
    problem, limits = briefing.problem, briefing.limits
    own = place_of(problem, place.resources(problem)[0])
    number = next((each for each in limits.index[limits["kind"] == place.kind] if place_of(problem, each) == own), None)
    if number is None:
        st.info("No flight uses it, as filed or as planned.")
        return
    show_chart(demand_chart(briefing, number, zone, telling_period(briefing, number), 270), key="picked")
    st.caption(worst_hour_words(briefing, number, zone))


def storm_panel(session: Session) -> Storm | None:
    _heading("A storm")
    storm = storm_inputs(session, session.draft.scenario)
    if st.button("Add and solve", type="primary"):
        try:
            what_ifs = (*session.draft.what_ifs, named(storm, session.draft.scenario))
            change_what_ifs(session, what_ifs, keeping_slots=True)
        except InputError as error:
            show_error(error)
        else:
            _close()
            st.rerun()
    return storm
