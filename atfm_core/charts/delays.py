"""Who waits, and for how long."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import in_zone
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.fairness import GROUPINGS, delay_by, delay_shares

_BAR_MINUTES = 5


def delay_histogram(briefing: Briefing) -> Chart:
    """Where departures move by less than `_BAR_MINUTES`, a bar holds a range of them. On time has its own."""
    step = briefing.problem.settings.minutes_between_departures
    width = step * math.ceil(_BAR_MINUTES / step)
    delays = briefing.result.schedule["departure_delay_minutes"].dropna()
    bars = (np.sign(delays) * np.ceil(delays.abs() / width)).astype(int).value_counts()
    bars = bars.reindex(range(min([0, *bars.index]), max([0, *bars.index]) + 1), fill_value=0)
    furthest = bars.index * width
    nearest = furthest - np.sign(furthest) * (width - step)
    counts = pd.DataFrame(
        {"from_minutes": np.minimum(nearest, furthest), "to_minutes": np.maximum(nearest, furthest), "flights": bars}
    )
    labels = [_range_label(*ends) for ends in zip(counts["from_minutes"], counts["to_minutes"], strict=True)]
    trace = go.Bar(
        x=labels,
        y=counts["flights"],
        text=counts["flights"],
        textposition="outside",
        cliponaxis=False,
        marker_color=style.PLAN,
        hovertemplate="%{y} flights wait %{x} min<extra></extra>",
    )
    figure = style.laid_out(go.Figure(trace), "Ground delay (min)", "Flights")
    return Chart("Flights by ground delay", figure.update_xaxes(type="category"), counts)


def _range_label(first: int, last: int) -> str:
    if first == last:
        return str(first)
    return f"{first} to {last}" if first < 0 else f"{first}–{last}"


def timeline_chart(briefing: Briefing, flights: pd.DataFrame, zone: str) -> Chart:
    """A row for each of `flights`, rows of the schedule: its wait on the ground, then its time in the air."""
    table = flights[["flight", "origin", "destination", "status", "scheduled_departure", "departure", "arrival"]]
    table = table.sort_values("scheduled_departure").assign(zone=zone)
    for column in ("scheduled_departure", "departure", "arrival"):
        table[column] = in_zone(table[column], zone)
    labels = (table["flight"] + "  " + table["origin"] + "→" + table["destination"]).map(style.plain)
    flown, figure = table["status"] == "flown", go.Figure()
    for name, start, end, look in (
        ("Held on the ground", "scheduled_departure", "departure", {"color": style.LIMIT, "pattern": style.HATCHED}),
        ("In the air", "departure", "arrival", {"color": style.PLAN}),
    ):
        minutes = (table[end] - table[start])[flown].dt.total_seconds() / 60
        figure.add_bar(
            name=name,
            y=labels[flown],
            base=table[start][flown],
            x=minutes * 60_000,
            orientation="h",
            marker=look,
            customdata=minutes,
            hovertemplate="%{y}: %{customdata} min",
        )
    marker = {"symbol": "x", "color": style.OVERLOAD, "size": 9}
    figure.add_scatter(
        name="Cancelled", y=labels[~flown], x=table["scheduled_departure"][~flown], mode="markers", marker=marker
    )
    style.laid_out(figure, f"Time ({zone})", None, 120 + 17 * len(table)).update_layout(
        barmode="overlay", showlegend=True
    )
    figure.update_xaxes(type="date", showgrid=True, side="top")
    figure.update_layout(legend={"yref": "container", "y": 1, "yanchor": "top"}, margin_t=90)
    figure.update_yaxes(
        type="category", categoryarray=labels.tolist(), range=[len(table) - 0.5, -0.5], dtick=1, showgrid=False
    )
    return Chart("Timeline", figure, table)


def fairness_chart(briefing: Briefing) -> Chart:
    """Lorenz curves. The nearer the diagonal, the more evenly delay is shared."""
    figure, tables = go.Figure(), []
    figure.add_scatter(x=[0, 1], y=[0, 1], name="Even", mode="lines", line={"color": style.FILED, "dash": "dot"})
    for name, result, line in (
        ("Today's practice", briefing.todays_practice, {"color": style.OTHER_PLAN, "dash": "dash"}),
        ("This plan", briefing.result, {"color": style.PLAN}),
    ):
        curve, gini = delay_shares(result.schedule)
        figure.add_scatter(
            x=curve["share_of_flights"],
            y=curve["share_of_delay"],
            name=f"{name} (Gini {gini:.2f})",
            mode="lines",
            line=line,
        )
        tables.append(curve.assign(plan=name))
    style.laid_out(figure, "Flights, the least delayed first", "Share of all arrival delay")
    figure.update_xaxes(tickformat=".0%").update_yaxes(tickformat=".0%")
    return Chart("How evenly delay is shared", figure, pd.concat(tables))


def hardest_hit_chart(briefing: Briefing, grouping: str) -> Chart:
    table = delay_by(briefing.result.schedule, grouping).nlargest(12, "mean_arrival_delay_minutes")
    bars = go.Bar(
        y=table[grouping].map(style.plain),
        x=table["mean_arrival_delay_minutes"],
        orientation="h",
        marker_color=style.PLAN,
        customdata=table["flights"],
        hovertemplate="%{y}: %{x:.1f} min over %{customdata} flights<extra></extra>",
    )
    figure = style.laid_out(go.Figure(bars), "Mean arrival delay (min)", GROUPINGS[grouping], 360)
    return Chart("The longest mean delays", figure.update_yaxes(type="category", autorange="reversed", dtick=1), table)


def airline_chart(briefing: Briefing) -> Chart:
    """An airline whose share of the delay is above its share of the flights bears more than its part."""
    table = delay_by(briefing.result.schedule, "airline").nlargest(12, "flights")
    bars = [
        go.Bar(
            y=table["airline"].map(style.plain),
            x=table[column],
            name=name,
            orientation="h",
            marker_color=colour,
            texttemplate="%{x:.0%}",
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{y}: %{x:.1%}",
        )
        for column, name, colour in (
            ("share_of_flights", "Flights", style.FILED),
            ("share_of_delay", "Delay", style.PLAN),
        )
    ]
    figure = style.laid_out(go.Figure(bars), "Share of the day's total", None, 120 + 44 * len(table))
    figure.update_xaxes(tickformat=".0%").update_yaxes(type="category", autorange="reversed", dtick=1)
    return Chart("Each airline's share of the ground delay, beside its share of the flights", figure, table)
