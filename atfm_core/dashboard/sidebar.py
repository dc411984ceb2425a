"""The sidebar, which is the same on every page."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from atfm_core.common.paths import SAMPLES
from atfm_core.common.wording import counted
from atfm_core.dashboard.help import help_button
from atfm_core.dashboard.navigation import open_scenario_tab
from atfm_core.dashboard.papers_ilp import ilp_switch
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.undoing import reset_settings
from atfm_core.dashboard.widgets import literal, show_error, zone_choices
from atfm_core.methods import METHODS
from atfm_core.planning.margins import MARGINS
from atfm_core.reporting.screen_words import percent
from atfm_core.scenario.setting_words import CHOICE_LABELS
from atfm_core.scenario.settings import BETAS, MARGIN_LABELS, Settings
from atfm_core.studies.samples import sample_titles

_BETA_STOPS = [*(np.arange(1, 100) / 100).tolist(), 0.995, 0.999]
_SCHEMA = Settings.model_json_schema()["properties"]
_CHOICE_LABELS = CHOICE_LABELS | {name: f"{CHOICE_LABELS[name]} (the paper)" for name in ("slot", "minutes")}
_NOT_IN_EUROS = ("departure_cost", "arrival_cost", "cancellation_cost", "airborne_cost")
_GROUPS = {
    "distributions": "Uncertainty",
    "separations": "Separations",
    "windows": "Slots and windows",
    "costs": "Costs",
    "flown": "The flown day",
    "solver": "The solver",
}
_BETA_LABELS = {"beta_sector": "Sectors", "beta_waypoint": "Waypoints", "beta_link": "Links"}
_SHOWN_IN_PERCENT = {"gap": "Gap to prove (%)", "speed_error_sigma": "Speed error σ (% of cruise)"}
_HELP = {  # where a setting's own description speaks of files and their values
    "costs": "The paper's squared minutes of delay; or euros, by the size of each aircraft, with fuel for detours.",
    "error_distribution": "Departure and speed errors follow a normal curve, or the history that was fitted.",
    "gap": "Stop once the plan is proven to be within this of the best possible.",
    "speed_error_sigma": "Standard deviation of a flight's speed.",
}


def sidebar(session: Session) -> None:
    with st.sidebar.container(gap="xsmall"):
        st.caption("Routes and take-off times that keep air traffic within its limits.")
        with st.container(horizontal=True, horizontal_alignment="distribute", gap=None):
            help_button()
            if st.button("Import", icon=":material/upload:", type="tertiary", key="import-own"):
                open_scenario_tab("Import a schedule")
        _scenario_picker(session)
        _waiting_edits(session)
        _betas(session)
        _margins_picker(session)
        _solve_button(session)
        ilp_switch(session)
        _zone_picker(session)
        # Drawn only when open: forty inputs would slow every page down.
        if (settings := st.expander("More settings", key="more-settings", on_change="rerun")).open:
            with settings:
                _more_settings(session)
        if session.draft.settings:
            st.button("Reset the settings", on_click=reset_settings, args=[session], type="tertiary")


def _more_settings(session: Session) -> None:
    group = st.selectbox(
        "Settings for", list(_GROUPS), format_func=_GROUPS.__getitem__, key="settings-group", persist_state="session"
    )
    if group == "distributions":
        _distributions(session)
        return
    if group == "solver":
        _method_picker(session)
    unused = _NOT_IN_EUROS if session.draft.setting("costs") == "euros" else ()
    _number_inputs(session, [name for name in Settings.group(group) if name not in unused])
    if group == "costs":
        st.caption("Rates in euros go by aircraft size. Give your own under Scenario → Tables → Aircraft.")


def _change(session: Session, settings: dict[str, Any]) -> None:
    session.set(settings)
    session.answer()


def _waiting_edits(session: Session) -> None:
    if edits := session.loose.waiting_edits(session.draft.day):
        label = f"{counted(len(edits), 'edited table')} to apply"
        if st.button(label, icon=":material/edit:", type="tertiary", key="waiting-edits"):
            open_scenario_tab("Tables")


def _scenario_picker(session: Session) -> None:
    names = sample_titles() | session.workspace.names("scenario")
    names.setdefault(session.source, session.draft.setting("title"))
    taken = Counter(names.values())
    labels = {
        item: f"{name} ({item[-4:]})" if taken[name] > 1 and item not in SAMPLES else name
        for item, name in names.items()
    }
    st.selectbox(
        "Scenario",
        list(labels),
        index=list(labels).index(session.source),
        format_func=labels.__getitem__,
        **session.controls.bind("scenario", session.source, session.open, labels.__getitem__),
    )


def _zone_picker(session: Session) -> None:
    zones = zone_choices(session.draft.base, session.zone)
    st.selectbox(
        "Time zone",
        zones,
        zones.index(session.zone),
        **session.controls.bind("zone", session.zone, partial(setattr, session, "zone")),
    )


def _betas(session: Session) -> None:
    def moved(name: str, value: float) -> None:
        _change(session, dict.fromkeys(BETAS if st.session_state["together"] else [name], value))

    st.markdown(
        "**How sure of no overload?**",
        help="The confidence (β) that a place stays within its capacity, though flights leave early or late and fly "
        "faster or slower. More confidence keeps more room free, and so costs more delay.",
    )
    stops = sorted(
        {
            *_BETA_STOPS,
            *(session.draft.setting(name) for name in BETAS),
            *(getattr(session.draft.base.settings, name) for name in BETAS),
        }
    )
    for name in BETAS:
        with st.container(gap=None):
            st.select_slider(
                _BETA_LABELS[name],
                stops,
                session.draft.setting(name),
                format_func=percent,
                **session.controls.bind(name, session.draft.setting(name), partial(moved, name)),
            )
            st.container(key=f"beta-effect-{name}").caption(literal(_beta_effect(session, name.removeprefix("beta_"))))
    st.toggle("Move the three together", key="together")


def _beta_effect(session: Session, kind: str) -> str:
    """What a β does, in words, to the place of its kind with the most traffic in the plan on show."""
    if not (briefing := session.briefing):
        return "Solving sets the margins."
    problem, rows = briefing.problem, briefing.problem.resources.rows[kind]
    resources, is_limited = problem.resources, np.isfinite(briefing.problem.resources.capacity[rows]).any(axis=1)
    if not is_limited.any():
        return f"No {kind} has a capacity."
    busiest = rows.start + int(np.where(is_limited, briefing.load[rows].sum(axis=1), -1).argmax())
    beta = f"beta_{kind}"
    if session.draft.setting(beta) != getattr(problem.settings, beta):
        return "Solving sets the new margins."
    usual = np.argsort(briefing.limit[busiest])[problem.timeline.slots // 2]
    limit, capacity = round(briefing.limit[busiest, usual], 1), round(resources.capacity[busiest, usual], 1)
    return f"Plan for {limit:g} of {capacity:g} at {resources.names[busiest].replace('>', ' → ')}"


def _solve_button(session: Session) -> None:
    """It is there only when it has something to do."""
    if fault := session.fault:
        show_error(fault)
    elif session.is_stale and not session.is_being_solved:
        st.button("Solve", on_click=session.solve, type="primary", width="stretch")


def _margins_picker(session: Session) -> None:
    chosen = session.draft.setting("margins")
    st.radio(
        "Sector margins",
        list(MARGIN_LABELS),
        list(MARGIN_LABELS).index(chosen),
        MARGIN_LABELS.__getitem__,
        help="The paper keeps the same number of places free in every sector, all day. Margins from flight errors "
        "follow the flights that are in each sector, and are checked by replay, so the confidence holds as promised.",
        **session.controls.bind("margins", chosen, lambda margins: _change(session, {"margins": margins})),
    )


def _distributions(session: Session) -> None:
    """Those that the chosen margins use. With fixed ones, the flights' errors serve only the replay."""
    margin, of_flights = MARGINS[session.draft.setting("margins")], Settings.group("replay")
    if session.draft.setting("error_distribution") == "empirical":
        of_flights = ["departure_error_correlation", "error_distribution"]
    of_resources = [name for name in Settings.group("distributions") if not name.startswith(margin.unused_errors)]
    stated = session.draft.base.uncertainty
    stated = stated[~stated["kind"].isin(margin.unused_errors)]
    if margin.is_set_by_replay:
        _number_inputs(session, of_flights)
    if overridden := stated.groupby(["kind", "name"]).ngroups:
        st.caption(f"The scenario's uncertainty table overrides the following for {counted(overridden, 'place')}.")
    _number_inputs(session, of_resources)
    if not margin.is_set_by_replay:
        st.caption("With fixed margins, the following serve only the replay.")
        _number_inputs(session, of_flights)


