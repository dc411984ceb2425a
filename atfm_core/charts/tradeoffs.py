"""What safety costs: the paper's Figs. 2a and 2b, the frontier, and heat maps over two settings.

Every point carries its number in the sweep as `customdata`, so that a click can open its plan.
"""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.scenario.settings import MARGIN_LABELS, Settings
from atfm_core.studies import published

FIGURE_LABELS = {
    "cost": "Cost",
    "mean_departure_delay_minutes": "Mean departure delay (min)",
    "mean_arrival_delay_minutes": "Mean arrival delay (min)",
    "cancelled": "Cancelled flights",
    "sector_violations": "Sector violations a day",
    "merging_conflicts": "Merging conflicts a day",
    "pairs_over_capacity": "Pairs over a waypoint's capacity a day",
    "worst_sector_overload_probability": "Worst overload probability",
}


def setting_label(name: str) -> str:
    return "β of sectors, waypoints and links" if name == "beta" else Settings.model_fields[name].title or name


def _interval(table: pd.DataFrame, column: str) -> dict[str, object] | None:
    if f"{column}_low" not in table:
        return None
    above, below = table[f"{column}_high"] - table[column], table[column] - table[f"{column}_low"]
    return {"array": above, "arrayminus": below, "thickness": 1, "width": 3}


def _curve(table: pd.DataFrame, x: str, y: str, name: str, colour: str, dash: str = "solid") -> go.Scatter:
    return go.Scatter(
        x=table[x],
        y=table[y],
        name=name,
        mode="lines+markers",
        line={"color": colour, "dash": dash},
        marker={
            "size": 9,
            "symbol": np.where(table["short_of_gap"], "diamond-open", "circle"),
            "line_width": np.where(table["short_of_gap"], 2, 0),
        },
        error_x=_interval(table, x),
        error_y=_interval(table, y),
        customdata=table.index.tolist(),
        cliponaxis=False,
        hovertemplate="%{x:.4~g}: %{y:,.2f}",
    )


def _marking_short_points(figure: go.Figure, table: pd.DataFrame) -> go.Figure:
    if table["short_of_gap"].any():
        marker = {"symbol": "diamond-open", "color": style.FILED, "size": 9, "line_width": 2}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name="Short of the gap")
    return figure.update_layout(showlegend=True).update_yaxes(rangemode="tozero")


def _two_panels(
    title: str, table: pd.DataFrame, x: str, panels: dict[str, list[go.Scatter]], shown: list[str]
) -> Chart:
    figure = make_subplots(rows=2, cols=1, shared_xaxes=True, vertical_spacing=0.06)
    for row, (label, curves) in enumerate(panels.items(), start=1):
        figure.add_traces(curves, rows=row, cols=1).update_yaxes(title=label, row=row, col=1)
    style.laid_out(_marking_short_points(figure, table), None, None, 440).update_xaxes(title=setting_label(x), row=2)
    return Chart(title, figure, table[[x, *(c for c in table if c.startswith(tuple(shown))), "short_of_gap"]])


def _papers_marks(figure_name: str, in_legend: bool = True) -> go.Scatter:
    values = published.FIGURE_2[figure_name]
    return go.Scatter(
        x=list(values),
        y=list(values.values()),
        name="The paper",
        legendgroup="paper",
        showlegend=in_legend,
        mode="markers+text",
        marker={"symbol": "star", "size": 12, "color": style.REROUTE},
        text=list(values.values()),
        textposition=["middle right" if beta < 0.5 else "top center" for beta in values],
        cliponaxis=False,
        hovertemplate="The paper, at β = %{x}: %{y}<extra></extra>",
    )


def safety_chart(table: pd.DataFrame, x: str, with_paper: bool = False) -> Chart:
    """Fig. 2a, with 95% intervals."""
    table = table.sort_values(x)
    violations = [_curve(table, x, "sector_violations", "Sector violations", style.OVERLOAD)]
    pairs = [
        _curve(table, x, "merging_conflicts", "Merging conflicts", style.LIMIT),
        _curve(table, x, "pairs_over_capacity", "Pairs over capacity", style.PLAN, "dot"),
    ]
    if with_paper:
        violations.append(_papers_marks("sector_violations", in_legend=False))
        pairs.append(_papers_marks("merging_conflicts"))
    panels = {"Violations a day": violations, "Pairs of flights a day": pairs}
    shown = ["sector_violations", "merging_conflicts", "pairs_over_capacity"]
    return _two_panels("Violations and conflicts in replay (Fig. 2a)", table, x, panels, shown)


def delay_chart(table: pd.DataFrame, x: str, with_paper: bool = False) -> Chart:
    """Fig. 2b."""
    table = table.sort_values(x)
    delays = [
        _curve(table, x, "mean_departure_delay_minutes", "Departure", style.PLAN),
        _curve(table, x, "mean_arrival_delay_minutes", "Arrival", style.OTHER_PLAN, "dot"),
    ]
    cancelled = [_curve(table, x, "cancelled", "Cancelled", style.OVERLOAD)]
    if with_paper:
        cancelled.append(_papers_marks("cancelled"))
    panels = {"Mean delay (min)": delays, "Cancelled flights": cancelled}
    return _two_panels("Delays and cancellations (Fig. 2b)", table, x, panels, ["mean_", "cancelled"])


