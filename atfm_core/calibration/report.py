"""Each fit over its histogram, in the dashboard and as a page."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtr

from atfm_core.calibration.fit import Fit
from atfm_core.charts import style
from atfm_core.charts.html_pages import render_page
from atfm_core.charts.style import Chart
from atfm_core.importing.schedule.rows import counts_by_reason
from atfm_core.scenario.scenario import Scenario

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
    title = f"{fit.subject} (n = {fit.samples:,})"
    return Chart(f"{title}: {fit.basis}" if fit.basis else title, figure, table)


def fits_table(fits: list[Fit]) -> pd.DataFrame:
    names = ("subject", "unit", "samples", "mean", "sigma", "basis")
    return pd.DataFrame([[getattr(fit, name) for name in names] for fit in fits], columns=names)


def fits_html(scenario: Scenario, fits: list[Fit], left_out: pd.DataFrame) -> bytes:
    return render_page(
        "fits.html",
        "UTC",
        title=f"{scenario.settings.title}: fitted uncertainty",
        notes=scenario.notes,
        fits=fits_table(fits),
        left_out=counts_by_reason(left_out).reset_index(),
        charts=[fit_chart(fit) for fit in fits[:_MOST_ON_A_PAGE]],
    )
