"""What only a browser shows: maps, pictures, clicks on charts, and typing into a table."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import atfm_core as atfm

pytestmark = pytest.mark.browser


def colours(picture):
    return np.asarray(Image.open(picture).convert("RGB"), int).T


def red_pixels(element):
    red, green, blue = colours(io.BytesIO(element.screenshot()))
    return ((red - blue > 120) & (red - green > 90)).sum()


def test_the_overview_fits_the_window_and_a_slider_solves_from_the_keyboard(server, visitor):
    visitor.page.set_viewport_size({"width": 1024, "height": 768})
    visitor.visit(server.url)
    expect(visitor.main).to_contain_text("less delay than today's practice")
    assert visitor.main.evaluate("main => main.scrollHeight - main.clientHeight") == 0
    drawn, first_cost = visitor.page.locator(".stage"), visitor.cost()
    assert red_pixels(drawn) > 1000
    visitor.pick("As planned")
    expect(visitor.page.get_by_role("application")).to_have_accessible_name("Map, as planned: 0 sectors over the limit")
    assert red_pixels(drawn) == 0

    visitor.go_to("Schedule")
    visitor.slide("Sectors", -3)
    visitor.wait_for_plan("87% confidence for sectors")
    visitor.press("More")
    schedule = pd.read_csv(visitor.download("Schedule as CSV"))
    assert len(schedule) == 695
    assert 0 < schedule["cost"].sum() < first_cost / 2


def test_pictures_are_titled_and_light_in_the_dark_theme_and_the_map_plays_and_takes_clicks(server, visitor):
    visitor.page.emulate_media(color_scheme="dark")
    visitor.visit(f"{server.url}/capacity?sample=grid&beta=0.5")
    assert colours(visitor.download("PNG")).mean() > 200
    assert "Grid: 72 flights" in Path(visitor.download("SVG")).read_text(encoding="utf-8")
    assert pd.read_csv(visitor.download("CSV"))["planned"].max() == 12

    visitor.go_to("Map")
    assert colours(visitor.download("Save this view as a picture")).mean() > 200
    drawn, clock = visitor.page.get_by_role("application"), visitor.page.locator(".clock b")
    began = clock.inner_text()
    visitor.press("Play the day")
    expect(clock).not_to_have_text(began)
    drawn.press("Enter")
    expect(visitor.page.locator(".st-key-chart-picked")).to_be_visible()

    visitor.press("Place a storm")
    drawn.click(position={"x": 30, "y": 100})
    expect(visitor.page.get_by_role("group", name="Events")).to_contain_text("Storm near")


def test_a_double_click_starts_a_solve_and_each_click_on_the_playing_map_counts_meanwhile(server, visitor):
    visitor.visit(f"{server.url}/map")
    visitor.press("Details")
    visitor.page.get_by_role("button", name="Keep improving").dblclick()
    expect(visitor.main).to_contain_text("showing the previous plan")
    visitor.page.keyboard.press("Escape")
    visitor.press("Play the day")
    drawn, panel = visitor.page.get_by_role("application"), visitor.page.locator(".st-key-map-panel")
    for left, top in [(0.3, 0.3), (0.5, 0.5), (0.7, 0.6), (0.4, 0.7)]:
        box = drawn.bounding_box()
        drawn.click(position={"x": box["width"] * left, "y": box["height"] * top})
        expect(panel).to_contain_text("What if:")
        panel.get_by_role("button", name="Close", exact=True).click()
        expect(panel).to_have_count(0)
        visitor.settle()


def test_a_tables_edits_wait_for_apply_and_a_bad_one_is_refused(server, visitor, tmp_path):
    visitor.visit(f"{server.url}/scenario?sample=grid&method=as-filed")
    visitor.tab("Tables")
    visitor.page.get_by_role("radio", name="Sectors", exact=True).click()
    visitor.settle()
    for value in ("-3", "7"):
        grid = visitor.page.get_by_test_id("stDataFrame").first
        expect(grid.locator("td").first).to_be_attached()
        middle = grid.bounding_box()["width"] / 2
        for y in (120, 80, 50):  # Streamlit's grid heeds a click only after it has seen the pointer move over it
            grid.hover(position={"x": middle, "y": y})
        grid.click(position={"x": middle, "y": 50}, delay=50)
        expect(grid.locator('td[aria-selected="true"]')).to_be_focused()
        visitor.page.keyboard.press("Enter")
        visitor.page.locator(".gdg-input").fill(value)
        visitor.page.keyboard.press("Enter")
        visitor.pick("Aircraft")
        expect(visitor.main.get_by_text("Edits are waiting in Sectors")).to_be_visible()
        if value == "7":
            visitor.go_to("Compare")
            visitor.press("1 edited table to apply")
        visitor.pick("Sectors")
        expect(grid.locator("td").nth(2)).to_have_text(value)
        visitor.press("Apply and solve")
        expect(visitor.main.get_by_text("must not be negative")).to_have_count(int(value == "-3"))
    visitor.wait_for_plan()
    visitor.tab("Saved work")
    expect(visitor.page.get_by_label("Name of the scenario").first).to_have_value(
        "Edited · Grid: 72 flights, 4 sectors"
    )
    saved = Path(visitor.download("Zip")).rename(tmp_path / "saved.zip")
    assert atfm.load(saved).sectors["capacity"].tolist() == [7, 12, 12, 12]


def test_the_curves_start_by_themselves_and_a_click_opens_that_plan(server, visitor):
    visitor.visit(f"{server.url}/tradeoffs?sample=grid&beta=0.25&gap=0")
    visitor.fill("Values (%)", "5, 50, 65")
    visitor.press("Draw the curves")
    expect(visitor.main).to_contain_text("Raising confidence from 5% to")
    visitor.settle()
    visitor.main.get_by_text("Every plan's figures").click()
    assert pd.read_csv(visitor.download("Every figure as CSV"))["cost"].tolist() == [0, 4000, 20000]
    visitor.page.locator(".st-key-safety .points .point").nth(2).click(force=True)
    visitor.wait_for_plan("65% confidence")
    assert visitor.cost() == 20_000
    expect(visitor.main).not_to_contain_text("The settings have changed")

    visitor.visit(f"{server.url}/tradeoffs?sample=grid&method=fcfs")
    expect(visitor.page.locator(".st-key-safety .points .point").nth(1)).to_be_visible()