def _method_picker(session: Session) -> None:
    st.selectbox(
        "Method",
        list(METHODS),
        index=list(METHODS).index(session.method),
        format_func=lambda name: METHODS[name].label,
        **session.controls.bind("method", session.method, session.choose_method),
    )
    st.caption(METHODS[session.method].summary)


def _number_inputs(session: Session, names: list[str]) -> None:
    for name in names:
        _number_input(session, name)


def _number_input(session: Session, name: str) -> None:
    field, schema, value = Settings.model_fields[name], _SCHEMA[name], session.draft.setting(name)
    label, scale = _SHOWN_IN_PERCENT.get(name, field.title or name), 100 if name in _SHOWN_IN_PERCENT else 1
    shared: dict[str, Any] = {"help": _HELP.get(name, field.description)}
    if choices := schema.get("enum"):
        shared |= session.controls.bind(name, value, lambda choice: _change(session, {name: choice}))
        st.selectbox(label, choices, choices.index(value), _CHOICE_LABELS.__getitem__, **shared)
        return
    whole = field.annotation is int
    number = int if whole else float
    shown = number(round(value * scale, 12))
    st.number_input(
        label,
        min_value=number(scale * schema.get("minimum", schema.get("exclusiveMinimum"))),
        max_value=number(scale * schema["maximum"]),
        value=shown,
        step=1 if whole else 10.0 ** np.floor(np.log10(scale * field.default or 1) - 0.31),
        format=None if whole else "%g",
        **shared,
        **session.controls.bind(name, shown, lambda typed: _change(session, {name: number(typed / scale)})),
    )
