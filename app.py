"""The dashboard's entry point. Start it with `atfm dashboard` or `streamlit run app.py`."""

import streamlit as st

from atfm_core.dashboard.streamlit_internals import send_every_visit_through_app

if __name__ == "__main__":  # each time that Streamlit draws a page
    from atfm_core.dashboard import shell

    shell.run()
else:  # once, before the first visit: `streamlit run` imports a file that names an `st.App`, and serves that
    send_every_visit_through_app()
    app = st.App(__file__)