def frontier_chart(table: pd.DataFrame, names: list[str]) -> Chart:
    """Every point, with a line through those that no other beats on both delay and violations."""
    x, y = "sector_violations", "mean_arrival_delay_minutes"
    table = table.sort_values([x, y])
    efficient = table[table[y] < table[y].cummin().shift(fill_value=np.inf)]
    labels = table[names].map("{:g}".format).agg(" / ".join, axis=1)
    points = _curve(table, x, y, "Plans", style.PLAN).update(
        mode="markers",
        text=labels + ", " + table["cancelled"].astype(str) + " cancelled",
        hovertemplate="%{text}<extra></extra>",
    )
    line = go.Scatter(
        x=efficient[x], y=efficient[y], mode="lines", line_color=style.FILED, name="Frontier", hoverinfo="skip"
    )
    figure = go.Figure([line, points])
    last = np.array([np.inf, np.inf])
    for number, row in efficient.iterrows():  # label those that are far enough apart
        here = row[[x, y]].to_numpy(float) / (table[[x, y]].max().to_numpy() + 1e-9)
        if (np.abs(here - last) > [0.12, 0.07]).any():
            figure.add_annotation(
                x=row[x], y=row[y], text=labels[number], showarrow=False, xanchor="left", xshift=6, yshift=11
            )
            last = here
    style.laid_out(_marking_short_points(figure, table), FIGURE_LABELS[x], FIGURE_LABELS[y], 400)
    return Chart("Delay against violations", figure, table[[*names, x, y, "cancelled", "short_of_gap"]])


def margins_chart(table: pd.DataFrame) -> Chart:
    """Cost against replayed risk, for a sweep of β_S under both kinds of margin. Lower and further left is better."""
    risk, figure = "worst_sector_overload_probability", go.Figure()
    for margins, colour, dash in (("fixed", style.LIMIT, "dash"), ("flights", style.PLAN, "solid")):
        points = table[table["margins"] == margins].sort_values("beta_sector")
        promises = points["beta_sector"].map(lambda beta: f"{100 * (1 - beta):.3g}%").astype("str")
        is_repeated = points.duplicated([risk, "cost"])  # several β can give the same fixed limits
        labels = promises.groupby([points[risk], points["cost"]]).transform(", ".join)
        points = points[~is_repeated]
        curve = _curve(points, risk, "cost", MARGIN_LABELS[margins], colour, dash).update(
            mode="lines+markers+text",
            text=labels[~is_repeated],
            textposition="top right" if margins == "fixed" else "bottom left",
            hovertemplate="Promised %{text}, replayed %{x:.1%}, cost %{y:,.0f}",
        )
        figure.add_trace(curve)
    style.laid_out(_marking_short_points(figure, table), "Risk of the worst sector slot, in replay", "Cost", 460)
    figure.update_xaxes(tickformat=".0%", rangemode="tozero")
    if (table["cost"] > 0).all():
        figure.update_yaxes(type="log", title="Cost (logarithmic)", tickformat=",.0f", dtick="D2")
    columns = ["margins", "beta_sector", risk, f"{risk}_low", f"{risk}_high", "cost", "short_of_gap"]
    return Chart(
        "Cost against replayed risk. Each point is labelled with the risk that it promised", figure, table[columns]
    )


def heat_map(table: pd.DataFrame, x: str, y: str, figure_name: str) -> Chart:
    grid = table.pivot_table(figure_name, y, x, sort=True)
    columns, rows = ([f"{value:g}" for value in axis] for axis in (grid.columns, grid.index))
    form = ",.0f" if figure_name in ("cost", "cancelled") else ".1%" if "probability" in figure_name else ".1f"
    words = [
        f"{value:{form}}*" if short else f"{value:{form}}"
        for value, short in zip(table[figure_name], table["short_of_gap"], strict=True)
    ]
    bright = table[figure_name] > (table[figure_name].min() + table[figure_name].max()) / 2
    figure = go.Figure(
        [
            go.Heatmap(
                x=columns, y=rows, z=grid, colorscale="Cividis", hoverinfo="skip", xgap=2, ygap=2, showscale=False
            ),
            go.Scatter(  # a heat map's cells cannot be picked, so clear markers lie on them
                x=table[x].map("{:g}".format),
                y=table[y].map("{:g}".format),
                mode="markers+text",
                marker={"size": 40, "symbol": "square", "opacity": 0},
                text=words,
                textfont_color=np.where(bright, "black", "white"),
                customdata=table.index.tolist(),
                hovertemplate="%{x}, %{y}: %{text}<extra></extra>",
            ),
        ]
    )
    style.laid_out(figure, setting_label(x), setting_label(y), 400)
    figure.update_xaxes(type="category", showgrid=False, range=[-0.5, len(columns) - 0.5])
    figure.update_yaxes(type="category", showgrid=False, range=[-0.5, len(rows) - 0.5])
    note = " (* short of the gap)" if table["short_of_gap"].any() else ""
    return Chart(FIGURE_LABELS[figure_name] + note, figure, table[[x, y, figure_name, "short_of_gap"]])
