"""Starting Streamlit."""

import gc
import sys
import threading

import streamlit as st

from atfm_core.common.paths import ROOT
from atfm_core.dashboard.streamlit_internals import send_every_visit_through_app


def serve(address: str, port: int, open_browser: bool) -> None:
    script = str(ROOT / "app.py")
    sys.argv = [script]  # Streamlit looks for its .streamlit folder beside the program that was started
    threading.Thread(target=_get_ready, daemon=True).start()
    send_every_visit_through_app()
    st.App(script).run(config={"server.address": address, "server.port": port, "server.headless": not open_browser})


def _get_ready() -> None:
    from atfm_core.dashboard.solver_pool import POOL

    POOL.prepare()
    # While the browser is still starting. Plotly loads its parts on first use, so a figure is made and dropped.
    import plotly.graph_objects as go

    from atfm_core.charts import geometry, report, style  # noqa: F401
    from atfm_core.dashboard.open_scenario import FIRST_SAMPLE
    from atfm_core.studies.samples import sample_draft

    sample_draft(FIRST_SAMPLE)
    geometry.world()
    style.laid_out(go.Figure(go.Scatter()), None, None).to_json()
    gc.freeze()  # Streamlit collects garbage after every run; this spares it a walk through all the libraries
