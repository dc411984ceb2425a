"""Run the paper's experiments, and rewrite the figures and tables of paper.md. It takes about five minutes."""

from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

import atfm_core as atfm
from atfm_core.charts.headings import describe
from atfm_core.charts.tradeoffs import delay_chart, safety_chart
from atfm_core.methods import METHODS
from atfm_core.reporting import published
from atfm_core.reporting.methods_table import methods_table
from docs.generated import machine, markdown_table, rewrite
from tests.support.browser import launch

DOCS = Path(__file__).parent
BETAS = [0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95]
LINK_FLOW_SECONDS = 180
# Each of our figures, and the paper's that it stands beside.
BESIDE = {name: name for name in published.FIGURE_2} | {"pairs_over_capacity": "merging_conflicts"}


def figures(sweep: pd.DataFrame) -> None:
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 640, "height": 480}, device_scale_factor=1.5)
        for name, chart in {"fig-2a": safety_chart, "fig-2b": delay_chart}.items():
            page.set_content(chart(sweep, "beta", with_paper=True).figure.to_html(config={"displayModeBar": False}))
            page.locator(".js-plotly-plot").screenshot(path=DOCS / "images" / f"{name}.png")


def against_the_paper(sweep: pd.DataFrame) -> str:
    ours, rows = sweep.set_index("beta"), []
    for name in ("sector_violations", "merging_conflicts", "pairs_over_capacity", "cancelled"):
        rows.append([describe(name)[0]])
        for beta in (BETAS[0], BETAS[-1]):
            rows[-1] += [published.FIGURE_2[BESIDE[name]].get(beta, "not stated"), f"{round(ours[name][beta], 1):g}"]
    return markdown_table(["A day", "Paper, β = 0.05", "atfm, β = 0.05", "Paper, β = 0.95", "atfm, β = 0.95"], rows)


def causes_of_conflicts(grid: atfm.Scenario) -> str:
    """The two counts at either end of the sweep, with one thing changed at a time."""
    low, high = BETAS[0], BETAS[-1]
    plans = {
        "all three β raised": atfm.solve(grid.with_settings(beta=high)),
        "only the waypoints' β raised": atfm.solve(grid.with_settings(beta=low, beta_waypoint=high)),
        "only the sectors' β raised": atfm.solve(grid.with_settings(beta=low, beta_sector=high)),
    }
    before, rows = atfm.solve(grid.with_settings(beta=low)), []
    for name, plan in plans.items():
        rows.append([name.capitalize(), *_both_counts(atfm.replay(before), atfm.replay(plan))])
    punctual = (atfm.replay(plan, departure_error_sigma_minutes=2) for plan in (before, plans["all three β raised"]))
    rows.append(["Departures off by 2 minutes, not 8", *_both_counts(*punctual)])
    return markdown_table([f"From β = {low} to {high}", "Pairs to separate", "Pairs over capacity"], rows)


def _both_counts(before: atfm.Replay, after: atfm.Replay) -> list[str]:
    names = ("merging_conflicts", "pairs_over_capacity")
    return [f"{before.summary[name]:.0f} → {after.summary[name]:.0f}" for name in names]


def table_1(name: str) -> str:
    scenario = atfm.load(name).with_settings(counting="slot", time_limit_seconds=LINK_FLOW_SECONDS)
    table = methods_table({method: atfm.solve(scenario, method) for method in METHODS if method != "as-filed"})
    table["method"] = "`" + table["method"] + "`"
    headers, forms = zip(*map(describe, table.columns), strict=True)
    rows = [map(format, row, forms) for row in table.itertuples(index=False)]
    return f"**{name}, {len(scenario.flights):,} flights**\n\n{markdown_table(headers, rows)}"


def main() -> None:
    for method in METHODS:  # loads the libraries and the compiled code
        atfm.solve(atfm.load("grid").with_settings(max_detour_minutes=0, gap=0.1, time_limit_seconds=2), method)
    grid = atfm.load("grid").with_settings(counting="slot")
    figures(sweep := atfm.sweep(grid, beta=BETAS))
    rewrite(
        DOCS / "paper.md",
        machine=machine(),
        ends=against_the_paper(sweep),
        causes=causes_of_conflicts(grid),
        table_1=f"{table_1('asean')}\n\n{table_1('asean-double')}",
        published=markdown_table([describe(name)[0] for name in published.TABLE_1], published.TABLE_1.to_numpy()),
    )


if __name__ == "__main__":
    main()
