"""What a newcomer needs to read the pages, without leaving them."""

from pathlib import Path

import streamlit as st


def help_button() -> None:
    with st.popover("How it works", icon=":material/help:", type="tertiary"):
        st.markdown(Path(__file__).with_name("help.md").read_text("utf-8"))
