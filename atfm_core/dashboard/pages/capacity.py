"""How full is each sector, waypoint, link and airport?"""

import streamlit as st

from atfm_core.charts.loads import KIND_LABELS, fullness_map, load_chart
from atfm_core.charts.measures import measure_chart
from atfm_core.charts.risk import band_chart, overload_chart
from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views.promise import promise_notice
from atfm_core.dashboard.widgets import csv_button, show_chart, show_table

briefing, zone = shell.plan_on_show(), current().zone

heat = st.container()
filed = st.toggle("Show the loads as filed", key="as-filed", persist_state="session")
with heat:
    if len(limited := briefing.pressure.dropna(subset="limit").index[:12].to_numpy()):
        show_chart(fullness_map(briefing, limited, zone, filed), key="fullness")

if briefing.problem.settings.counting == "slot" and briefing.result.method != "as-filed":
    st.subheader("Between the starts of slots")
    if briefing.true_peaks.empty:
        st.success("This plan was checked only at the start of each slot, but it keeps its limits at every minute too.")
    else:
        st.caption(
            "The plan was checked only at the start of each slot. These places pass their limits in between. "
            "To prevent that, set **Limits hold** to **At every minute**, under **Slots and windows**, and solve."
        )
        show_table(briefing.true_peaks, "True peaks over the limit")

if briefing.problem.measures:
    st.subheader("Measures")
    measures = list(dict.fromkeys([*briefing.pressed_measures, *briefing.problem.measures]))
    chosen = st.selectbox(
        "Measure, the most pressed first",
        range(len(measures)),
        format_func=lambda number: measures[number].name,
        width=480,
    )
    show_chart(
        measure_chart(briefing.problem, measures[chosen], briefing.filed_legs, briefing.legs, zone), key="measure"
    )
    st.caption(
        "A rate holds over any such span of minutes, not just over the hours of the clock, and is spread evenly."
    )

st.subheader("One resource")
kinds, names = st.columns([3, 2], vertical_alignment="bottom")
kind = kinds.segmented_control(
    "Kind",
    list(KIND_LABELS),
    default="sector",
    required=True,
    format_func=KIND_LABELS.__getitem__,
    key="kind",
    persist_state="session",
)
pressure = briefing.pressure[briefing.pressure["kind"] == kind]
if pressure.empty:
    st.info("No flight uses a resource of this kind. Choose another kind.")
    st.stop()
name = names.selectbox("Name, the most pressed first", pressure["name"])
resource = briefing.problem.resources.find(str(kind), name)

show_chart(load_chart(briefing, resource, zone), key="load")
if briefing.limits_expected_load(resource):
    st.caption(
        "The **expected load** counts each flight by its chance of being in the sector. The **margin** is the room "
        "that the real load needs above that. It varies with the capacity, and with how surely the flights are inside."
    )
else:
    st.caption("The limit is the capacity less the safety margin that β asks for.")

st.subheader("The risk, in replay")
st.caption(
    f"{briefing.draws:,} days with random departure times, speeds and sector capacities; the same for both plans."
)
if kind == "sector":
    promise_notice(current(), briefing)
    for column, filed in zip(st.columns(2), (False, True), strict=True):
        with column:
            show_chart(band_chart(briefing, resource, zone, filed), key=f"bands-{filed}")
show_chart(overload_chart(briefing, resource, zone), key="overload")

show_table(pressure.drop(columns=["kind", "excess_as_filed"]), f"All {KIND_LABELS[str(kind)].lower()}")
st.caption("Loads, limit and capacity are those of the worst slot as filed.")
csv_button("Every load as CSV", briefing.result.loads, "loads.csv")
