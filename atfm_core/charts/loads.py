"""How full resources are through the day."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import in_zone
from atfm_core.planning.result import peaks_of
from atfm_core.studies.briefing import Briefing

KIND_LABELS = {
    "sector": "Sectors",
    "waypoint": "Waypoints",
    "link": "Links",
    "departure": "Departures",
    "arrival": "Arrivals",
}


def load_unit(briefing: Briefing, resource: int) -> str:
    slot_minutes = briefing.problem.timeline.slot_minutes
    if briefing.problem.resources.is_rate(resource):
        return f"Flights per {slot_minutes} min"
    if briefing.problem.settings.counting == "slot":
        return "Aircraft at the slot's start"
    return peak_unit(briefing)


def peak_unit(briefing: Briefing) -> str:
    return f"Aircraft, peak in {briefing.problem.timeline.slot_minutes} min"


def resource_title(briefing: Briefing, resource: int) -> str:
    text = briefing.problem.resources.describe(resource)
    return text[0].upper() + text[1:]


def resource_day(briefing: Briefing, resource: int, zone: str) -> pd.DataFrame:
    problem, slots = briefing.problem, briefing.busy_slots
    day = pd.DataFrame(
        {
            "slot_start": in_zone(problem.timeline.slot_starts[slots], zone),
            "zone": zone,
            "filed_load": briefing.filed_load[resource, slots],
            "planned_load": briefing.load[resource, slots],
            "limit": briefing.limit[resource, slots],
            "capacity": problem.resources.capacity[resource, slots],
        }
    ).replace(np.inf, np.nan)
    if briefing.limits_expected_load(resource):
        day["expected_load"] = peaks_of(briefing.result).load[resource, slots]
        day["expected_load_as_filed"] = peaks_of(briefing.filed).load[resource, slots]
    return day


def steps(day: pd.DataFrame, column: str, name: str, colour: str, dash: str = "solid", **trace: object) -> go.Scatter:
    """A value that holds for the length of each slot."""
    line = {"color": colour, "shape": "hv", "dash": dash, "width": trace.pop("width", 2)}
    return go.Scatter(x=day["slot_start"], y=day[column], name=name, mode="lines", line=line, **trace)


def limit_lines(day: pd.DataFrame) -> list[go.Scatter]:
    if day["capacity"].isna().all():
        return []
    band = {"fill": "tonexty", "fillcolor": style.faded(style.LIMIT, 0.15), "hoverinfo": "skip"}
    return [
        steps(day, "limit", "Limit", style.LIMIT),
        steps(day, "capacity", "Margin", style.LIMIT, width=0, **band),
        steps(day, "capacity", "Capacity", style.OVERLOAD, "dash"),
    ]


def load_chart(briefing: Briefing, resource: int, zone: str = "UTC", height: int = 320) -> Chart:
    day = resource_day(briefing, resource, zone)
    area: dict[str, Any] = {"width": 1, "fill": "tozeroy", "fillcolor": style.faded(style.FILED, 0.25)}
    if briefing.limits_expected_load(resource):
        filed = steps(day, "expected_load_as_filed", "Expected as filed", style.FILED, **area)
        planned = [
            steps(day, "planned_load", "If all are on time", style.PLAN, "dot", width=1, visible="legendonly"),
            steps(day, "expected_load", "Expected", style.PLAN),
        ]
    else:
        filed = steps(day, "filed_load", "As filed", style.FILED, **area)
        planned = [steps(day, "planned_load", "Planned", style.PLAN)]
    figure = go.Figure([filed, *limit_lines(day), *planned])
    unit, is_occupancy = load_unit(briefing, resource), not briefing.problem.resources.is_rate(resource)
    if not is_occupancy or briefing.problem.settings.counting == "slot":  # or else the planned load is the peak
        day["true_peak"] = briefing.peak_load[resource, briefing.busy_slots]
        name = "True peak" if is_occupancy else f"Busiest {briefing.problem.timeline.slot_minutes} min"
        figure.add_trace(steps(day, "true_peak", name, style.OTHER_PLAN, "dot", width=1.5))
    figure.update_layout(hovermode="x unified", yaxis_rangemode="tozero")
    style.laid_out(figure, f"Time ({zone})", unit, height)
    return Chart(resource_title(briefing, resource), figure, day)


def fullness_map(briefing: Briefing, resources: np.ndarray, zone: str, filed: bool) -> Chart:
    """The greatest checked load as a share of the limit, for each of `resources` in each slot."""
    problem, slots = briefing.problem, briefing.busy_slots
    peaks = peaks_of(briefing.filed if filed else briefing.result)
    load, limit = peaks.load[resources, slots], briefing.limit[resources, slots]
    is_over, is_full = peaks.excess[resources, slots] > 0, peaks.is_full[resources, slots] | (load >= limit)
    times, names = (
        in_zone(problem.timeline.slot_starts[slots], zone),
        [resource_title(briefing, r) for r in resources],
    )
    # Full and over each get a band of their own above 1, so that the colour bar shows them.
    top, full, over = 1.4, 1.1, 1.3
    stops = [(0, style.faded(style.PLAN, 0.04)), (1, style.PLAN), (1, style.LIMIT), (1.2, style.LIMIT)]
    scale = [(at / top, colour) for at, colour in [*stops, (1.2, style.OVERLOAD), (top, style.OVERLOAD)]]
    cells = go.Heatmap(
        x=times + pd.Timedelta(minutes=problem.timeline.slot_minutes / 2),
        y=[style.plain(name) for name in names],
        z=np.select([is_over, is_full], [over, full], (load / np.where(limit > 0, limit, 1)).round(3)),
        zmin=0,
        zmax=top,
        colorscale=scale,
        ygap=1,
        customdata=np.dstack([load, limit]),
        hovertemplate="%{y}, %{x|%H:%M}: %{customdata[0]} of %{customdata[1]}<extra></extra>",
        colorbar={"tickvals": [0, 0.5, full, over], "ticktext": ["Empty", "Half", "Full", "Over"], "thickness": 12},
    )
    figure = style.laid_out(go.Figure(cells), f"Time ({zone})", None, max(220, 110 + 19 * len(resources)))
    figure.update_yaxes(type="category", autorange="reversed", dtick=1, showgrid=False)
    data = pd.DataFrame(
        {
            "resource": np.repeat(names, len(times)),
            "slot_start": np.tile(times, len(names)),
            "zone": zone,
            "load": load.ravel(),
            "limit": limit.ravel(),
        }
    )
    return Chart(
        f"Load against the limit, {'as filed' if filed else 'as planned'}", figure, data.replace(np.inf, np.nan)
    )
