"""Retake the pictures of the README and the guide by playing the guide's story."""

import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support import story
from tests.support.browser import Visitor, dashboard, launch

IMAGES = Path(__file__).with_name("images")


def take(visitor: Visitor, name: str) -> None:
    visitor.page.mouse.move(0, 0)
    visitor.page.wait_for_timeout(2000)  # for maps to be drawn
    visitor.page.screenshot(path=IMAGES / f"{name}.png")
    Image.open(IMAGES / f"{name}.png").convert("RGB").quantize(255).save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as server, sync_playwright() as playwright:
        visitor = Visitor(launch(playwright))
        visitor.visit(server.url)
        take(visitor, "overview")
        visitor.page.set_viewport_size({"width": 1366, "height": 950})
        visitor.go_to("Scenario")
        story.describe_the_programme(visitor)
        take(visitor, "guide-measure")
        story.add_the_programme(visitor)
        story.add_the_storm(visitor)
        visitor.go_to("Compare")
        take(visitor, "guide-compare")
        visitor.go_to("Scenario")
        story.replan_at_eleven(visitor)
        visitor.go_to("Schedule")
        visitor.tab("Slots")
        take(visitor, "guide-slots")
        visitor.page.set_viewport_size({"width": 1366, "height": 768})
        visitor.visit(f"{server.url}/capacity?margins=flights")
        visitor.choose("Name, the most pressed first", "WSJC")
        visitor.page.mouse.move(0, 0)
        visitor.page.wait_for_timeout(1000)
        visitor.page.locator(".st-key-chart-load").screenshot(path=IMAGES / "margin.png")


if __name__ == "__main__":
    main()
