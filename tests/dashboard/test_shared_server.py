import re

import psutil
import pytest
from playwright.sync_api import expect

from atfm_core.dashboard.shell import PAGES
from tests.support.browser import dashboard, free_port, wait_until

pytestmark = pytest.mark.browser
ENDLESS = "scenario?beta=0.95&gap=0&counting=slot&time_limit_seconds=600"


def test_a_deep_link_to_each_page_works_on_a_fresh_server(tmp_path, visitor):
    port = free_port()  # the same for each, so that the browser keeps its scripts
    for page in list(PAGES)[1:]:
        with dashboard(tmp_path, port=port) as fresh:
            visitor.visit(f"{fresh.url}/{page}?sample=grid&method=as-filed")
            expect(visitor.page.locator('[aria-current="page"]').filter(visible=True)).to_have_text(PAGES[page])
            expect(visitor.sidebar.get_by_role("button", name="Solve", exact=True)).to_be_visible()
            visitor.page.goto("about:blank")


def test_five_visitors_queue_see_nothing_of_each_other_and_leave_no_solver_running(tmp_path, new_visitor, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")  # two solvers, on any machine
    first, second, third, fourth, last = (new_visitor() for _ in range(5))
    with dashboard(tmp_path, "--workspace", "off") as shared:

        def solvers():
            return [child for child in psutil.Process(shared.pid).children() if "LokyProcess" in str(child.cmdline())]

        for visitor in (first, second):
            visitor.page.goto(f"{shared.url}/{ENDLESS}")
            expect(visitor.main).to_contain_text("Solving: ")
        busy = wait_until(lambda: len(found := solvers()) == 2 and found)
        for solver in busy:
            solver.suspend()  # or they would starve the browser
        for place, (visitor, link) in enumerate(
            [(third, ENDLESS), (fourth, ENDLESS), (last, "scenario?sample=grid&beta=0.5")], 1
        ):
            visitor.page.goto(f"{shared.url}/{link}")
            expect(visitor.main).to_contain_text(f"You are number {place} in the queue")

        for solver in busy:
            solver.resume()
        for visitor in (third, fourth, second):
            visitor.page.close()
        last.wait_for_plan()  # while the first still solves
        expect(first.main).to_contain_text("bound 48")
        first.press("Stop")
        first.wait_for_plan("stopped early")
        wait_until(lambda: all(solver.cpu_percent(0.3) == 0 for solver in solvers()))

        last.fill("New capacity", "90")
        last.press("Add and solve")
        last.wait_for_plan("at 90%")
        first.tab("Saved work")
        expect(first.main.get_by_role("textbox", name="Name of the")).to_have_value(re.compile("ASEAN: 695 flights"))
        first.page.goto(last.page.url)
        expect(first.main).to_contain_text("no longer in the workspace")
        for visitor in (first, last):
            visitor.page.close()
    assert not (tmp_path / "workspace").exists()
