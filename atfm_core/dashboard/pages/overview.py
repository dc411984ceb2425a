"""What does this plan cost, against doing nothing? Where and when is the trouble?"""

import streamlit as st

from atfm_core.charts.loads import load_chart
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.measures import measure_chart
from atfm_core.charts.report import report_html
from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views.bottlenecks import bottleneck_list
from atfm_core.dashboard.views.maps import show_map
from atfm_core.dashboard.views.promise import promise_notice
from atfm_core.dashboard.widgets import download, literal, show_chart, show_table
from atfm_core.planning.impacts import cost_meaning, cost_unit, impact_words
from atfm_core.planning.result import promised_risk

briefing, session = shell.plan_on_show(), current()
zone = session.zone
figures, scenario = briefing.result.summary, briefing.result.scenario
notice = st.container()

with st.container(horizontal=True, vertical_alignment="center"):
    st.metric(f"Cost ({cost_unit(scenario)})", f"{figures['cost']:,.0f}", help=cost_meaning(scenario))
    st.metric(
        "Proven gap",
        "none" if figures["gap"] is None else f"{figures['gap']:.2%}",
        help="No plan is cheaper than this one by more than this share.",
    )
    st.metric("Delayed", f"{figures['delayed']:,} of {figures['flights']:,}")
    st.metric("Mean ground delay", f"{figures['mean_departure_delay_minutes']:.1f} min")
    st.metric("Rerouted", f"{figures['rerouted']:,}")
    st.metric("Cancelled", f"{figures['cancelled']:,}")
    risk = st.container(width="content")  # filled last, as it waits for the replay
    download("Report", lambda: report_html(briefing, zone), "report.html", help="One HTML page that needs no network.")
st.markdown(literal(impact_words(figures)), help=literal(figures["estimate_note"]))

show_map(Scene(briefing), height=420)
if session.provisional:  # the rest would only take processor time from the solve
    st.stop()

show_table(briefing.against_baselines, "Against today's practice, and against no action")

st.subheader("Where and when is the trouble?")
trouble = briefing.pressure.query("slots_over_as_filed > 0")
for position, measure in enumerate(briefing.pressed_measures[:2]):
    show_chart(
        measure_chart(briefing.problem, measure, briefing.filed_legs, briefing.legs, zone), key=f"measure-{position}"
    )
if trouble.empty and not briefing.pressed_measures:
    st.success("Nowhere: the flights fit every limit as filed. Raise a β to plan with a wider margin.")
elif len(trouble):
    st.caption(
        "Resources that the flights would overload as filed, the worst first. Loads are those of the worst slot."
        + (" A sector's is its expected load." if briefing.problem.spreads else "")
    )
    show_table(trouble.head(8).drop(columns=["excess_as_filed", "slots_full"]), "Overloaded as filed")
    for column, resource in zip(st.columns(2), trouble.index, strict=False):
        with column:
            show_chart(load_chart(briefing, resource, zone), key=f"trouble-{resource}")

st.subheader("Where would more capacity pay?")
bottleneck_list(session, briefing)

worst = briefing.worst_slot
risk.metric(
    "Risk replayed / promised",
    f"{worst.risk:.1%} / {100 * promised_risk(briefing.result):.3g}%",
    help=f"The worst sector slot is overloaded on {worst.low:.1%} to {worst.high:.1%} of days (a 95% interval, from "
    f"{worst.draws:,} replays other than those that found the slot). The promise is 100% less the sectors' β.",
)
with notice:
    promise_notice(session, briefing)
