"""Choosing what a sweep varies, and starting it: by itself where that takes seconds, or on request."""

import re
from contextlib import suppress

import streamlit as st

from atfm_core.common.errors import InputError, message_of
from atfm_core.common.wording import quoted
from atfm_core.dashboard.entries import entry
from atfm_core.dashboard.session import Session, current
from atfm_core.dashboard.views.sweep_task import SweepTask
from atfm_core.dashboard.widgets import literal, show_error
from atfm_core.planning.margins import MARGINS
from atfm_core.scenario.setting_words import is_confidence, is_share, setting_label
from atfm_core.scenario.settings import MARGIN_LABELS, Settings
from atfm_core.studies.sweeps.points import SWEEPABLE
from atfm_core.studies.sweeps.sweep import Sweep

DRAWS = 1000
_BOTH, _MARGINS = "beta_sector beta_waypoint", "margins beta_sector"
_PAIRS = {_BOTH: "Sector and waypoint confidence", _MARGINS: "The kind of sector margin"}
_CHOICES = [*SWEEPABLE[:4], _BOTH, _MARGINS, *SWEEPABLE[4:]]
_CONFIDENCES, _FEW_CONFIDENCES = "5, 15, 25, 35, 50, 65, 75, 85, 90, 95", "50, 70, 80, 90, 95"
_MOST_FLIGHTS_OF_A_QUICK_DAY = 1500
_QUICK_METHODS = ("optimal", "regulations", "fcfs")
_ASKED = "asked-for-sweep"

Vary = dict[str, list[str]]


def is_quick(session: Session) -> bool:
    """Whether a solve takes seconds. Margins from flights take several solves, and a harder search has no such end."""
    setting, usual = session.draft.setting, Settings()
    return (
        len(session.draft.base.flights) <= _MOST_FLIGHTS_OF_A_QUICK_DAY
        and session.method in _QUICK_METHODS
        and not MARGINS[setting("margins")].is_set_by_replay
        and setting("gap") >= usual.gap
        and setting("patience") <= usual.patience
    )


def present_task(session: Session) -> SweepTask | None:
    """The sweep to show. One that nobody asked for follows the scenario; the others stay with their scenario."""
    task: SweepTask | None = st.session_state.get("sweep")
    if task and task.was_asked_for and task.is_busy:
        return task
    if asked := session.loose.entries.get(_ASKED):
        if asked is not task:
            _stop_task()
        task = st.session_state["sweep"] = asked
        return task
    if task and task.is_of(session):
        return task
    try:
        return _replace_task(session, {"beta": _numbers("beta", _usual_values(session, "beta", "beta"))}, False)
    except InputError as error:
        show_error(error)
        return None


def forget_task() -> None:
    current().loose.forget_entries(_ASKED)
    _stop_task()


def _stop_task() -> None:
    if task := st.session_state.pop("sweep", None):
        task.stop.set()


def _replace_task(session: Session, vary: Vary, was_asked_for: bool) -> SweepTask:
    sweep = Sweep(session.draft.afresh.scenario, vary, session.method, DRAWS, session.workspace.folder / "sweeps")
    forget_task()
    task = st.session_state["sweep"] = SweepTask(sweep, session.draft, session.source, was_asked_for)
    if was_asked_for:
        session.loose.entries[_ASKED] = task
    if was_asked_for or is_quick(session):
        task.start(session)
    return task


def sweep_form(session: Session) -> None:
    """Into a horizontal container."""
    choice = st.selectbox("Vary", _CHOICES, format_func=_choice_label, key="vary", persist_state="session", width=240)
    texts = {}
    for name in choice.removeprefix("margins ").split():
        label = "Values" if name == choice else setting_label(name).removesuffix(" (β)")
        usual = _usual_values(session, name, choice)
        texts[name] = st.text_input(
            f"{label} (%)" if is_share(name) else label,
            width=270 if choice != _BOTH else 160,
            **entry(f"values-{choice}-{name}", usual),
        )
    task = st.session_state.get("sweep")
    is_needed = not is_quick(session) and not (task and (task.is_busy or task.sweep.is_finished))
    if not st.button("Draw the curves", type="primary" if is_needed else "secondary"):
        return
    vary = {"margins": list(MARGIN_LABELS)} if choice == _MARGINS else {}
    try:
        _replace_task(session, vary | {name: _numbers(name, text) for name, text in texts.items()}, True)
    except InputError as error:
        message = message_of(error)
        for name in texts:
            message = re.sub(rf"\b{name}\b(?= =| has)", setting_label(name), message)
        st.error(literal(message))


def _choice_label(choice: str) -> str:
    return _PAIRS.get(choice) or setting_label(choice)


def _usual_values(session: Session, name: str, choice: str) -> str:
    if choice in _PAIRS:
        return "70, 80, 85, 90, 95" if choice == _MARGINS else "50, 70, 80, 90"
    if is_confidence(name):
        return _CONFIDENCES if is_quick(session) else _FEW_CONFIDENCES
    now = session.draft.setting(name) * (100 if is_share(name) else 1)
    values = [type(now)(now * share) for share in (0.5, 0.75, 1, 1.5)] if now else [0, 1, 2]
    return ", ".join(f"{value:g}" for value in dict.fromkeys(values))


def _numbers(name: str, text: str) -> list[str]:
    words = re.findall(r"[^\s,;]+", re.sub(r"\s+%", "%", text))
    return [_share(name, word) for word in words] if is_share(name) else words


def _share(name: str, word: str) -> str:
    """Of a percentage. A confidence of `0.9` is the paper's way to write 90%."""
    with suppress(ValueError):
        percent = float(word.removesuffix("%"))
        if is_confidence(name) and 0 < percent < 1 and not word.endswith("%"):
            return word
        if 0 < percent < 100 or (percent in (0, 100) and not is_confidence(name)):
            return f"{percent / 100:.12g}"
    raise InputError(f"{quoted(word)} is not a percentage between 0 and 100, such as 90.")
