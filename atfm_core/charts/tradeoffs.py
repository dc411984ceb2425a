"""What safety costs: the paper's Figs. 2a and 2b, the frontier, and heat maps over two settings.

Every point carries its number in the sweep as `customdata`, so that a click can open its plan.
"""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.reporting import published
from atfm_core.scenario.setting_words import is_share, setting_label, value_words
from atfm_core.scenario.settings import MARGIN_LABELS

UNPROVEN = "A cheaper plan may exist"
_ROOM = 0.07  # of an axis, beyond its first and last values, so that no marker touches the edge


def figure_formats(cost_unit: str = "min²") -> dict[str, tuple[str, str]]:
    """The heading and the number format of each figure of a point."""
    return {
        "sector_violations": ("Sector overloads a day", ".2f"),
        "mean_departure_delay_minutes": ("Mean ground delay (min)", ".1f"),
        "mean_arrival_delay_minutes": ("Mean arrival delay (min)", ".1f"),
        "cancelled": ("Cancelled flights", ",.0f"),
        "cost": (f"Cost ({cost_unit})", ",.0f"),
        "merging_conflicts": ("Pairs to separate a day", ",.1f"),
        "pairs_over_capacity": ("Pairs over capacity a day", ",.1f"),
        "worst_sector_overload_probability": ("Worst risk of overload", ".1%"),
    }


def point_labels(table: pd.DataFrame, names: list[str]) -> pd.Series:
    """By point: its values, as in `90% / 70%`."""
    rows = table[names].itertuples(index=False)
    return pd.Series([" / ".join(map(value_words, names, row)) for row in rows], table.index, "str")


def _padded(low: float, high: float, room: float = _ROOM) -> list[float]:
    return [low - room * ((high - low) or 1), high + room * ((high - low) or 1)]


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
        hovertemplate="%{x}: %{y:,.2~f}",
    )


def _marking_unproven(figure: go.Figure, table: pd.DataFrame) -> go.Figure:
    if table["short_of_gap"].any():
        marker = {"symbol": "diamond-open", "color": style.FILED, "size": 9, "line_width": 2}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=UNPROVEN)
    return figure.update_layout(showlegend=True)


def _from_zero(curves: list[go.Scatter], title: str) -> dict[str, object]:
    """An axis for counts or minutes. It starts a little below zero, and has whole steps where they are few."""
    tops = [np.add(curve.y, 0 if curve.error_y.array is None else curve.error_y.array) for curve in curves]
    top = float(np.nanmax(np.concatenate([*tops, [1]])))
    return {"title": title, "range": [-_ROOM * top, (1 + 2 * _ROOM) * top], "dtick": 1 if top <= 4 else None}


def _two_panels(table: pd.DataFrame, x: str, span: Sequence[float], panels: dict[str, list[go.Scatter]]) -> go.Figure:
    (upper_title, upper), (lower_title, lower) = panels.items()
    figure = go.Figure([*(curve.update(yaxis="y2") for curve in upper), *lower])
    values = [*span, *(value for trace in figure.data for value in trace.x)]
    figure.update_layout(
        xaxis={"range": _padded(min(values), max(values), _ROOM / 2), "zeroline": False},
        yaxis={"domain": [0, 0.47], **_from_zero(lower, lower_title)},
        yaxis2={"domain": [0.53, 1], "anchor": "x", **_from_zero(upper, upper_title)},
    )
    if is_share(x):
        figure.update_xaxes(tickformat=".3~%")
    return style.laid_out(_marking_unproven(figure, table), setting_label(x), None, 440)


def _numbers(table: pd.DataFrame, x: str, *shown: str) -> pd.DataFrame:
    return table[[x, *(column for column in table if column.startswith(shown)), "short_of_gap"]]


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
        hovertemplate="The paper, at %{x}: %{y}<extra></extra>",
    )


def safety_chart(table: pd.DataFrame, x: str, with_paper: bool = False, span: Sequence[float] = ()) -> Chart:
    """Fig. 2a, with 95% intervals. The axis covers `span` too, so that it stands still as points are added."""
    table = table.sort_values(x)
    overloads = [_curve(table, x, "sector_violations", "Sector overloads", style.OVERLOAD).update(showlegend=False)]
    pairs = [
        _curve(table, x, "merging_conflicts", "Pairs to separate", style.LIMIT),
        _curve(table, x, "pairs_over_capacity", "Pairs over capacity", style.PLAN, "dot"),
    ]
    if with_paper:
        overloads.append(_papers_marks("sector_violations", in_legend=False))
        pairs.append(_papers_marks("merging_conflicts"))
    figure = _two_panels(table, x, span, {"Sector overloads a day": overloads, "Pairs of flights a day": pairs})
    numbers = _numbers(table, x, "sector_violations", "merging_conflicts", "pairs_over_capacity")
    return Chart("Overloads and conflicts (Fig. 2a)", figure, numbers)


