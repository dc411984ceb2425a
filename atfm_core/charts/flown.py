"""The flown day: where the minutes go, holding at an airport, and a delay passing down a rotation."""

import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import in_zone
from atfm_core.reporting.flown_comparison import NO_ACTION, TODAYS_PRACTICE, FlownComparison
from atfm_core.risk.flown.engine import HOLDING_PERIOD_MINUTES
from atfm_core.risk.flown.flying import FlownDay

_PARTS = {
    "knock_on_minutes": ("Late aircraft", style.REROUTE),
    "slot_wait_minutes": ("Waiting for a slot", style.PLAN),
    "runway_queue_minutes": ("Runway queue", style.LIMIT),
    "holding_minutes": ("Holding", style.OVERLOAD),
}
_BASELINE_COLOURS = {NO_ACTION: style.FILED, TODAYS_PRACTICE: style.OTHER_PLAN}


def _stacked(table: pd.DataFrame, label: str, parts: dict[str, tuple[str, str]], unit: str) -> go.Figure:
    """A bar for each row, the first on top."""
    bars = [
        go.Bar(
            y=table[label].map(style.plain),
            x=table[column],
            name=name,
            orientation="h",
            marker_color=colour,
            hovertemplate=f"{name}: %{{x:,.1f}} min<extra></extra>",
        )
        for column, (name, colour) in parts.items()
    ]
    figure = style.laid_out(go.Figure(bars), unit, None, max(260, 130 + 44 * len(table)))
    return figure.update_layout(barmode="relative").update_yaxes(type="category", autorange="reversed", dtick=1)


def minutes_chart(compared: FlownComparison) -> Chart:
    rows = [{"plan": compared.label(method), **day.summary} for method, day in compared.flown.items()]
    table = pd.DataFrame(rows)[["plan", *(part + end for part in _PARTS for end in ("", "_low", "_high"))]]
    return Chart("Where the minutes go", _stacked(table, "plan", _PARTS, "Minutes a day, over all flights"), table)


def holding_airports(compared: FlownComparison) -> list[str]:
    """Those at which any of the plans has flights hold, the worst first."""
    holding = pd.concat([day.holding for day in compared.flown.values()])
    return holding.groupby("airport")["holding_minutes"].sum().sort_values(ascending=False).index.tolist()


def holding_chart(compared: FlownComparison, airport: str, name: str, zone: str) -> Chart:
    """`name` is what people call the airport."""
    by_plan = {
        method: day.holding[day.holding["airport"] == airport].set_index("period_start")["holding_minutes"]
        for method, day in compared.flown.items()
    }
    table = pd.DataFrame(by_plan).asfreq(f"{HOLDING_PERIOD_MINUTES}min").fillna(0)
    times, figure = in_zone(table.index, zone), go.Figure()
    for method, minutes in table.items():
        line = {"color": _BASELINE_COLOURS.get(str(method), style.PLAN), "shape": "hv"}
        figure.add_scatter(x=times, y=minutes, name=compared.label(str(method)), mode="lines", line=line)
    style.laid_out(figure, f"Arriving at ({zone})", f"Minutes held in {HOLDING_PERIOD_MINUTES} min")
    figure.update_layout(hovermode="x unified", yaxis_rangemode="tozero")
    data = table.rename(columns=compared.label).set_axis(times.rename("period_start")).reset_index()
    return Chart(f"Holding at {name}, on an average day", figure, data)


def flights_in_rotations(day: FlownDay) -> list[str]:
    """Those whose aircraft flies more than once, the most delayed by it first."""
    flights = day.flights
    flights = flights[(flights["inbound"] != "") | flights["flight"].isin(flights["inbound"])]
    return flights.sort_values("knock_on_minutes", ascending=False, kind="stable")["flight"].tolist()


def rotation_chart(day: FlownDay, flight: str) -> Chart:
    """Each leg of the flight's aircraft, in order, with what delays it on an average day."""
    flights = day.flights.set_index("flight", drop=False)
    onward, legs = dict(zip(flights["inbound"], flights.index, strict=True)), [flight]
    while before := flights["inbound"][legs[0]]:
        legs.insert(0, before)
    while legs[-1] in onward:
        legs.append(onward[legs[-1]])
    table = flights.loc[legs]
    table = table.assign(leg=table["flight"] + " · " + table["origin"] + " → " + table["destination"])
    parts = {"own_lateness_minutes": ("Its own lateness", style.FILED)} | _PARTS
    figure = _stacked(table, "leg", parts, "Minutes, on an average day")
    return Chart(
        f"How delay passes down the rotation of {flight}", figure, table[["leg", *parts, "arrival_delay_minutes"]]
    )
