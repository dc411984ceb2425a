"""Pinning a flight, and swapping two slots."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import pandas as pd
import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.common.wording import capitalised
from atfm_core.dashboard import day_actions
from atfm_core.dashboard.entries import choice, entry, moment
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import literal, moment_in_utc
from atfm_core.files.time_zones import in_zone
from atfm_core.operations.freezing import Pin, pins_in
from atfm_core.planning.result import problem_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.screen_words import about_the_tables


def pin_or_swap(session: Session, briefing: Briefing, shown: pd.DataFrame) -> None:
    """`shown` are the rows of the schedule that Find and Only have left."""
    _forms(session, briefing, shown)
    pin_list(session)


def pin_list(session: Session) -> None:
    if pins := session.draft.day.pins:
        st.markdown("**Pinned flights**")
    for flight, (time, route) in pins.items():
        parts = [flight, time and f"{in_zone([time], session.zone)[0]:%b %d, %H:%M} ({session.zone})", route]
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button("Lift the pin", key=f"lift-{flight}", on_click=day_actions.lift_pin, args=[session, flight])
            st.markdown(literal(" · ".join(part for part in parts if part)))


def _forms(session: Session, briefing: Briefing, shown: pd.DataFrame) -> None:
    result, zone = briefing.result, session.zone
    frozen = [] if session.fault else session.draft.scenario.allocations.query("frozen")["flight"]
    movable = result.scenario.flights["flight"][~problem_of(result).flights.fixed]
    movable = movable[~movable.isin(frozen)]
    schedule = result.schedule[result.schedule["flight"].isin(movable)].set_index("flight")
    choices = schedule[schedule.index.isin(shown["flight"])].sort_values("departure_delay_minutes", ascending=False)
    if choices.empty:
        st.info("Every one of these flights is frozen or exempt.")
        return
    clocks = pd.Series(in_zone(schedule["departure"], zone), schedule.index).dt.strftime("%H:%M").fillna("cancelled")
    delays = schedule["departure_delay_minutes"].map(
        lambda minutes: "" if pd.isna(minutes) else f" ({minutes:+.0f} min)"
    )
    words = (
        schedule.index + " · " + schedule["origin"] + " → " + schedule["destination"] + " · " + clocks + delays
    ).to_dict()
    flight: Any = st.selectbox(
        "Flight, the most delayed first", width=520, **choice("flight-to-pin", choices.index, words.__getitem__)
    )
    left, right = st.columns(2)
    with left:
        _pin_form(session, briefing, schedule.loc[flight])
    with right:
        _swap_form(session, schedule, flight, words)


def _attempt(session: Session, fields: str, change: Callable[[], None]) -> None:
    try:
        change()
    except InputError as error:
        st.error(literal(capitalised(about_the_tables(error))))
    else:
        session.loose.forget_entries(fields)
        st.rerun()


def _pin_form(session: Session, briefing: Briefing, row: pd.Series) -> None:
    flight, zone = str(row.name), session.zone
    pinned = session.draft.day.pins.get(flight) or pins_in(briefing.result.scenario.allocations).get(flight, Pin())
    planned = row["scheduled_departure"] if pd.isna(row["departure"]) else row["departure"]
    fields = f"pin-{flight}:"
    planned_day, planned_clock = moment(f"{fields}take-off", planned)
    with st.container(border=True):
        st.markdown("**Pin it**, and let the others make room")
        keeps_time = st.checkbox(
            literal(f"Pin its take-off ({zone})"), **entry(f"{fields}keeps-time", bool(pinned.departure))
        )
        day, clock = st.columns(2)
        date = day.date_input("Day", format="YYYY-MM-DD", label_visibility="collapsed", **planned_day)
        time = clock.time_input("Take-off", step=60, label_visibility="collapsed", **planned_clock)
        keeps_route = st.checkbox("Pin its route", **entry(f"{fields}keeps-route", bool(pinned.route)))
        route = st.text_input("Route", label_visibility="collapsed", **entry(f"{fields}route", row["route"])).strip()
        submitted = st.button("Apply and re-plan", help="Clear both boxes to lift a pin.")
    if submitted:
        take_off = datetime.combine(date, time)
        _attempt(
            session,
            fields,
            lambda: day_actions.pin(
                session, flight, moment_in_utc(take_off, zone) if keeps_time else None, route if keeps_route else ""
            ),
        )


def _swap_form(session: Session, schedule: pd.DataFrame, flight: str, words: dict[str, str]) -> None:
    with st.container(border=True):
        st.markdown("**Swap its slot** with another of its airline")
        own = schedule.loc[flight]
        if not own.get("airline"):
            st.info("This flight has no airline. Name it under Scenario → Tables → Flights.")
            return
        others = schedule[(schedule["airline"] == own["airline"]) & (schedule["status"] == "flown")].drop(
            flight, errors="ignore"
        )
        is_elsewhere, apart = others["destination"] != own["destination"], (others["arrival"] - own["arrival"]).abs()
        others = others[is_elsewhere | (others["arrival"] != own["arrival"])]
        is_elsewhere, apart = is_elsewhere[others.index], apart[others.index]
        nearest = others.assign(is_elsewhere=is_elsewhere, apart=apart).sort_values(["is_elsewhere", "apart"]).index
        other: Any = st.selectbox("With", **choice(f"swap-{flight}", nearest, words.__getitem__))
        st.caption(
            "The two exchange their times at a measure that both pass, or else their landings at one airport, or else "
            "their take-offs. Nobody else moves, and a swap that would break a limit is refused."
        )
        if st.button("Swap the slots", disabled=other is None):
            _attempt(session, "swap-", lambda: day_actions.swap(session, flight, other))
