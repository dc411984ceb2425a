import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support import story

pytestmark = pytest.mark.browser


def test_the_guides_story_from_a_rate_on_singapores_arrivals_through_three_revisions(server, visitor):
    visitor.visit(f"{server.url}/scenario?gap=0.1")
    story.describe_the_programme(visitor)
    demand = pd.read_csv(visitor.download("CSV")).dropna(subset="limit")
    assert demand["period_start (Asia/Singapore)"].iloc[0] == "2026-01-05 17:00"
    assert (demand["filed"].tolist(), demand["limit"].tolist()) == ([9, 5, 5], [4, 4, 4])
    story.add_the_programme(visitor)

    visitor.go_to("Compare")
    visitor.tab("Against today's practice")
    plans = pd.read_csv(
        visitor.download("CSV", visitor.page.locator('[class*="st-key-csv-table-against"]')), index_col="plan"
    )
    assert plans["measures_broken"].tolist() == [0, 0, 1]
    assert plans["total_delay_minutes"]["This plan"] < plans["total_delay_minutes"]["Today's practice"]

    story.issue_the_first_slots(visitor)
    story.place_the_storm(visitor)
    story.add_the_storm(visitor)
    story.replan_at_eleven(visitor)
    visitor.go_to("Schedule")
    slots = pd.read_csv(visitor.download("Changed slots as CSV"))
    assert slots[["earlier_ctot_utc", "ctot_utc"]].stack().dropna().min() >= "2026-01-05 03:30"
    assert "Storm at VMK, 12:00–13:00 UTC+8" in set(slots["cause"])
    visitor.press("More")
    messages = visitor.download("Messages for the changes").read_text()
    new, revised, cancelled = (messages.count(f"-TITLE {title}") for title in ("SAM", "SRM", "SLC"))
    assert new and revised and new + revised + cancelled <= len(slots)
    counts = f"{new} new, {revised} revised and {cancelled} cancelled"
    expect(visitor.main).to_contain_text(f"Draft, against revision 1: {counts}")
    visitor.page.keyboard.press("Escape")

    story.issue(visitor, 2)
    story.call_off_the_programme_at_three(visitor)
    story.issue(visitor, 3)
    visitor.go_to("Schedule")
    visitor.tab("Revisions")
    expect(visitor.main).to_contain_text(f"Revision 2, at 11:00 (Asia/Singapore): {counts}")
    visitor.press("Export", visitor.page.locator(".st-key-row-2"))
    assert visitor.download("Slot messages").read_text() == messages
