"""What the plan buys on the day as it is flown, against no action and against today's practice."""

import streamlit as st

from atfm_core.charts import flown as charts
from atfm_core.dashboard import shell
from atfm_core.dashboard.navigation import script_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.widgets import headline, literal, show_chart, side_by_side, titled
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.flown_comparison import FLOWN_FIGURES, NO_ACTION, FlownComparison, about_euros
from atfm_core.reporting.place_names import place_names
from atfm_core.risk.flown.flying import WORST_RISK

TAB = "The flown day"
_RISK = FLOWN_FIGURES[WORST_RISK][0]
_FLYING = "Flying the plan, today's practice and no action on the same days…"


def _open_the_tab() -> None:
    st.session_state["compare-tab"] = TAB
    st.switch_page(script_of("compare"))


def flown_lead(session: Session, briefing: Briefing) -> None:
    """For the top of the Overview. A plan for the paper's model gets one sentence, and only if it saves nothing."""
    place, leads = st.container(key="flown-lead", gap="xsmall"), briefing.is_for_the_flown_day
    if not session.has("flown"):
        if leads:
            place.caption(_FLYING if not session.job else "The plan will be flown once it is finished.")
        return
    compared = briefing.flown
    if not leads and not compared.is_no_cheaper_than_no_action:
        return
    with place:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if compared.method != NO_ACTION:
                words = literal(compared.against(NO_ACTION))
                st.markdown(f"**{words}**" if leads else words, width="stretch")
            if st.button(TAB, icon=":material/arrow_forward:", type="tertiary"):
                _open_the_tab()
        if leads:
            _side_by_side(compared)


def _side_by_side(compared: FlownComparison) -> None:
    for column, (method, day) in zip(st.columns(3, gap="xsmall", border=True), compared.flown.items(), strict=False):
        cost, low, high = (day.summary[f"cost_eur{end}"] for end in ("", "_low", "_high"))
        with column.container(gap=None):
            st.markdown(f"{compared.label(method)}: **{about_euros(cost)}** ± €{float(f'{(high - low) / 2:.1g}'):,.0f}")
            st.caption(
                f"{day.summary['slots']:,} slots · worst risk {compared.in_words.loc[_RISK, compared.label(method)]}"
            )


def flown_day(session: Session) -> None:
    briefing = shell.plan_on_show()
    if not session.has("flown"):
        st.info("The plan will be flown once it is finished." if session.job else _FLYING)
        return
    compared = briefing.flown
    first, *others = compared.verdict or ["This is the day with no action."]
    with st.container(gap=None):
        headline(first)
        st.markdown(literal(" ".join([*others, briefing.flown_risk_words])))
    left, right = side_by_side("flown", 30, (3, 2))
    with left:
        titled("A day, on average", compared.table, "flown-figures")
        st.table(compared.in_words.map(literal), border="horizontal")
        st.caption(
            f"Each plan is flown on the same {briefing.flown_draws:,} days. Flights are early or late, wait for their "
            "slots and their aircraft, queue for the runway, and hold or divert. The brackets are 95% intervals. "
            + literal(briefing.result.summary["estimate_note"])
        )
    with right:
        show_chart(charts.minutes_chart(compared), key="flown-minutes")
    left, right = side_by_side("flown-detail", 26)
    with left:
        _holding(briefing, session.zone)
    with right:
        _rotation(briefing)


def _holding(briefing: Briefing, zone: str) -> None:
    if not (airports := charts.holding_airports(briefing.flown)):
        st.info("No flight holds. Give airports their arrival rates under Scenario → Tables, or add a programme.")
        return
    name_of = place_names(briefing.problem).airport
    airport = st.selectbox("Airport, the most holding first", airports, format_func=name_of)
    show_chart(charts.holding_chart(briefing.flown, airport, name_of(airport), zone), key="flown-holding")


def _rotation(briefing: Briefing) -> None:
    day = briefing.flown.flown[briefing.flown.method]
    if not (flights := charts.flights_in_rotations(day)):
        st.info("No aircraft is known to fly twice, so no delay is passed on. Give flights their tails to see that.")
        return
    flight = st.selectbox("Flight, the most delayed by its aircraft first", flights)
    show_chart(charts.rotation_chart(day, flight), key="flown-rotation")