def delay_chart(table: pd.DataFrame, x: str, with_paper: bool = False, span: Sequence[float] = ()) -> Chart:
    """Fig. 2b."""
    table = table.sort_values(x)
    delays = [
        _curve(table, x, "mean_departure_delay_minutes", "Ground delay", style.PLAN),
        _curve(table, x, "mean_arrival_delay_minutes", "Arrival delay", style.OTHER_PLAN, "dot"),
    ]
    cancelled = [_curve(table, x, "cancelled", "Cancelled", style.OVERLOAD).update(showlegend=False)]
    if with_paper:
        cancelled.append(_papers_marks("cancelled"))
    figure = _two_panels(table, x, span, {"Mean delay (min)": delays, "Cancelled flights": cancelled})
    return Chart("Delays and cancellations (Fig. 2b)", figure, _numbers(table, x, "mean_", "cancelled"))


def frontier_chart(table: pd.DataFrame, names: list[str]) -> Chart:
    """Every point, with a line through those that no other beats on both delay and overloads."""
    x, y = "sector_violations", "mean_arrival_delay_minutes"
    table = table.sort_values([x, y])
    efficient = table[table[y] < table[y].cummin().shift(fill_value=np.inf)]
    labels = point_labels(table, names)
    points = _curve(table, x, y, "Plans", style.PLAN).update(
        mode="markers",
        text=labels + ", " + table["cancelled"].astype(str) + " cancelled",
        hovertemplate="%{text}<extra></extra>",
    )
    line = go.Scatter(
        x=efficient[x], y=efficient[y], mode="lines", line_color=style.FILED, name="Best trade-offs", hoverinfo="skip"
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
    style.laid_out(_marking_unproven(figure, table), figure_formats()[x][0], figure_formats()[y][0], 400)
    figure.update_yaxes(range=_padded(0, table[y].max()))
    return Chart("Delay against overloads", figure, table[[*names, x, y, "cancelled", "short_of_gap"]])


def margins_chart(table: pd.DataFrame, cost_unit: str) -> Chart:
    """Cost against risk, for a sweep of the sectors' β under both kinds of margin. Lower and further left is better."""
    risk, figure = "worst_sector_overload_probability", go.Figure()
    looks = cycle(
        [
            (style.LIMIT, "dash", "top right"),
            (style.PLAN, "solid", "bottom left"),
            (style.OTHER_PLAN, "dot", "top left"),
        ]
    )
    for margins, (colour, dash, label_position) in zip(MARGIN_LABELS, looks, strict=False):
        points = table[table["margins"] == margins].sort_values("beta_sector")
        promises = points["beta_sector"].map(lambda beta: f"{100 * (1 - beta):.3g}%").astype("str")
        is_repeated = points.duplicated([risk, "cost"])  # several β can give the same fixed limits
        labels = promises.groupby([points[risk], points["cost"]]).transform(", ".join)
        points = points[~is_repeated]
        curve = _curve(points, risk, "cost", MARGIN_LABELS[margins], colour, dash).update(
            mode="lines+markers+text",
            text=labels[~is_repeated],
            textposition=label_position,
            hovertemplate="Promised %{text}, replayed %{x:.1%}, cost %{y:,.0f} " + cost_unit,
        )
        figure.add_trace(curve)
    style.laid_out(_marking_unproven(figure, table), "Worst risk of overload, in replay", f"Cost ({cost_unit})", 460)
    figure.update_xaxes(tickformat=".0%", rangemode="tozero")
    if (table["cost"] > 0).all():
        figure.update_yaxes(type="log", title=f"Cost ({cost_unit}, logarithmic)", tickformat=",.0f", dtick="D2")
    columns = ["margins", "beta_sector", risk, f"{risk}_low", f"{risk}_high", "cost", "short_of_gap"]
    return Chart("Cost against risk, labelled with the risk that was promised", figure, table[columns])


def heat_map(table: pd.DataFrame, x: str, y: str, figure_name: str, cost_unit: str) -> Chart:
    grid = table.pivot_table(figure_name, y, x, sort=True)
    columns, rows = ([value_words(axis.name, value) for value in axis] for axis in (grid.columns, grid.index))
    title, form = figure_formats(cost_unit)[figure_name]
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
                x=point_labels(table, [x]),
                y=point_labels(table, [y]),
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
    note = f" (* {UNPROVEN.lower()})" if table["short_of_gap"].any() else ""
    return Chart(title + note, figure, table[[x, y, figure_name, "short_of_gap"]])
