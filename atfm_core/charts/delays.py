"""Who waits, and for how long."""

import pandas as pd
import plotly.graph_objects as go

from atfm_core.analysis.briefing import Briefing
from atfm_core.analysis.explanations import GROUPINGS, delay_by, delay_shares
from atfm_core.charts import style
from atfm_core.charts.style import Chart


def delay_histogram(briefing: Briefing) -> Chart:
    schedule = briefing.result.schedule
    counts = schedule["departure_delay_minutes"].value_counts().sort_index().rename("flights").reset_index()
    slot = briefing.problem.timeline.slot_minutes
    bars = go.Bar(
        x=counts["departure_delay_minutes"],
        y=counts["flights"],
        text=counts["flights"],
        textposition="outside",
        cliponaxis=False,
        width=0.8 * slot,
        marker_color=style.PLAN,
        hovertemplate="%{y} flights wait %{x} min<extra></extra>",
    )
    figure = style.laid_out(go.Figure(bars), "Ground delay (min)", "Flights")
    figure.update_xaxes(dtick=slot * (len(counts) // 15 + 1))
    return Chart("Flights by ground delay", figure, counts)


def timeline_chart(briefing: Briefing, flights: pd.DataFrame, zone: str) -> Chart:
    """A row for each of `flights`, rows of the schedule: its wait on the ground, then its time in the air."""
    table = flights[["flight", "origin", "destination", "status", "scheduled_departure", "departure", "arrival"]]
    table = table.sort_values("scheduled_departure").assign(zone=zone)
    for column in ("scheduled_departure", "departure", "arrival"):
        table[column] = style.in_zone(table[column], zone)
    labels = (table["flight"] + "  " + table["origin"] + "→" + table["destination"]).map(style.plain)
    flown, figure = table["status"] == "flown", go.Figure()
    for name, start, end, colour in (
        ("Held on the ground", "scheduled_departure", "departure", style.LIMIT),
        ("In the air", "departure", "arrival", style.PLAN),
    ):
        minutes = (table[end] - table[start])[flown].dt.total_seconds() / 60
        figure.add_bar(
            name=name,
            y=labels[flown],
            base=table[start][flown],
            x=minutes * 60_000,
            orientation="h",
            marker_color=colour,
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
    figure.update_xaxes(type="date", showgrid=True, side="top").update_layout(legend={"y": 0, "yanchor": "top"})
    figure.update_yaxes(
        type="category", categoryarray=labels.tolist(), range=[len(table) - 0.5, -0.5], dtick=1, showgrid=False
    )
    return Chart("Timeline", figure, table)


def fairness_chart(briefing: Briefing) -> Chart:
    """Lorenz curves. The nearer the diagonal, the more evenly delay is shared."""
    figure, tables = go.Figure(), []
    figure.add_scatter(x=[0, 1], y=[0, 1], name="Even", mode="lines", line={"color": style.FILED, "dash": "dot"})
    for name, result, colour in (
        ("First come, first served", briefing.first_come, style.OTHER_PLAN),
        ("This plan", briefing.result, style.PLAN),
    ):
        curve, gini = delay_shares(result.schedule)
        figure.add_scatter(
            x=curve["share_of_flights"],
            y=curve["share_of_delay"],
            name=f"{name} (Gini {gini:.2f})",
            mode="lines",
            line_color=colour,
        )
        tables.append(curve.assign(plan=name))
    style.laid_out(figure, "Flown flights, the least delayed first", "Share of all arrival delay")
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
