"""The waits that a user meets: starting, and moving between pages. They are timed in a real Chromium."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, expect, sync_playwright

import atfm_core as atfm
from atfm_core.dashboard.navigation import PAGES
from atfm_core.dashboard.session import QUICK_FLIGHTS
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Workspace
from docs.generated import markdown_table
from tests.support.browser import Visitor, dashboard, launch

_QUICK_SAMPLES = ("grid", "asean", "asean-double")
_SLIDES = (-5, -5, 13)  # percentage points, each to a confidence that has not been solved
# From a click on a page's name to the end of its script. The runs that poll a solve or a sweep do not count.
_STOPWATCH = """title => {
  const app = document.querySelector('[data-testid="stApp"]');
  window.waited = null;
  addEventListener("pointerdown", () => window.began = performance.now(), true);
  new MutationObserver((_, observer) => {
    const isThere = [...document.querySelectorAll('[aria-current="page"]')].some((link) => link.innerText === title);
    if (!isThere || app.dataset.testScriptState !== "notRunning" || app.querySelector('[data-stale="true"]')) return;
    window.waited = performance.now() - window.began;
    observer.disconnect();
  }).observe(app, {attributeFilter: ["data-test-script-state", "data-stale"], subtree: true});
}"""

# From a click or a key to the page showing any of these words.
_UNTIL_WORDS = """words => {
  window.waited = null;
  for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => window.began = performance.now(), true);
  const main = document.querySelector('[data-testid="stMain"]');
  new MutationObserver((_, observer) => {
    if (!words.some((each) => main.textContent.includes(each))) return;
    window.waited = performance.now() - window.began;
    observer.disconnect();
  }).observe(main, {subtree: true, childList: true, characterData: true});
}"""


class _StillVisitor(Visitor):
    def settle(self) -> None:
        """Keep off the page while it draws: Playwright's checks run inside it, and would add half a second."""
        time.sleep(3)
        super().settle()


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _cold_start(browser: Browser) -> tuple[float, float]:
    visitor = Visitor(browser)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with dashboard(Path(folder)) as server:
            visitor.page.goto(server.url)
            expect(visitor.metric("Delayed")).to_be_visible()
            first = time.perf_counter() - began
            visitor.page.locator(".st-key-plan-line").wait_for()
            solved = time.perf_counter() - began
            visitor.context.close()
    return first, solved


def _first_plans(browser: Browser) -> list[float]:
    """From picking each sample to its first plan's figures."""
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as server:
        visitor, waits = _StillVisitor(browser), {}
        visitor.visit(f"{server.url}/?sample=grid&beta=0.5")  # not the grid's own β, which is timed below
        for name in reversed(_QUICK_SAMPLES):
            scenario = atfm.load(name)
            visitor.page.wait_for_timeout(2000)  # for the last page's drawing to end
            visitor.page.evaluate(_UNTIL_WORDS, [f" of {len(scenario.flights):,}"])
            visitor.choose("Scenario", scenario.settings.title)
            waits[name] = visitor.page.wait_for_function("window.waited").json_value() / 1000
            visitor.wait_for_plan(f"{scenario.settings.title} · ")
        visitor.context.close()
    return [waits[name] for name in _QUICK_SAMPLES]


def starting(_: Path | None) -> str:
    command = [sys.executable, "-m", "atfm_core", "--help"]
    helping = median(_seconds(lambda: subprocess.run(command, capture_output=True, check=True)) for _ in range(3))
    with sync_playwright() as playwright:
        browser = launch(playwright)
        first, solved = map(median, zip(*(_cold_start(browser) for _ in range(3)), strict=True))
        picks = map(median, zip(*(_first_plans(browser) for _ in range(3)), strict=True))
    picked = ", ".join(f"{seconds:.1f} s for {name}" for name, seconds in zip(_QUICK_SAMPLES, picks, strict=True))
    return (
        f"`atfm --help` takes {helping:.2f} s. From launching the dashboard, with an empty browser cache, "
        f"a first plan of asean is on the page after {first:.1f} s and the solved one after {solved:.1f} s. "
        f"From picking a sample to the figures of its first plan takes {picked}. Each is a median of three."
    )


def _waits(browser: Browser, source: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as server:
        scenario = atfm.load(source).with_settings(time_limit_seconds=120)
        item = Workspace(Path(folder, "workspace")).save_scenario(Draft(scenario), "case")
        visitor = _StillVisitor(browser)

        def wait_for(title: str) -> float:
            visitor.page.evaluate(_STOPWATCH, title)
            visitor.go_to(title)
            return visitor.page.wait_for_function("window.waited").json_value() / 1000

        visitor.page.goto(f"{server.url}/scenario?scenario={item}")
        visitor.page.locator(".st-key-plan-line").wait_for(timeout=300_000)
        visitor.page.wait_for_timeout(max(5000, 1.5 * len(scenario.flights)))  # for the baselines and the replays
        waits = [f"{wait_for(title):.1f}" for title in PAGES.values()]
        visitor.go_to("Overview")
        is_quick = len(scenario.flights) <= QUICK_FLIGHTS
        slides = _slides(visitor, round(100 * scenario.settings.beta_sector)) if is_quick else []
        visitor.context.close()
    return [*waits, ", ".join(f"{seconds:.1f}" for seconds in slides) or "waits for Solve"]


def _slides(visitor: Visitor, percent: int) -> list[float]:
    """From letting go of a slider to the first new plan on the Overview."""
    waits = []
    for steps in _SLIDES:
        percent += steps
        solved = f"{percent}% confidence for sectors"
        visitor.page.evaluate(_UNTIL_WORDS, ["showing a plan found on the way", solved])
        visitor.slide("Sectors", steps)
        waits.append(visitor.page.wait_for_function("window.waited").json_value() / 1000)
        visitor.wait_for_plan(solved)
    return waits


def switching(_: Path | None) -> str:
    with sync_playwright() as playwright:
        browser = launch(playwright)
        rows = [[name, *_waits(browser, name)] for name in ("asean-double", "usa")]
    return markdown_table(["Seconds", *PAGES.values(), "A slider's first plan"], rows)
