"""One self-contained HTML page about a plan."""

import pandas as pd

from atfm_core.charts import delays, flown, loads, risk
from atfm_core.charts.comparison import moved_flows, overlay_chart, who_pays_chart
from atfm_core.charts.html_pages import render_page
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.measures import measure_chart
from atfm_core.charts.plan_headings import plan_headings
from atfm_core.charts.still_map import still_map
from atfm_core.charts.style import Chart
from atfm_core.files.time_zones import checked_zone
from atfm_core.planning.impacts import cost_meaning, cost_unit
from atfm_core.planning.result import promised_risk
from atfm_core.reporting import explanations, fairness
from atfm_core.reporting.briefing import Briefing, comparable_cost
from atfm_core.reporting.comparison import PLAN_FIGURES, RISK_FIGURES, Comparison, risks_of
from atfm_core.reporting.place_names import place_names
from atfm_core.reporting.screen_words import about_the_tables
from atfm_core.reporting.verdict import verdict
from atfm_core.risk.promise import can_be_cured
from atfm_core.scenario.setting_words import setting_label, value_words

REPORT_MARK = '<meta name="generator" content="atfm'
_SECTORS_SHOWN = 4


def report_html(briefing: Briefing, zone: str = "UTC", comparison: Comparison | None = None) -> bytes:
    """With a comparison, whose later run is this plan, the page starts with what changed."""
    checked_zone(zone)
    result, scenario = briefing.result, briefing.result.scenario
    sectors = briefing.pressure.query("kind == 'sector'").index[:_SECTORS_SHOWN]
    changed = result.schedule.query("cost > 0 or rerouted or status == 'cancelled'").sort_values(
        "cost", ascending=False
    )
    changed = changed.assign(status=changed["status"].replace("flown", "planned"))
    by_airport = fairness.delay_by(result.schedule, "origin").head(15)
    return render_page(
        "report.html",
        zone,
        plan_headings(scenario, comparison.names) if comparison else plan_headings(scenario),
        title=result.scenario.settings.title,
        briefing=briefing,
        result=result,
        warnings=[about_the_tables(warning, zone) for warning in result.summary["warnings"]],
        flown_charts=_flown_charts(briefing, zone),
        can_be_cured=can_be_cured(result),
        figures=_figures(briefing),
        cost_meaning=cost_meaning(result.scenario),
        measures=[
            measure_chart(briefing.problem, measure, briefing.filed_legs, briefing.legs, zone)
            for measure in briefing.pressed_measures[:_SECTORS_SHOWN]
        ],
        events=_with_places(briefing, scenario.events),
        comparison=comparison,
        verdict=comparison and verdict(comparison),
        compares_airlines=comparison and "airline" in comparison.groupings,
        comparison_charts=_comparison_charts(comparison, zone) if comparison else [],
        map=still_map(Scene(briefing), title="Planned traffic, and each sector at its fullest"),
        sectors=[(loads.load_chart(briefing, s, zone), risk.overload_chart(briefing, s, zone)) for s in sectors],
        bottlenecks=_with_places(briefing, explanations.bottlenecks(briefing).head(10)),
        by_airline=fairness.delay_by(result.schedule, "airline").head(15) if "airline" in result.schedule else None,
        by_airport=by_airport.assign(origin=by_airport["origin"].map(place_names(briefing.problem).airport)),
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
            [(setting_label(name), value_words(name, value)) for name, value in scenario.settings],
            columns=["setting", "value"],
        ),
    )


def _flown_charts(briefing: Briefing, zone: str) -> list[Chart]:
    """With the worst airport and the worst rotation, if there are any."""
    compared, name_of = briefing.flown, place_names(briefing.problem).airport
    day = compared.flown[compared.method]
    return [
        flown.minutes_chart(compared),
        *(flown.holding_chart(compared, code, name_of(code), zone) for code in flown.holding_airports(compared)[:1]),
        *(flown.rotation_chart(day, flight) for flight in flown.flights_in_rotations(day)[:1]),
    ]


def _figures(briefing: Briefing) -> dict[str, str]:
    result, risks = briefing.result, risks_of(briefing)
    return {
        **{label: format(result.summary[name], form) for name, (label, form) in PLAN_FIGURES.items()},
        f"Plan's cost ({cost_unit(result.scenario)})": f"{comparable_cost(result):,.0f}",
        **{label: format(risks[name].value, form) for name, (label, form) in RISK_FIGURES.items()},
        "Promised risk": f"{promised_risk(result):.1%}",
    }


def _with_places(briefing: Briefing, table: pd.DataFrame) -> pd.DataFrame:
    """With what people call each place, for its kind and its code."""
    names, rest = place_names(briefing.problem), table.drop(columns=["kind", "name"])
    rest.insert(0, "where", list(map(names.resource, table["kind"], table["name"])))
    return rest


def _comparison_charts(comparison: Comparison, zone: str) -> list[Chart]:
    overlays = [
        overlay_chart(comparison, kind, name, zone) for kind, name in comparison.shared_resources.to_numpy()[:1]
    ]
    who_pays = [] if comparison.changed_flights.empty else [who_pays_chart(comparison, comparison.groupings[0])]
    return [*who_pays, *overlays, still_map(Scene(comparison.b), moved_flows(comparison), "Routes that change")]
