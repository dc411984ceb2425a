"""What takes a real server and a real tab: a first deep link, a restart, a closed tab, and users' text on the page."""

from pathlib import Path

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from atfm_core.dashboard.navigation import PAGES
from tests.support.browser import dashboard, free_port, wait_until

pytestmark = pytest.mark.browser
AWKWARD = "<b>x</b> :red[y] *z*"


def test_a_deep_link_to_each_page_works_on_a_fresh_server(tmp_path, visitor):
    port = free_port()  # the same for each, so that the browser keeps its scripts
    for page, title in list(PAGES.items())[1:]:
        with dashboard(tmp_path, port=port) as fresh:
            visitor.visit(f"{fresh.url}/{page}?sample=grid&method=as-filed")
            expect(visitor.page.locator('[aria-current="page"]').filter(visible=True)).to_have_text(title)
            expect(visitor.sidebar.get_by_role("slider", name="Sectors")).to_be_attached()
            visitor.page.goto("about:blank")


def test_a_what_if_survives_a_restart_switches_off_again_and_its_report_needs_no_network(tmp_path, visitor):
    port = free_port()  # the same for both, so that the browser keeps its scripts
    with dashboard(tmp_path, port=port) as first:
        visitor.visit(f"{first.url}/scenario?sample=grid&beta=0.5&gap=0")
        expect(visitor.page.locator('[aria-current="page"]').filter(visible=True)).to_have_text("Scenario")
        visitor.page.get_by_role("radio", name="Traffic").click()
        visitor.settle()
        visitor.fill("Name", AWKWARD)
        visitor.press("Add and solve")
        visitor.wait_for_plan("*z* · 50%")
        assert f"{AWKWARD} · 50%" in visitor.main.inner_text().replace("\u2060", "")
        address = visitor.page.url
        visitor.page.goto("about:blank")
    with dashboard(tmp_path, port=port):
        visitor.visit(address)
        visitor.main.get_by_test_id("stCheckbox").locator("label").filter(has_text="*z*").click()
        visitor.wait_for_plan("4 sectors · 50%")
        visitor.go_to("Compare")
        assert (
            pd.read_csv(visitor.download("CSV", visitor.page.locator(".st-key-csv-figures")), index_col="figure")[
                "After"
            ]["Plan's cost (min²)"]
            == "4,000"
        )
        report = Path(visitor.download("Report")).rename(tmp_path / "report.html")
    visitor.page.goto(report.as_uri())
    expect(visitor.page.get_by_role("row", name=f"What-if: {AWKWARD} on off")).to_be_visible()
    expect(visitor.page.locator(".js-plotly-plot .main-svg").first).to_be_visible()


def test_a_closed_tab_leaves_no_solver_running_and_no_work_behind(tmp_path, visitor):
    with dashboard(tmp_path, "--workspace", "off") as shared:
        visitor.page.goto(f"{shared.url}/tradeoffs?beta=0.95&gap=0&time_limit_seconds=600")
        expect(visitor.main).to_contain_text("% of the best possible")
        (solver,) = (child for child in psutil.Process(shared.pid).children() if "LokyProcess" in str(child.cmdline()))
        assert solver.cpu_percent(0.3) > 0
        visitor.page.close()
        wait_until(lambda: not solver.is_running() or solver.cpu_percent(0.3) == 0)
    assert not (tmp_path / "workspace").exists()
