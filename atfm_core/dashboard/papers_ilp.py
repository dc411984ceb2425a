"""One click from the sidebar to the paper's ILP, and one back."""

import streamlit as st

from atfm_core.dashboard.session import Session

_ILP, _DEFAULT = "link-flow", "optimal"
_AS_IN_THE_PAPER = {"counting": "slot", "margins": "fixed"}
_BEFORE = "before-the-ilp"


def ilp_switch(session: Session) -> None:
    if session.method == _ILP:
        label, switch, words = "Back to the default method", _back, "With the counting and margins that you had."
    else:
        label, switch = "Solve the paper's ILP", _to_the_ilp
        words = "HiGHS gets the whole problem, counted by slot and with fixed margins, as in the paper. It is slower."
    st.button(
        label,
        help=words,
        on_click=switch,
        args=[session],
        key="papers-ilp",
        type="tertiary",
        icon=":material/swap_horiz:",
    )


def _to_the_ilp(session: Session) -> None:
    st.session_state[_BEFORE] = session.source, {name: session.draft.setting(name) for name in _AS_IN_THE_PAPER}
    _solve_with(session, _ILP, _AS_IN_THE_PAPER)


def _back(session: Session) -> None:
    """After a reload, or in another scenario, it is back to the scenario's own settings."""
    source, settings = st.session_state.pop(_BEFORE, (None, {}))
    if source != session.source:
        settings = {name: getattr(session.draft.base.settings, name) for name in _AS_IN_THE_PAPER}
    _solve_with(session, _DEFAULT, settings)


def _solve_with(session: Session, method: str, settings: dict[str, str]) -> None:
    session.set(settings)
    session.method, session.message = method, ""
    session.recall_or_solve()
