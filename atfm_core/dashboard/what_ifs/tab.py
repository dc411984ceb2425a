"""Adding what-ifs, and switching them on and off."""

from functools import partial

import streamlit as st
from pydantic import ValidationError

from atfm_core.common.errors import InputError
from atfm_core.dashboard.day_actions import change_what_ifs
from atfm_core.dashboard.entries import entry
from atfm_core.dashboard.navigation import open_scenario_tab, script_of
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.undoing import remove_what_if
from atfm_core.dashboard.what_ifs.clock import now_control
from atfm_core.dashboard.what_ifs.event_forms import EVENT_FORMS
from atfm_core.dashboard.what_ifs.measure_forms import MEASURE_FORMS
from atfm_core.dashboard.widgets import literal, show_error, side_by_side
from atfm_core.files.time_zones import in_zone
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlowMeasure, Storm

_FORMS = EVENT_FORMS | MEASURE_FORMS


def what_if_tab(session: Session) -> None:
    form, listing = side_by_side("what-ifs", 17, (3, 2))
    with form:
        _new_what_if(session)
    with listing:
        _what_if_list(session)
        now_control(session)


def open_form(kind: str) -> None:
    """From another page."""
    st.session_state["what-if-wanted"] = kind
    current().loose.forget_entries("where-")  # it opens on the place that was chosen there
    open_scenario_tab("What-ifs")


def _new_what_if(session: Session) -> None:
    try:
        scenario = session.draft.scenario
    except InputError:
        st.info("Mend the problem that the sidebar names first.")
        return
    if scenario.flights.empty:
        st.info("Add flights under Tables first.")
        return
    st.session_state["what-if-kind"] = st.session_state.pop("what-if-wanted", None) or st.session_state.get(
        "what-if-kind", "Capacity"
    )
    kind = st.pills("What if…", list(_FORMS), required=True, key="what-if-kind", wrap=True, persist_state="session")
    with st.container(border=True):
        try:
            build = _FORMS[str(kind)](session, scenario)
        except InputError as error:
            st.info(literal(error))
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            title = st.text_input("Name", placeholder="Optional", max_chars=80, **entry("what-if-name")).strip()
            keeping_slots = bool(session.draft.day.issued) or st.checkbox(
                "Keep slots where possible",
                **entry("keep-slots", True),
                help="Start from the plan on show, and move only the flights that have a reason to. "
                "Without this, the whole day is planned afresh.",
            )
            submitted = st.button("Add and solve", type="primary")
    if submitted:
        try:
            change_what_ifs(session, (*session.draft.what_ifs, build(title)), keeping_slots=keeping_slots)
        except (InputError, ValidationError) as error:
            show_error(error)
        else:
            session.loose.forget_entries("what-if-name")
            st.rerun()


def _what_if_list(session: Session) -> None:
    what_ifs = session.draft.what_ifs

    def remove(position: int) -> None:
        if session.draft.what_ifs == what_ifs:  # not for the second of two clicks
            with session.reporting():
                remove_what_if(session, position)

    def switch(position: int, enabled: bool) -> None:
        if enabled != what_ifs[position].enabled:
            switched = what_ifs[position].model_copy(update={"enabled": enabled})
            with session.reporting():
                change_what_ifs(
                    session, (*what_ifs[:position], switched, *what_ifs[position + 1 :]), keeping_slots=False
                )

    st.markdown("**What-ifs on this scenario**")
    if not what_ifs:
        st.info("None yet. Describe one and press **Add and solve**.")
    for position, what_if in enumerate(what_ifs):
        key = f"{position}-{session.edition}"
        with st.container(border=True, gap=None):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.toggle(
                    literal(what_if.name),
                    what_if.enabled,
                    width="stretch",
                    wrap=True,
                    **session.controls.bind(f"on-{position}", what_if.enabled, partial(switch, position)),
                )
                st.button("Remove", key=f"remove-{key}", on_click=remove, args=[position], type="tertiary")
            if isinstance(what_if, CapacityChange | Storm | FlowMeasure) and what_if.start and what_if.end:
                start, end = in_zone([what_if.start, what_if.end], session.zone)
                st.caption(literal(f"{start:%b %d, %H:%M} to {end:%b %d, %H:%M} ({session.zone})"))
    if session.draft.active:
        st.page_link(script_of("compare"), label="See what it costs, and who is hit", icon=":material/arrow_forward:")
        st.page_link(script_of("map"), label="See it on the map", icon=":material/arrow_forward:")
