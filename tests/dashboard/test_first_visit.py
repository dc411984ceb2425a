import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.browser import wait_until

pytestmark = pytest.mark.browser


def blue_pixels(element):
    red, _, blue = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), int).T
    return (blue - red > 80).sum()


@pytest.mark.paints_maps
def test_a_newcomer_sees_the_day_moves_a_beta_solves_twice_and_downloads(server, visitor):
    visitor.visit(server.url)
    expect(visitor.metric("Delayed")).to_contain_text("of 695")
    expect(visitor.sidebar).to_contain_text("Sector WMFC: plan for 14 of 21")
    wait_until(lambda: blue_pixels(visitor.page.get_by_test_id("stDeckGlJsonChart")) > 3000)
    first_cost = int(visitor.metric("Cost").inner_text().replace(",", ""))
    assert 72556 <= first_cost <= 78670
    expect(visitor.main).to_contain_text("ended when its search stalled")
    visitor.press("Keep improving")
    expect(visitor.main).to_contain_text("showing the previous plan")
    visitor.press("Stop")
    visitor.wait_for_plan()
    assert int(visitor.metric("Cost").inner_text().replace(",", "")) <= first_cost
    visitor.press("Reset the settings")

    visitor.slide("Sectors", -3)
    expect(visitor.sidebar).to_contain_text("Sector WMFC: plan for 15 of 21")
    expect(visitor.main).to_contain_text("The settings have changed")
    visitor.page.get_by_role("button", name="Solve", exact=True).dblclick()
    visitor.wait_for_plan("β 0.87 sectors, 0.9 waypoints")
    expect(visitor.main).not_to_contain_text("The settings have changed")
    cost = int(visitor.metric("Cost").inner_text().replace(",", ""))
    assert cost < first_cost / 2

    for page in ("Map", "Capacity", "Schedule"):
        visitor.go_to(page)
        visitor.wait_for_plan("β 0.87 sectors")
    schedule = pd.read_csv(visitor.download("Schedule as CSV"))
    assert (len(schedule), schedule["cost"].sum()) == (695, cost)


def test_the_betas_move_together_on_request(server, visitor):
    visitor.visit(f"{server.url}/?sample=grid&beta=0.49")
    visitor.sidebar.get_by_text("Move the three together").click()
    visitor.settle()
    visitor.slide("Waypoints", 1)
    visitor.press("Solve")
    visitor.wait_for_plan("β 0.5 sectors, 0.5 waypoints, 0.5 links")
    expect(visitor.metric("Cost")).to_have_text("4,000")


def test_a_result_of_version_1_shows_its_true_peaks_and_can_be_solved_by_the_minute(server, visitor):
    visitor.visit(f"{server.url}/scenario?sample=grid&method=as-filed")
    visitor.tab("Files")
    visitor.upload(Path(__file__).parents[1] / "data" / "version-1" / "result.zip")
    visitor.wait_for_plan("Line, version 1 · β")
    visitor.go_to("Capacity")
    expect(visitor.main).to_contain_text("saved by an earlier atfm")
    expect(visitor.main).to_contain_text("sector MID reaches 2 against a limit of 1")
    expect(visitor.main).to_contain_text("True peaks over the limit")

    visitor.sidebar.get_by_text("Slots and windows").click()
    visitor.choose("Limits hold", "At every minute")
    visitor.press("Solve")
    expect(visitor.main).not_to_contain_text("True peaks over the limit")
    expect(visitor.main).not_to_contain_text("saved by an earlier atfm")
    expect(visitor.main).to_contain_text("Aircraft, peak in 10 min")


def test_a_bad_link_is_explained_and_everything_cancelled_is_a_plan(server, visitor):
    visitor.visit(f"{server.url}/scenario?sample=grid&gap=lots")
    expect(visitor.main).to_contain_text("Part of this link was not used")
    visitor.visit(f"{server.url}/?sample=grid&beta_sector=0.999")
    expect(visitor.metric("Cancelled")).to_have_text("72")
    for page in ("Map", "Capacity", "Schedule"):
        visitor.go_to(page)
        expect(visitor.main).to_contain_text("brings the limit to 0")
