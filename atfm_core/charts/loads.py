"""How full resources are through the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.demand import busy_periods, demand_chart, telling_period
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import in_zone
from atfm_core.planning.result import minute_loads_of, peaks_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.measure_series import series_demand, series_name


def load_unit(briefing: Briefing, resource: int) -> str:
    slot_minutes = briefing.problem.timeline.slot_minutes
    if briefing.problem.resources.is_rate(resource):
        return f"Flights per {slot_minutes} min"
    if briefing.problem.settings.counting == "slot":
        return "Aircraft at the slot's start"
    return peak_unit(briefing)


def peak_unit(briefing: Briefing) -> str:
    return f"Aircraft, peak in {briefing.problem.timeline.slot_minutes} min"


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
    if (column := briefing.shown_load(resource).column) not in day:
        day[column] = peaks_of(briefing.result).load[resource, slots]
        day[f"{column}_as_filed"] = peaks_of(briefing.filed).load[resource, slots]
    return day


def steps(day: pd.DataFrame, column: str, name: str, colour: str, dash: str = "solid", **trace: object) -> go.Scatter:
    """A value that holds for the length of each slot."""
    line = {"color": colour, "shape": "hv", "dash": dash, "width": trace.pop("width", 2)}
    return go.Scatter(x=day["slot_start"], y=day[column], name=name, mode="lines", line=line, **trace)


def load_chart(briefing: Briefing, resource: int, zone: str = "UTC", height: int = 320) -> Chart:
    return demand_chart(briefing, resource, zone, telling_period(briefing, resource), height)


def fullness_map(briefing: Briefing, numbers: Sequence[int], zone: str, minutes: int, filed: bool) -> Chart:
    """A row for each of these resources or measures, and a cell for each period. One that is over says by how much."""
    periods, names = busy_periods(briefing, minutes, zone), [series_name(briefing.problem, n) for n in numbers]
    loads = minute_loads_of(briefing.filed if filed else briefing.result)
    tables = [periods.table(series_demand(loads, number)) for number in numbers]
    load, limit, excess = (np.array([table[column] for table in tables]) for column in ("load", "limit", "excess"))
    marks = np.where([table["minutes_over"] > 0 for table in tables], "▼", "")  # bunched
    times, over = periods.clock(periods.starts), 1.2
    scale = [(0, style.faded(style.FILED, 0.05)), (1 / over, style.faded(style.FILED, 0.6))]
    cells = go.Heatmap(
        x=times + pd.Timedelta(minutes=minutes / 2),
        y=np.arange(len(names)),
        z=np.where(excess > 0, over, (load / np.where(limit == 0, 1, limit)).clip(max=0.99)).round(2),
        zmin=0,
        zmax=over,
        colorscale=[*scale, (1 / over, style.OVERLOAD), (1, style.OVERLOAD)],
        showscale=False,
        xgap=1,
        ygap=2,
        text=np.where(excess > 0, np.char.add("+", np.ceil(excess).astype(int).astype(str)), marks),
        texttemplate="%{text}",
        textfont={"color": "white"},
        customdata=np.dstack([load, limit]),
        hovertemplate="%{customdata[0]} against a limit of %{customdata[1]}<extra></extra>",
        hoverongaps=False,
    )
    figure = style.laid_out(go.Figure(cells), f"Time ({zone})", None, 100 + 26 * len(names))
    labels = [style.plain(name) for name in names]
    figure.update_yaxes(
        tickvals=np.arange(len(names)), ticktext=labels, autorange="reversed", showgrid=False, zeroline=False
    )
    data = pd.DataFrame(
        {"place": np.repeat(names, len(times)), "period_start": np.tile(times, len(names)), "zone": zone}
        | {"load": load.ravel(), "limit": limit.ravel(), "excess": excess.ravel()}
    )
    return Chart(f"Flights over the limit, {'as filed' if filed else 'as planned'}", figure, data)
