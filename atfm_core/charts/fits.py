"""Each fit over its histogram, in the dashboard and as a page."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtr

from atfm_core.analysis.calibration.calibration import Calibration
from atfm_core.analysis.calibration.fit import Fit
from atfm_core.charts import style
from atfm_core.charts.pages import render_page
from atfm_core.charts.style import Chart
from atfm_core.io.schedules.rows import counts_by_reason

_MOST_ON_A_PAGE = 60


def fit_chart(fit: Fit) -> Chart:
    normal = np.diff(ndtr((fit.edges - fit.mean) / max(fit.sigma, 1e-9)))
    table = pd.DataFrame({"from": fit.edges[:-1], "to": fit.edges[1:], "share": fit.shares, "normal_share": normal})
    middles = (table["from"] + table["to"]) / 2
    figure = go.Figure(
        [
            go.Bar(x=middles, y=table["share"], name="Empirical", marker_color=style.PLAN),
            go.Scatter(
                x=middles,
                y=normal,
                name=f"{'Stand-in' if fit.basis else 'Normal'}: μ {fit.mean:.3g}, σ {fit.sigma:.3g}",
                mode="lines",
                line={"color": style.LIMIT, "shape": "spline"},
            ),
        ]
    )
    style.laid_out(figure, f"Actual less planned ({fit.unit})", "Share of samples", 280)
    figure.update_layout(bargap=0.05, yaxis={"tickformat": ".0%", "hoverformat": ".2%", "rangemode": "tozero"})
    return Chart(f"{fit.subject} (n = {fit.samples:,})" + f": {fit.basis}" * bool(fit.basis), figure, table)


def fits_html(calibration: Calibration) -> bytes:
    return render_page(
        "fits.html",
        "UTC",
        title=f"{calibration.scenario.settings.title}: fitted uncertainty",
        notes=calibration.scenario.notes,
        fits=calibration.fits,
        left_out=counts_by_reason(calibration.left_out).reset_index(),
        charts=[fit_chart(fit) for fit in calibration.histograms[:_MOST_ON_A_PAGE]],
    )
