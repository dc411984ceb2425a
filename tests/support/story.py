"""The guide's story, step by step. A browser test plays it, and so does the script that takes the guide's pictures."""

from playwright.sync_api import expect


def describe_the_programme(visitor):
    visitor.search("Time zone", "Asia/Singapore")
    visitor.pick("Ground delay programme")
    visitor.search("Where", "Singapore")
    visitor.fill("Arrivals an hour", "4")
    visitor.set_hour("From", 17)
    visitor.set_hour("Until", 20)


def add_the_programme(visitor):
    visitor.press("Add and solve")
    visitor.wait_for_plan("4 arrivals an hour, 17:00–20:00 UTC+8 · 90%")


def issue(visitor, number):
    visitor.press("Issue" if number == 1 else f"Issue revision {number}")
    expect(visitor.main).to_contain_text(f"Revision {number} is issued")


def issue_the_first_slots(visitor):
    visitor.go_to("Schedule")
    issue(visitor, 1)


def place_the_storm(visitor):
    visitor.go_to("Map")
    visitor.press("Place a storm")
    visitor.search("Centred on", "VMK")
    visitor.set_hour("From", 12)
    visitor.set_hour("Until", 13)


def add_the_storm(visitor):
    visitor.press("Add and solve")
    visitor.wait_for_plan("Storm at VMK, 12:00–13:00 UTC+8 · 90%")


def replan_at_eleven(visitor):
    visitor.go_to("Scenario")
    visitor.press("Re-plan from now")
    expect(visitor.main).to_contain_text("leave before 11:30")
    visitor.wait_for_plan()


def call_off_the_programme_at_three(visitor):
    visitor.go_to("Scenario")
    visitor.set_hour("Now", 15)
    visitor.press("Re-plan from now")
    expect(visitor.main).to_contain_text("leave before 15:30")
    visitor.wait_for_plan()
    visitor.main.get_by_test_id("stCheckbox").filter(has_text="4 arrivals an hour").locator("label").click()
    visitor.wait_for_plan("3 FIRs · Storm at VMK")
