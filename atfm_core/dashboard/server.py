"""Starting Streamlit."""

import gc
import threading

from streamlit.web import bootstrap

from atfm_core.paths import ROOT, SAMPLES


def serve(address: str, port: int, open_browser: bool) -> None:
    from streamlit import config
    from streamlit.runtime.pages_manager import PagesManager

    # Otherwise a fresh server's first deep link runs its script from pages/ without app.py.
    PagesManager.uses_pages_directory = False
    script = str(ROOT / "app.py")
    config._main_script_path = script  # so that the .streamlit folder beside it is found
    options = {"server_address": address, "server_port": port, "server_headless": not open_browser}
    bootstrap.load_config_options(options)
    threading.Thread(target=_get_ready, daemon=True).start()
    bootstrap.run(script, False, [], options)


def _get_ready() -> None:
    from atfm_core.dashboard.solver_pool import POOL

    POOL.prepare()
    # While the browser is still starting. Plotly loads its parts on first use, so a figure is made and dropped.
    import plotly.graph_objects as go

    from atfm_core.charts import geometry, report, style  # noqa: F401
    from atfm_core.dashboard import session

    for name in SAMPLES:
        session.sample(name)
    geometry.world()
    style.laid_out(go.Figure(go.Scatter()), None, None).to_json()
    gc.freeze()  # Streamlit collects garbage after every run; this spares it a walk through all the libraries
