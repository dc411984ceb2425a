"""One self-contained HTML page about a plan."""

import pandas as pd

from atfm_core.charts import delays, loads, risk
from atfm_core.charts.comparison import moved_flows, overlay_chart
from atfm_core.charts.html_pages import render_page
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.measures import measure_chart
from atfm_core.charts.still_map import still_map
from atfm_core.charts.style import Chart
from atfm_core.common.errors import InputError
from atfm_core.common.wording import quoted
from atfm_core.files.cells import cell_text
from atfm_core.files.time_zones import is_zone
from atfm_core.planning.impacts import cost_meaning
from atfm_core.risk.promise import can_be_cured
from atfm_core.studies import explanations, fairness
from atfm_core.studies.briefing import Briefing
from atfm_core.studies.comparison import FIGURE_FORMATS, Comparison, figures_of

REPORT_MARK = '<meta name="generator" content="atfm'
_SECTORS_SHOWN = 4


def report_html(briefing: Briefing, zone: str = "UTC", comparison: Comparison | None = None) -> bytes:
    """With a comparison, whose B is this plan, the page starts with what changed."""
    if not is_zone(zone):
        raise InputError(f"unknown time zone {quoted(zone)}; give one such as Asia/Singapore.")
    result, figures = briefing.result, figures_of(briefing)
    sectors = briefing.pressure.query("kind == 'sector'").index[:_SECTORS_SHOWN]
    changed = result.schedule.query("cost > 0 or rerouted or status == 'cancelled'").sort_values(
        "cost", ascending=False
    )
    return render_page(
        "report.html",
        zone,
        title=result.scenario.settings.title,
        briefing=briefing,
        result=result,
        can_be_cured=can_be_cured(result),
        figures={label: format(figures[name], form) for name, (label, form) in FIGURE_FORMATS.items()},
        cost_meaning=cost_meaning(result.scenario),
        measures=[
            measure_chart(briefing.problem, measure, briefing.filed_legs, briefing.legs, zone)
            for measure in briefing.pressed_measures[:_SECTORS_SHOWN]
        ],
        comparison=comparison,
        compares_airlines=comparison and "airline" in comparison.groupings,
        comparison_charts=_comparison_charts(comparison, zone) if comparison else [],
        map=still_map(Scene(briefing), title="Planned traffic, and each sector at its fullest"),
        sectors=[(loads.load_chart(briefing, s, zone), risk.overload_chart(briefing, s, zone)) for s in sectors],
        bottlenecks=explanations.bottlenecks(briefing).head(10),
        by_airline=fairness.delay_by(result.schedule, "airline").head(15) if "airline" in result.schedule else None,
        by_airport=fairness.delay_by(result.schedule, "origin").head(15),
        delay_charts=[delays.delay_histogram(briefing), delays.fairness_chart(briefing)],
        changed=changed[
            [
                "flight",
                "origin",
                "destination",
                "status",
                "scheduled_departure",
                "departure_delay_minutes",
                "arrival_delay_minutes",
                "rerouted",
            ]
        ],
        settings=pd.DataFrame(
            [(name, cell_text(value)) for name, value in result.scenario.settings], columns=["setting", "value"]
        ),
    )


def _comparison_charts(comparison: Comparison, zone: str) -> list[Chart]:
    overlays = [
        overlay_chart(comparison, kind, name, zone) for kind, name in comparison.shared_resources.to_numpy()[:1]
    ]
    return [*overlays, still_map(Scene(comparison.b), moved_flows(comparison), "Flows that moved from A to B")]
