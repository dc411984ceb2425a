"""The sidebar, which is the same on every page."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.common.paths import SAMPLES
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, zone_choices
from atfm_core.methods import METHODS
from atfm_core.model.problem import Problem, build_problem
from atfm_core.scenario.settings import BETAS, MARGIN_LABELS, Settings
from atfm_core.studies.samples import sample_titles

_BETA_STOPS = [*(np.arange(1, 100) / 100).tolist(), 0.995, 0.999]
_SCHEMA = Settings.model_json_schema()["properties"]
_CHOICE_LABELS = {
    "minute": "At every minute",
    "slot": "At slot starts (the paper)",
    "normal": "A normal curve",
    "empirical": "The fitted history",
    "minutes": "Squared minutes (the paper)",
    "euros": "Euros, by aircraft size",
}
_NOT_IN_EUROS = ("departure_cost", "arrival_cost", "cancellation_cost", "airborne_cost")
_FOLDED_GROUPS = {"separations": "Separations", "windows": "Slots and windows", "costs": "Costs"}


def sidebar(session: Session) -> None:
    with st.sidebar.container(gap="xsmall"):
        _scenario_picker(session)
        _betas(session)
        _margins_picker(session)
        _solve_button(session)
        _distributions(session)
        for group, title in _FOLDED_GROUPS.items():
            with st.expander(title):
                unused = _NOT_IN_EUROS if session.draft.setting("costs") == "euros" else ()
                _number_inputs(session, [name for name in Settings.group(group) if name not in unused])
                if group == "costs":
                    st.caption("Rates in euros go by aircraft size. Give your own under Scenario → Tables → Aircraft.")
        with st.expander("Method"):
            _method_picker(session)
            _number_inputs(session, Settings.group("solver"))
        _zone_picker(session)
        st.button(
            "Reset the settings", on_click=_reset, args=[session], disabled=not session.draft.settings, type="tertiary"
        )


def _reset(session: Session) -> None:
    session.draft = replace(session.draft.afresh, settings={})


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
        # The browser holds the label, so a renamed scenario needs a new widget too.
        **session.controls.bind("scenario", (session.source, labels[session.source]), session.open),
    )


def _zone_picker(session: Session) -> None:
    zones = zone_choices(session.draft.base, session.zone)
    st.selectbox(
        "Show times in",
        zones,
        zones.index(session.zone),
        **session.controls.bind("zone", session.zone, partial(setattr, session, "zone")),
    )


def _betas(session: Session) -> None:
    problem = None
    with suppress(InputError):  # the Solve button says what is wrong
        problem = build_problem(session.draft.scenario)

    def moved(name: str, value: float) -> None:
        session.set(dict.fromkeys(BETAS if st.session_state["together"] else [name], value))

    st.markdown("**How sure of no overload?**")
    stops = sorted(
        {
            *_BETA_STOPS,
            *(session.draft.setting(name) for name in BETAS),
            *(getattr(session.draft.base.settings, name) for name in BETAS),
        }
    )
    for name in BETAS:
        field = Settings.model_fields[name]
        with st.container(gap=None):
            st.select_slider(
                field.title or name,
                stops,
                session.draft.setting(name),
                format_func=lambda beta: f"{100 * beta:g}%",
                help=field.description,
                **session.controls.bind(name, session.draft.setting(name), partial(moved, name)),
            )
            if problem:
                effect = _beta_effect(session, problem, name.removeprefix("beta_"))
                st.container(key=f"beta-effect-{name}").caption(literal(effect))
    st.toggle("Move the three together", key="together")


def _beta_effect(session: Session, problem: Problem, kind: str) -> str:
    """What a β does, in words, to the resource of its kind that most flights file through."""
    resources, network = problem.resources, problem.network
    rows = resources.rows[kind]
    if rows.start == rows.stop:
        return f"There are no {kind}s."
    flights = np.bincount(problem.flights.flow, minlength=len(problem.corridors))
    use = np.zeros(len(network.links))
    for corridor, count in zip(problem.corridors, flights, strict=True):
        use[corridor.filed_route] += count
    owner = {"link": np.arange(len(use)), "sector": network.sector, "waypoint": network.head}[kind]
    counted = (owner >= 0) & (owner < rows.stop - rows.start)
    busiest = rows.start + int(np.bincount(owner[counted], use[counted], minlength=1).argmax())
    limits = resources.limit[busiest]
    if kind == "sector" and problem.spreads:
        if not session.briefing or session.is_stale:
            return "Solving sets each sector's margin."
        limits = session.briefing.limit[busiest]
    usual = np.argsort(limits)[problem.timeline.slots // 2]
    limit, capacity = round(limits[usual], 1), round(resources.capacity[busiest, usual], 1)
    return f"{kind.capitalize()} {resources.names[busiest]}: plan for {limit:g} of {capacity:g}"


def _solve_button(session: Session) -> None:
    problem = ""
    try:
        _ = session.draft.scenario
    except InputError as error:
        problem = str(error)
        st.error(literal(problem))
    st.button("Solve", on_click=session.solve, type="primary", width="stretch", disabled=bool(problem))


def _margins_picker(session: Session) -> None:
    chosen = session.draft.setting("margins")
    st.radio(
        "Sector margins",
        list(MARGIN_LABELS),
        list(MARGIN_LABELS).index(chosen),
        MARGIN_LABELS.__getitem__,
        help="The paper keeps the same number of places free in every sector, all day. Margins from flight errors "
        "follow the flights that are in each sector, and are checked by replay, so the sectors' β holds as promised.",
        **session.controls.bind("margins", chosen, lambda margins: session.set({"margins": margins})),
    )


def _distributions(session: Session) -> None:
    """Those that the chosen margins use. With fixed ones, the flights' errors serve only the replay."""
    is_from_flights, of_flights = session.draft.setting("margins") == "flights", Settings.group("replay")
    if session.draft.setting("error_distribution") == "empirical":
        of_flights = ["departure_error_correlation", "error_distribution"]
    of_resources, stated = Settings.group("distributions"), session.draft.base.uncertainty
    if is_from_flights:
        of_resources = [name for name in of_resources if not name.startswith("sector_volume")]
        stated = stated[stated["kind"] != "sector_volume"]
    with st.expander("Distributions", expanded=True):
        if is_from_flights:
            _number_inputs(session, of_flights)
        if overridden := stated.groupby(["kind", "name"]).ngroups:
            st.caption(f"The scenario's uncertainty table overrides the following for {overridden:,} resources.")
        _number_inputs(session, of_resources, side_by_side=True)  # each μ beside its σ
    if not is_from_flights:
        with st.expander("Errors in the replay"):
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


def _number_inputs(session: Session, names: list[str], side_by_side: bool = False) -> None:
    for position, name in enumerate(names):
        if not (side_by_side and position % 2):
            columns = st.columns(2 if side_by_side else 1, gap="xsmall", vertical_alignment="bottom")
        with columns[position % len(columns)]:
            _number_input(session, name)


def _number_input(session: Session, name: str) -> None:
    field = Settings.model_fields[name]
    schema, whole = _SCHEMA[name], field.annotation is int
    shared: dict[str, Any] = {
        "help": field.description,
        **session.controls.bind(name, session.draft.setting(name), lambda value: session.set({name: value})),
    }
    if choices := schema.get("enum"):
        chosen = choices.index(session.draft.setting(name))
        st.selectbox(field.title or name, choices, chosen, lambda choice: _CHOICE_LABELS.get(choice, choice), **shared)
        return
    number = int if whole else float
    st.number_input(
        field.title or name,
        min_value=number(schema.get("minimum", schema.get("exclusiveMinimum"))),
        max_value=number(schema["maximum"]),
        value=session.draft.setting(name),
        step=1 if whole else 10.0 ** np.floor(np.log10(field.default or 1) - 0.31),
        format=None if whole else "%g",
        **shared,
    )
