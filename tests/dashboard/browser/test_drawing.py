"""What only a browser shows: maps, pictures, clicks on charts, and typing into a table."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import atfm_core as atfm
from tests.support.browser import wait_until

pytestmark = pytest.mark.browser


def blue_pixels(element):
    red, _, blue = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), int).T
    return (blue - red > 80).sum()


def test_a_newcomer_moves_a_beta_clicks_solve_twice_and_downloads(server, visitor):
    visitor.visit(server.url)
    first_cost = int(visitor.metric("Cost").inner_text().replace(",", ""))
    visitor.go_to("Schedule")
    visitor.slide("Sectors", -3)
    expect(visitor.sidebar).to_contain_text("Sector WMFC: plan for 15 of 21")
    expect(visitor.main).to_contain_text("The settings have changed")
    visitor.page.get_by_role("button", name="Solve", exact=True).dblclick()
    visitor.wait_for_plan("β 0.87 sectors, 0.9 waypoints")
    expect(visitor.main).not_to_contain_text("The settings have changed")
    schedule = pd.read_csv(visitor.download("Schedule as CSV"))
    assert len(schedule) == 695
    assert 0 < schedule["cost"].sum() < first_cost / 2


@pytest.mark.paints_maps
def test_charts_export_and_the_day_plays(server, visitor):
    visitor.visit(f"{server.url}/capacity?sample=grid&beta=0.5")
    assert Path(visitor.download("PNG")).read_bytes().startswith(b"\x89PNG")
    assert "Sector SW" in Path(visitor.download("SVG")).read_text(encoding="utf-8")
    assert pd.read_csv(visitor.download("CSV"))["load"].max() == 12

    visitor.go_to("Map")
    drawn = visitor.page.get_by_test_id("stDeckGlJsonChart")
    wait_until(lambda: blue_pixels(drawn) > 300)
    box = drawn.bounding_box()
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
                grid.click(position={"x": grid.bounding_box()["width"] * 0.5, "y": 50}, delay=50)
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


def test_a_sweep_draws_the_figures_and_a_click_opens_that_plan(server, visitor):
    visitor.visit(f"{server.url}/tradeoffs?sample=grid&beta=0.25&gap=0")
    visitor.fill("Values", "0.05, 0.5, 0.65")
    visitor.press("Run the sweep")
    expect(visitor.main).to_contain_text("3 of 3 points, each replayed")
    visitor.settle()
    assert pd.read_csv(visitor.download("Sweep as CSV"))["cost"].tolist() == [0, 4000, 20000]
    visitor.page.locator(".st-key-safety .points .point").nth(2).click(force=True)
    visitor.wait_for_plan("β 0.65 sectors")
    expect(visitor.metric("Cost")).to_have_text("20,000")
    expect(visitor.main).not_to_contain_text("The settings have changed")
