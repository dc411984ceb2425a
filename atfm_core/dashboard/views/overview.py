"""The parts of the Overview."""

from typing import Any

import streamlit as st

from atfm_core.charts.demand import most_pressed_chart
from atfm_core.dashboard.map.maps import overview_map
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import filed_switch, literal, show_chart
from atfm_core.planning.result import promised_risk
from atfm_core.reporting import story as sentences
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.screen_words import percent


def story(session: Session, briefing: Briefing) -> None:
    words = [sentences.without_action(briefing.filed_trouble), sentences.this_plan(briefing)]
    if (
        briefing.result.method not in ("regulations", "as-filed")
        and not briefing.is_for_the_flown_day
        and session.has("todays_practice")
    ):
        words.append(sentences.against_todays_practice(briefing.result.summary, briefing.todays_practice.summary))
    st.container(key="story").markdown(" ".join(words))


def figures(session: Session, briefing: Briefing) -> None:
    """Each with its change from the plan before."""
    now, before = briefing.result.summary, session.plan_before.result.summary if session.plan_before else None

    def figure(label: str, name: str, value: str, change: str = "{:+,}", **options: Any) -> None:
        difference = now[name] - before[name] if before else 0
        delta = change.format(difference) if difference else None
        st.metric(label, value, delta, delta_color="inverse", width="content", **options)

    with st.container(horizontal=True, key="figures", horizontal_alignment="distribute"):
        figure("Delayed", "delayed", f"{now['delayed']:,} of {now['flights']:,}")
        figure("Ground delay", "total_delay_minutes", f"{now['total_delay_minutes']:,} min", "{:+,} min")
        figure("Longest wait", "greatest_delay_minutes", f"{now['greatest_delay_minutes']:,} min", "{:+,} min")
        figure("Cancelled", "cancelled", f"{now['cancelled']:,}")
        euros = now["estimated_cost_eur"]
        change = f"{'+' if before and euros > before['estimated_cost_eur'] else '-'}"
        change += _euros(abs(euros - before["estimated_cost_eur"])) if before else ""
        words = f"What delays, detours and cancellations cost if the day goes as planned. {now['estimate_note']}"
        figure(
            "Planned cost" if briefing.is_for_the_flown_day else "Airlines pay",
            "estimated_cost_eur",
            _euros(euros),
            change,
            help=literal(words),
        )
        _risk(session, briefing)


def _euros(amount: float) -> str:
    """To three figures, as it is an estimate."""
    rounded = float(f"{amount:.3g}")
    return f"€{rounded / 1e6:g}M" if abs(rounded) >= 1e6 else f"€{rounded:,.0f}"


def _risk(session: Session, briefing: Briefing) -> None:
    value, words = "…", "The plan is flown on many days with random errors, to see how often a sector is overloaded."
    if session.has("worst_slot"):
        worst = briefing.worst_slot
        value = f"{worst.risk:.1%}"
        words = (
            f"On {worst.draws:,} replayed days with random errors, the riskiest sector was over its capacity, at its "
            f"riskiest time, on this share of the days (95% interval: {worst.low:.1%} to {worst.high:.1%})."
        )
    promise = f"you allow {percent(round(promised_risk(briefing.result), 9))}"
    st.metric(
        "Risk in replay" if briefing.is_for_the_flown_day else "Risk of overload",
        value,
        delta_description=promise,
        help=words,
        width="content",
    )


def day_map(briefing: Briefing) -> None:
    overview_map(briefing, filed=filed_switch("The map shows the day", "overview-view"), height="stretch")


def most_pressed(briefing: Briefing, zone: str) -> None:
    if chart := most_pressed_chart(briefing, zone):
        show_chart(chart, key="most-pressed", height="stretch")
    else:
        st.info("No place that the flights use has a capacity. Give some under Scenario → Tables.")
