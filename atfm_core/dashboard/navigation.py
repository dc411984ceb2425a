"""The pages, in their order. A page is the script of its name in `pages/`."""

from pathlib import Path

import streamlit as st

from atfm_core.common.paths import ROOT

PAGES = {
    "overview": "Overview",
    "map": "Map",
    "capacity": "Capacity",
    "tradeoffs": "Trade-offs",
    "schedule": "Schedule",
    "compare": "Compare",
    "scenario": "Scenario",
}
# These show each better plan of a solve as it comes. On the others, a page drawn again would get in the way of work.
FOLLOW_PREVIEWS = ("Overview", "Capacity")


def script_of(page: str) -> Path:
    return ROOT / "pages" / f"{page}.py"


def open_scenario_tab(title: str) -> None:
    st.session_state["scenario-tab"] = title
    st.switch_page(script_of("scenario"))
