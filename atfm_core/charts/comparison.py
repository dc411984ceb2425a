"""Two runs in one picture."""

import pandas as pd
import plotly.graph_objects as go

from atfm_core.charts import style
from atfm_core.charts.loads import load_unit, resource_day, resource_title, steps
from atfm_core.charts.map_scene import Moved, Scene, route_differences
from atfm_core.charts.style import Chart
from atfm_core.studies.comparison import Comparison


def overlay_chart(comparison: Comparison, kind: str, name: str, zone: str) -> Chart:
    figure, days = go.Figure(), []
    for run, briefing, colour in (("A", comparison.a, style.OTHER_PLAN), ("B", comparison.b, style.PLAN)):
        resource = briefing.problem.resources.find(kind, name)
        day = resource_day(briefing, resource, zone)
        is_expected = briefing.limits_expected_load(resource)
        load = ("expected_load", f"Expected load in {run}") if is_expected else ("planned_load", f"Load in {run}")
        figure.add_traces(
            [
                steps(day, *load, colour),
                steps(day, "limit", f"Limit in {run}", colour, "dot", width=1),
            ]
        )
        days.append(day.assign(run=run))
    figure.update_layout(hovermode="x unified", yaxis_rangemode="tozero")
    style.laid_out(figure, f"Time ({zone})", load_unit(briefing, resource))
    return Chart(f"{resource_title(briefing, resource)} in both runs", figure, pd.concat(days))


def moved_flows(comparison: Comparison) -> Moved:
    """On B's map: the links that flights use in B and not in A, and the other way round."""
    a, b = comparison.a, comparison.b
    flights = pd.Index(b.result.scenario.flights["flight"]).get_indexer(a.result.scenario.flights["flight"])
    links = b.problem.network.links.get_indexer(a.problem.network.links)
    legs = pd.DataFrame({"flight": flights[a.legs["flight"]], "link": links[a.legs["link"]]})
    taken, left = route_differences(b.legs, legs[(legs >= 0).all(axis=1)])
    scene = Scene(b)
    return scene.volumes(taken), scene.volumes(left)
