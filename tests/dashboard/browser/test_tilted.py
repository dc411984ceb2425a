"""The tilted view, with WebGL drawn by the processor, and without any."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.browser import wait_until

pytestmark = pytest.mark.browser


def orange_pixels(chart):
    red, green, blue = np.asarray(Image.open(io.BytesIO(chart.screenshot())).convert("RGB"), int).transpose(2, 0, 1)
    return int(((red > green + 30) & (green > blue + 15)).sum())


def test_the_tilted_view_shares_the_clock_follows_it_and_fetches_nothing(server, visitor):
    page = visitor.page
    visitor.visit(f"{server.url}/map?sample=grid&method=fcfs")
    clock, chart = page.get_by_role("slider", name="Time"), page.get_by_test_id("stDeckGlJsonChart")
    page.get_by_role("button", name="As filed").click()
    clock.fill("65")
    expect(page.locator(".clock b")).to_have_text("01:05")

    page.get_by_text("Tilted", exact=True).click()
    expect(page.get_by_role("list", name="Legend")).to_contain_text("Height is load against limit")
    expect(clock).to_have_value("65")
    wait_until(lambda: orange_pixels(chart) > 20_000)

    clock.press("Home")
    first = clock.input_value()
    wait_until(lambda: orange_pixels(chart) < 1000)

    page.get_by_text("Tilted", exact=True).click()
    expect(chart).to_have_count(0)
    expect(page.get_by_role("application", name="Map, as filed")).to_be_visible()
    assert clock.input_value() == first != "65"


def test_without_webgl_the_map_stays_flat_and_says_why(server, visitor):
    visitor.page.add_init_script(
        """const real = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
          return kind.startsWith("webgl") ? null : real.call(this, kind, ...rest);
        };"""
    )
    visitor.visit(f"{server.url}/map?sample=grid&method=fcfs")
    visitor.page.get_by_text("Tilted", exact=True).click()
    expect(visitor.main.get_by_text("This browser has no WebGL")).to_be_visible()
    expect(visitor.page.get_by_role("application", name="Map, as planned")).to_be_visible()
    expect(visitor.page.get_by_test_id("stDeckGlJsonChart")).to_have_count(0)
