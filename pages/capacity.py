"""Where and when does demand pass the limits, and how does the plan stand against them?"""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.session import current
from atfm_core.dashboard.views import capacity
from atfm_core.dashboard.views.bottlenecks import bottleneck_list

briefing, session = shell.plan_on_show(), current()

with st.container(horizontal=True, vertical_alignment="bottom"):
    places = capacity.kind_picker(briefing)
    number = capacity.place_picker(briefing, places)
    if number is None:
        st.info("No flight uses any place. Add flights on the Scenario page.")
        st.stop()
    minutes = capacity.period_picker(briefing, number)
capacity.demand(briefing, number, minutes, session.zone)

titles = ["All places", "Risk in replay", "Where more capacity would pay"]
if briefing.problem.settings.counting == "slot" and briefing.result.method != "as-filed":
    titles.insert(0, "Between the starts of slots")
*between_slots, all_places, risk, bottlenecks = st.tabs(titles, on_change="rerun", key="capacity-tab")
if all_places.open:
    with all_places:
        capacity.all_places(briefing, places, session.zone)
elif risk.open:
    with risk:
        capacity.risk(session, briefing, number)
elif bottlenecks.open:
    with bottlenecks:
        bottleneck_list(session, briefing)
else:
    with between_slots[0]:
        capacity.true_peaks(briefing)
