"""Demand by the hour at a measure's places, with its rate over it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import in_zone
from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem
from atfm_core.planning.passages import passages

_PASSAGES = {"departure": "Departures", "arrival": "Arrivals", "entry": "Entries", "waypoint": "Crossings"}
_HOUR_MS = 3_600_000


def hourly_rate(measure: Measure) -> float:
    return 60 * measure.rates[0].flights / measure.rates[0].minutes


def demand_by_hour(problem: Problem, measure: Measure, legs: dict[str, pd.DataFrame], zone: str) -> pd.DataFrame:
    """A row for each hour of the zone's clock, a column for each of `legs`, and the `rate` where it holds all hour."""
    timeline = problem.timeline
    starts = np.arange(-in_zone([timeline.start], zone)[0].minute, timeline.length_minutes, 60)
    table = pd.DataFrame({"hour": in_zone(timeline.times(starts), zone), "zone": zone})
    for name, flown in legs.items():
        table[name] = np.bincount(
            (passages(problem, flown, measure)["minute"] - starts[0]) // 60, minlength=len(starts)
        )
    is_in_force = (starts.clip(0) >= measure.start) & (np.minimum(starts + 60, timeline.length_minutes) <= measure.end)
    return table.assign(rate=np.where(is_in_force, hourly_rate(measure), np.nan))


def measure_chart(
    problem: Problem, measure: Measure, filed: pd.DataFrame, planned: pd.DataFrame | None, zone: str
) -> Chart:
    """`filed` and `planned` are legs. Before a solve there is no plan to show."""
    table = demand_by_hour(problem, measure, {"filed": filed} | ({} if planned is None else {"planned": planned}), zone)
    excess, share = (table["filed"] - np.floor(table["rate"])).clip(lower=0).fillna(0), 0.9 if planned is None else 0.45

    def bars(name: str, heights: pd.Series, colour: str, place: int, base: pd.Series | None = None) -> go.Bar:
        return go.Bar(
            x=table["hour"],
            y=heights,
            base=base,
            name=name,
            marker_color=colour,
            width=share * _HOUR_MS,
            offset=(0.05 + place * share) * _HOUR_MS,
            customdata=heights,
            hovertemplate="%{x|%H:%M}: %{customdata}",
        )

    traces = [bars("As filed", table["filed"], style.FILED, 0)]
    traces.append(bars("Over the rate", excess, style.OVERLOAD, 0, table["filed"] - excess))
    if planned is not None:
        traces.append(bars("Planned", table["planned"], style.PLAN, 1))
    rate, period = hourly_rate(measure), in_zone(problem.timeline.times([measure.start, measure.end]), zone)
    line = {"color": style.LIMIT, "width": 3}
    traces.append(
        go.Scatter(
            x=period, y=[rate, rate], name=f"Rate: {rate:.3g} an hour", mode="lines", line=line, cliponaxis=False
        )
    )
    figure = go.Figure(traces).update_layout(barmode="overlay", yaxis_rangemode="tozero")
    style.laid_out(figure, f"Time ({zone})", f"{_PASSAGES[measure.kind]} an hour", 270)
    return Chart(measure.name[0].upper() + measure.name[1:], figure, table)
