"""Following work that goes on in the background, without drawing the whole page until there is news."""

from collections.abc import Callable

import streamlit as st

from atfm_core.dashboard.streamlit_internals import Container


def watch(has_news: Callable[[], bool], seconds: float | None, draw: Callable[[], None] = lambda: None) -> None:
    """Every few `seconds`, draw the page again if it `has_news`, and else only call `draw`.

    Call it when idle too, with no `seconds`: a late look would blank the page if its place were gone.
    """
    is_part_of_the_page = True

    @st.fragment(run_every=seconds)
    def look() -> None:
        # Starting again halfway down the page would lose the press of any button below.
        if seconds and not is_part_of_the_page and has_news():
            st.rerun()
        draw()

    look()
    is_part_of_the_page = False


def live_row(
    has_news: Callable[[], bool], seconds: float, draw: Callable[[], None], stop: Callable[[], None] | None, label: str
) -> Container:
    """A row that is watched while there is work to `stop`, with a button of that `label`."""
    with (row := st.container(horizontal=True, vertical_alignment="center", wrap=False)):
        with st.container():
            watch(has_news, seconds if stop else None, draw)
        if stop:
            st.button(label, on_click=stop, key=label)
    return row
