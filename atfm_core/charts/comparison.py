"""Two runs in one picture."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.loads import load_unit, resource_day, steps
from atfm_core.charts.map_scene import Moved, Scene, route_differences
from atfm_core.charts.style import Chart
from atfm_core.reporting.comparison import Comparison
from atfm_core.reporting.fairness import GROUPINGS
from atfm_core.reporting.place_names import place_names
from atfm_core.reporting.verdict import about_euros

_MOST_BARS = 10


def _subject(comparison: Comparison) -> str:
    changes = [f"{what}: {before} → {after}" for what, before, after, phrase in comparison.differences if phrase]
    against = [f"this plan against {comparison.names[0].lower()}"] if comparison.baseline else changes[:3]
    return " · ".join([comparison.b.result.scenario.settings.title, *against])


def who_pays_chart(comparison: Comparison, grouping: str) -> Chart:
    """The greatest losses and gains. Each bar's side and sign say what its colour does."""
    table = comparison.who_is_hit(grouping)
    shown = table.loc[sorted(table["extra_estimated_cost_eur"].abs().nlargest(_MOST_BARS).index)]
    euros = shown["extra_estimated_cost_eur"]
    bars = go.Bar(
        x=euros,
        y=shown[grouping].map(style.plain),
        orientation="h",
        marker_color=np.where(euros > 0, style.OVERLOAD, style.OTHER_PLAN),
        text=[f"{'−' if amount < 0 else '+'}{about_euros(amount)}" for amount in euros],
        textposition="outside",
        cliponaxis=False,
        customdata=shown[["extra_delay_minutes", "extra_cancelled", "share_of_flights"]].fillna(0),
        hovertemplate="%{y}: %{text}<br>%{customdata[0]:+,} min of ground delay, %{customdata[1]:+,} cancelled<br>"
        "%{customdata[2]:.0%} of the flights<extra></extra>",
    )
    low, high = euros.to_numpy().min(initial=0), euros.to_numpy().max(initial=0)
    room = 0.35 * ((high - low) or 1)  # for the labels
    figure = style.laid_out(go.Figure(bars), "Change in cost to airlines (€, indicative)", None, 100 + 30 * len(shown))
    figure.update_xaxes(
        range=[low - room * (low < 0), high + room * (high > 0)], zeroline=True, zerolinecolor=style.FILED
    )
    figure.update_yaxes(type="category", autorange="reversed", dtick=1).update_layout(margin_t=10)
    title = f"Who pays and who gains, by {GROUPINGS[grouping].lower()}"
    if len(table) > len(shown):
        title += f" ({len(shown)} of {len(table):,})"
    return Chart(title, figure, table, _subject(comparison))


def overlay_chart(comparison: Comparison, kind: str, name: str, zone: str) -> Chart:
    figure, days = go.Figure(), []
    area: dict[str, Any] = {"width": 1, "fill": "tozeroy", "fillcolor": style.faded(style.FILED, 0.25)}
    looks: tuple[tuple[str, dict[str, Any]], ...] = (style.FILED, area), (style.PLAN, {})
    for side, briefing, (colour, look) in zip(comparison.names, (comparison.a, comparison.b), looks, strict=True):
        resource = briefing.problem.resources.find(kind, name)
        day = resource_day(briefing, resource, zone)
        shown = briefing.shown_load(resource)
        figure.add_trace(steps(day, shown.column, side + shown.aside, colour, **look))
        days.append(day.assign(run=side))
    if not comparison.baseline:
        figure.add_trace(steps(days[0], "limit", "Limit before", style.FILED, "dot", width=1.5))
    figure.add_trace(steps(day, "limit", "Limit" if comparison.baseline else "Limit after", style.LIMIT, "dash"))
    figure.update_layout(hovermode="x unified", yaxis_rangemode="tozero")
    style.laid_out(figure, f"Time ({zone})", load_unit(briefing, resource))
    title = f"{place_names(briefing.problem).resource(kind, name)}: load in both plans"
    return Chart(title, figure, pd.concat(days), _subject(comparison))


def moved_flows(comparison: Comparison) -> Moved:
    """On the later run's map: the links that flights use in it and not in the earlier, and the other way round."""
    a, b = comparison.a, comparison.b
    flights = pd.Index(b.result.scenario.flights["flight"]).get_indexer(a.result.scenario.flights["flight"])
    links = b.problem.network.links.get_indexer(a.problem.network.links)
    legs = pd.DataFrame({"flight": flights[a.legs["flight"]], "link": links[a.legs["link"]]})
    taken, left = route_differences(b.legs, legs[(legs >= 0).all(axis=1)])
    scene = Scene(b)
    return scene.volumes(taken), scene.volumes(left)
