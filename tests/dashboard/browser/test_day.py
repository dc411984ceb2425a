import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support import story
from tests.support.browser import dashboard, free_port

pytestmark = pytest.mark.browser


def take_offs(visitor):
    visitor.go_to("Schedule")
    visitor.press("More")
    table = pd.read_csv(visitor.download("Schedule as CSV"), index_col="flight")
    visitor.page.keyboard.press("Escape")
    return table["departure"]


def move_the_clock(visitor, hour):
    visitor.go_to("Scenario")
    visitor.set_hour("Now", hour)
    visitor.press("Re-plan from now")
    expect(visitor.main).to_contain_text(f"It is {hour:02}:00")
    visitor.wait_for_plan()


def test_a_day_survives_a_reload_a_second_tab_and_a_restart(new_visitor, tmp_path):
    first, second, port = new_visitor(), new_visitor(), free_port()
    with dashboard(tmp_path, port=port) as server:
        first.visit(f"{server.url}/schedule?sample=shuttles&method=fcfs")
        first.page.get_by_role("button", name="Issue", exact=True).dblclick()
        expect(first.main).to_contain_text("Revision 1 is issued")
        issued = take_offs(first)
        have_left = issued[issued < "2026-01-05 03:30"]
        move_the_clock(first, 3)

        first.page.reload()
        first.wait_for_plan()
        expect(first.main).to_contain_text("It is 03:00 (UTC), and flights that leave before 03:30 are frozen")
        first.slide("Sectors", 8)
        first.wait_for_plan("98% confidence")
        draft = take_offs(first)
        assert len(have_left) > 10 and draft[have_left.index].equals(have_left) and not draft.equals(issued)

        second.visit(first.page.url)
        story.issue(first, 2)
        address = first.page.url
        second.go_to("Overview")
        expect(second.main).to_contain_text("Another tab has changed this scenario")
        move_the_clock(second, 5)
        expect(second.main).to_contain_text("both are kept")
        copy = second.page.url
        for visitor in (first, second):
            visitor.page.goto("about:blank")

    with dashboard(tmp_path, port=port):
        first.visit(address)
        expect(first.main).to_contain_text("Revision 2 is issued, at 03:00 (UTC)")
        assert take_offs(first).equals(draft)
        second.visit(copy)
        expect(second.main).to_contain_text("against revision 1")
        expect(second.main).to_contain_text("It is 05:00")
