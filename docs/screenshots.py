"""Retake the pictures of the README and the guide by playing the guide's story."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.support import story
from tests.support.browser import Visitor, dashboard, launch

IMAGES = Path(__file__).with_name("images")
WINDOW, TALL_WINDOW = {"width": 1280, "height": 760}, {"width": 1280, "height": 1050}
_MINUTES_A_FRAME, _FRAMES_OF_PLAY = 4, 24
_A_MIXED_MINUTE = 800  # some sectors are full, and some have room


def picture(visitor: Visitor, wait_ms: int = 1500) -> Image.Image:
    visitor.page.mouse.move(900, 5)
    visitor.page.evaluate("document.activeElement.blur()")
    visitor.page.wait_for_timeout(wait_ms)  # for charts to be drawn, and figures that come late
    return Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")


def in_few_colours(image: Image.Image) -> Image.Image:
    return image.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def take(visitor: Visitor, name: str) -> None:
    picture(visitor, 3000).save(IMAGES / f"{name}.png", optimize=True)


def tour(visitor: Visitor) -> None:
    """The README's animation: the problem, the plan, a slider, a storm, and who pays."""
    frames = [(picture(visitor, 3000), 2500)]
    visitor.pick("As planned")
    frames.append((picture(visitor), 1500))
    visitor.slide("Sectors", -10)
    visitor.wait_for_plan("80% confidence")
    frames.append((picture(visitor, 3000), 2500))
    visitor.go_to("Map")
    visitor.press("Place a storm")
    visitor.search("Centred on", "Singapore")
    frames.append((picture(visitor), 2000))
    visitor.press("Add and solve")
    visitor.wait_for_plan("Storm")
    clock = visitor.page.get_by_role("slider", name="Time")
    first = int(clock.input_value())
    for frame in range(_FRAMES_OF_PLAY):
        clock.fill(str(first + _MINUTES_A_FRAME * frame))
        frames.append((picture(visitor, 100), 130))
    visitor.go_to("Compare")
    frames.append((picture(visitor, 3000), 3500))
    (opening, *rest), durations = [in_few_colours(image) for image, _ in frames], [each for _, each in frames]
    opening.save(IMAGES / "tour.gif", save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def guide(visitor: Visitor) -> None:
    take(visitor, "overview")
    visitor.go_to("Capacity")
    take(visitor, "guide-capacity")
    visitor.page.set_viewport_size(TALL_WINDOW)
    visitor.go_to("Scenario")
    story.describe_the_programme(visitor)
    take(visitor, "guide-measure")
    visitor.page.set_viewport_size(WINDOW)
    story.add_the_programme(visitor)
    story.issue_the_first_slots(visitor)
    story.place_the_storm(visitor)
    take(visitor, "guide-storm")
    story.add_the_storm(visitor)
    visitor.go_to("Compare")
    take(visitor, "guide-compare")
    story.replan_at_eleven(visitor)
    visitor.go_to("Schedule")
    take(visitor, "guide-slots")
    story.issue(visitor, 2)
    story.call_off_the_programme_at_three(visitor)
    story.issue(visitor, 3)
    visitor.go_to("Schedule")
    visitor.tab("Revisions")
    take(visitor, "guide-revisions")


def margin(visitor: Visitor) -> None:
    visitor.pick("Sectors")
    visitor.choose("Place, the most pressed first", "WSJC")
    picture(visitor)
    visitor.page.locator(".st-key-chart-load").screenshot(path=IMAGES / "margin.png")


def tilted(visitor: Visitor) -> None:
    visitor.page.get_by_text("Tilted", exact=True).click()
    expect(visitor.page.get_by_test_id("stDeckGlJsonChart")).to_be_visible()
    visitor.page.get_by_role("slider", name="Time").fill(str(_A_MIXED_MINUTE))
    take(visitor, "guide-tilted")


def usa(visitor: Visitor) -> None:
    expect(visitor.main).to_contain_text("worst risk")
    take(visitor, "usa")
    visitor.page.set_viewport_size(TALL_WINDOW)
    visitor.go_to("Compare")
    take(visitor, "flown-day")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as server, sync_playwright() as playwright:
        browser = launch(playwright)
        plays = {guide: "", tour: "", tilted: "map", margin: "capacity?margins=flights", usa: "?sample=usa"}
        for play, address in plays.items():
            visitor = Visitor(browser, **WINDOW)
            visitor.visit(f"{server.url}/{address}")
            play(visitor)
            visitor.context.close()


if __name__ == "__main__":
    main()
