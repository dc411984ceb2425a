from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import atfm_core as atfm
from tests.support.browser import dashboard, wait_until

pytestmark = pytest.mark.browser


def test_the_storm_story_from_the_what_if_to_the_report(server, visitor, tmp_path):
    visitor.visit(f"{server.url}/scenario?gap=0.05&counting=slot")
    visitor.choose("Where", "Singapore FIR")
    visitor.press("Add and solve")
    visitor.wait_for_plan("WSJC at 50%, 14:00–16:00 · β 0.9")
    visitor.go_to("Compare")
    costs = pd.read_csv(visitor.download("CSV"), index_col="figure").loc["Cost"]
    assert int(costs["B"].replace(",", "")) > 2 * int(costs["A"].replace(",", ""))

    visitor.slide("Sectors", 5)
    visitor.press("Solve")
    visitor.wait_for_plan("14:00–16:00 · β 0.95 sectors")
    expect(visitor.main).to_contain_text("flights changed")
    report = Path(visitor.download("Report on B against A")).rename(tmp_path / "report.html")

    visitor.page.reload()
    visitor.wait_for_plan("WSJC at 50%, 14:00–16:00 · β 0.95 sectors")
    visitor.page.goto(report.as_uri())
    expect(visitor.page.get_by_role("row", name="beta_sector 0.9 0.95")).to_be_visible()
    expect(visitor.page.get_by_role("row", name="sector WSJC 05 Jan 14:00 05 Jan 16:00 7.5")).to_be_visible()
    expect(visitor.page.locator(".js-plotly-plot .main-svg").first).to_be_visible()


def test_a_what_if_survives_a_restart_and_switches_off_again(tmp_path, visitor):
    with dashboard(tmp_path) as first:
        visitor.visit(f"{first.url}/scenario?sample=grid&beta=0.5&gap=0")
        visitor.page.get_by_role("radio", name="Traffic").click()
        visitor.settle()
        visitor.fill("Name", "<b>x</b> :red[y] *z*")
        visitor.press("Add and solve")
        visitor.wait_for_plan("*z* · β")
        assert "<b>x</b> :red[y] *z* · β" in visitor.main.inner_text().replace("\u2060", "")
        address = visitor.page.url.removeprefix(first.url)
        visitor.page.goto("about:blank")
    with dashboard(tmp_path) as second:
        visitor.visit(second.url + address)
        visitor.main.get_by_test_id("stCheckbox").locator("label").click()
        visitor.wait_for_plan("4 sectors · β 0.5")
        visitor.go_to("Schedule")
        assert pd.read_csv(visitor.download("Schedule as CSV"))["cost"].sum() == 4000


@pytest.mark.paints_maps
def test_charts_export_and_the_day_plays(server, visitor):
    visitor.visit(f"{server.url}/capacity?sample=grid&beta=0.5")
    assert Path(visitor.download("PNG")).read_bytes().startswith(b"\x89PNG")
    assert "Sector SW" in Path(visitor.download("SVG")).read_text(encoding="utf-8")
    assert pd.read_csv(visitor.download("CSV"))["load"].max() == 12

    visitor.go_to("Map")
    box = visitor.page.get_by_test_id("stDeckGlJsonChart").bounding_box()
    point = box["x"] + box["width"] / 2 + 55, box["y"] + box["height"] / 2 + 55
    tooltip = visitor.page.locator(".deck-tooltip")
    wait_until(lambda: visitor.page.mouse.move(*point, steps=2) or (tooltip.count() and tooltip.inner_text()))
    picked = visitor.page.locator(".st-key-chart-picked")
    for _ in range(5):  # a click that comes while the map is being painted in software can be lost
        visitor.page.mouse.click(*point)
        with suppress(AssertionError):
            expect(picked).to_be_visible(timeout=10_000)
            break
    expect(picked).to_contain_text("Aircraft, peak in 10 min")
    visitor.main.get_by_text("Play the day").click()
    clock = visitor.page.get_by_test_id("stProgress")
    expect(clock).not_to_have_text(clock.inner_text())


def test_a_table_is_edited_in_place_and_a_bad_edit_is_refused(server, visitor, tmp_path):
    visitor.visit(f"{server.url}/scenario?sample=grid&method=as-filed")
    visitor.tab("Tables")
    visitor.page.get_by_role("radio", name="Sectors").click()
    visitor.settle()
    for value in ("-3", "7"):
        grid = visitor.page.get_by_test_id("stDataFrame").first
        for _ in range(4):  # one click takes the focus, one selects the cell and one opens it
            if not visitor.page.locator(".gdg-input").count():
                grid.click(position={"x": grid.bounding_box()["width"] * 0.65, "y": 50}, delay=50)
                visitor.settle()
        visitor.page.locator(".gdg-input").fill(value)
        visitor.page.keyboard.press("Enter")
        visitor.settle()
        visitor.press("Apply and solve")
        expect(visitor.main.get_by_text("must not be negative")).to_have_count(int(value == "-3"))
    visitor.wait_for_plan()
    visitor.tab("Saved work")
    expect(visitor.page.get_by_label("Name of the scenario").first).to_have_value(
        "Edited · Grid: 72 flights, 4 sectors"
    )
    saved = Path(visitor.download("Zip")).rename(tmp_path / "saved.zip")
    assert atfm.load(saved).sectors["capacity"].tolist() == [7, 12, 12, 12]
