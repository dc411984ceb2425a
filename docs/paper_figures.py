"""Run the paper's experiments, and rewrite the figures and tables of paper.md. It takes about a minute."""

from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

import atfm_core as atfm
from atfm_core.charts.tradeoffs import delay_chart, safety_chart
from atfm_core.methods import METHODS
from atfm_core.studies.methods_table import methods_table
from docs.generated import machine, markdown_table, rewrite
from tests.support.browser import launch

DOCS = Path(__file__).parent
BETAS = [0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95]
PAPER = {"sector_violations": (18, 5), "merging_conflicts": (79, 15), "cancelled": ("", 6)}


def figures(sweep: pd.DataFrame) -> None:
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 640, "height": 480}, device_scale_factor=1.5)
        for name, chart in (("fig-2a", safety_chart(sweep, "beta")), ("fig-2b", delay_chart(sweep, "beta"))):
            page.set_content(chart.figure.to_html(config={"displayModeBar": False}))
            page.locator(".js-plotly-plot").screenshot(path=DOCS / "images" / f"{name}.png")


def against_the_paper(sweep: pd.DataFrame) -> str:
    rows = [
        [name.replace("_", " ").capitalize(), low, f"{sweep[name].iloc[0]:.4g}", high, f"{sweep[name].iloc[-1]:.4g}"]
        for name, (low, high) in PAPER.items()
    ]
    return markdown_table(["", "Paper, β = 0.05", "atfm, β = 0.05", "Paper, β = 0.95", "atfm, β = 0.95"], rows)


def table_1(name: str, **settings: object) -> str:
    scenario, outcomes = atfm.load(name).with_settings(counting="slot", **settings), {}
    for method in METHODS:
        try:
            outcomes[method] = atfm.solve(scenario, method)
        except atfm.InputError:
            outcomes[method] = "refused: too large"
    forms = ["`{}`", "{:.1f}", "{:,.0f}", "{:.2%}", "{:.1f}", "{:.1f}", "{:.0f}", "{}"]
    rows = [
        ["" if pd.isna(value) else form.format(value) for form, value in zip(forms, row, strict=True)]
        for row in methods_table(outcomes).itertuples(index=False)
    ]
    headers = ["Method", "Time (s)", "Cost", "Gap", "Departure delay (min)", "Arrival delay (min)", "Cancelled", "Note"]
    title = name + "".join(f", `{key}={value}`" for key, value in settings.items())
    return f"**{title}**\n\n{markdown_table(headers, rows)}"


def main() -> None:
    for method in METHODS:  # loads the libraries and the compiled code
        atfm.solve(atfm.load("grid").with_settings(max_detour_minutes=0, gap=0.1, time_limit_seconds=2), method)
    sweep = atfm.sweep(atfm.load("grid").with_settings(counting="slot"), beta=BETAS)
    figures(sweep)
    tables = [table_1("asean"), table_1("asean-double"), table_1("asean", max_detour_minutes=0, time_limit_seconds=60)]
    rewrite(DOCS / "paper.md", machine=machine(), ends=against_the_paper(sweep), table_1="\n\n".join(tables))


if __name__ == "__main__":
    main()
