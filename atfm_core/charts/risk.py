"""What the replay finds for one resource, for the plan and for no action."""

import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.loads import peak_unit, resource_day, steps
from atfm_core.charts.style import Chart
from atfm_core.planning.result import promised_risk
from atfm_core.reporting.briefing import Briefing


def _replayed_day(briefing: Briefing, resource: int, zone: str, filed: bool) -> pd.DataFrame:
    resources, slots = briefing.problem.resources, (briefing.filed_replay if filed else briefing.replay).slots
    rows = slots[(slots["kind"] == resources.kinds[resource]) & (slots["name"] == resources.names[resource])]
    figures = rows.set_index("slot_start").filter(regex="^load_p|^overload")
    figures = figures.reindex(briefing.problem.timeline.slot_starts[briefing.busy_slots], fill_value=0)
    day = resource_day(briefing, resource, zone)[["slot_start", "zone", "capacity"]]
    return pd.concat([day, figures.reset_index(drop=True)], axis=1)


def band_chart(briefing: Briefing, sector: int, zone: str, filed: bool) -> Chart:
    """The spread of a sector's replayed load, against its capacity. Both plans get the same scale."""
    day, colour = _replayed_day(briefing, sector, zone, filed), style.FILED if filed else style.PLAN
    figure = go.Figure()
    for low, high, name, opacity in (("05", "95", "90% of days", 0.22), ("25", "75", "50%", 0.4)):
        figure.add_trace(steps(day, f"load_p{low}", f"{low}th percentile", colour, width=0, showlegend=False))
        figure.add_trace(
            steps(day, f"load_p{high}", name, colour, width=0, fill="tonexty", fillcolor=style.faded(colour, opacity))
        )
    figure.add_trace(steps(day, "load_p50", "Median", colour, width=1.5))
    figure.add_trace(steps(day, "capacity", "Capacity", style.OVERLOAD, "dash"))
    top = max(
        frame[["load_p95", "capacity"]].max().max() for frame in (day, _replayed_day(briefing, sector, zone, not filed))
    )
    style.laid_out(figure, f"Time ({zone})", peak_unit(briefing))
    figure.update_layout(hovermode="x unified", yaxis_range=[0, 1.08 * top])
    return Chart(f"Replayed load: {'no action' if filed else 'this plan'}", figure, day)


def overload_chart(briefing: Briefing, resource: int, zone: str) -> Chart:
    planned, filed = (_replayed_day(briefing, resource, zone, which) for which in (False, True))
    day = planned.filter(regex="^slot|^zone|^overload").assign(no_action=filed["overload_probability"])
    figure = go.Figure(
        [
            steps(
                day,
                "no_action",
                "No action",
                style.FILED,
                width=1,
                fill="tozeroy",
                fillcolor=style.faded(style.FILED, 0.25),
            ),
            steps(day, "overload_probability", "This plan", style.PLAN),
        ]
    )
    if beta := getattr(briefing.problem.settings, f"beta_{briefing.problem.resources.kinds[resource]}", None):
        is_sector = briefing.problem.resources.kinds[resource] == "sector"
        day["promised"] = round(promised_risk(briefing.result) if is_sector else 1 - beta, 9)
        figure.add_trace(steps(day, "promised", "Promised", style.LIMIT, "dot"))
    style.laid_out(figure, f"Time ({zone})", "Share of days over capacity", 300)
    figure.update_layout(
        hovermode="x unified", yaxis={"tickformat": ".0%", "hoverformat": ".1%", "rangemode": "tozero"}
    )
    return Chart("Overload probability by slot", figure, day)
