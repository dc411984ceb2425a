from datetime import time

import atfm_core as atfm
from atfm_core.dashboard.loose_work import TableEdit
from atfm_core.methods import METHODS
from tests.support.browser import wait_until

QUICK = "sample=grid&method=as-filed"


def names(user):
    return [what_if.name for what_if in user.session.draft.what_ifs]


def add_traffic(user, percent):
    user.app.session_state["what-if-kind"] = "Traffic"
    user.run()
    user.set("slider", "Traffic", percent)
    user.press("Add and solve")
    user.wait_for_plan()


def edit(user, **tables):
    """The test runner cannot type into a table."""
    for name, edited in tables.items():
        user.session.loose.table_edits[name] = TableEdit(user.session.draft.base.tables[name], edited)


def test_a_half_described_what_if_outlasts_a_page_a_setting_a_zone_and_a_scenario(arrive):
    user = arrive("scenario", QUICK)
    place = user.find("selectbox", "Where").options[2]
    user.choose("Where", place)
    user.find("number_input", "New capacity").set_value(35)
    user.find("time_input", "From").set_value(time(0, 20))
    user.set("text_input", "Name", "Radar out")
    user.go_to("overview")
    user.set("select_slider", "Sectors", 0.7)
    user.set("selectbox", "Time zone", "Asia/Singapore")
    user.set("selectbox", "Scenario", "shuttles")
    user.go_to("scenario")
    assert user.find("text_input", "Name").value == ""
    user.set("selectbox", "Scenario", "grid")
    assert user.find("time_input", "From").value == time(8, 20)
    user.press("Add and solve")
    (added,) = user.session.draft.what_ifs
    assert (added.name, added.amount, added.start.time()) == ("Radar out", 35, time(0, 20))
    assert added.targets[0][1] in place
    assert user.find("text_input", "Name").value == ""


def test_a_removed_what_if_goes_back_in_its_place_and_reset_settings_come_back(arrive):
    user = arrive("scenario", QUICK)
    for percent in (90, 95, 80):
        add_traffic(user, percent)
    everything = names(user)
    [button for button in user.app.button if button.label == "Remove"][1].click()
    user.run()
    user.press("Remove")
    user.set("select_slider", "Sectors", 0.7)
    user.press("Reset the settings")
    for _ in range(3):
        user.press("Undo")
    assert (names(user), user.session.draft.settings) == (everything, {"beta_sector": 0.7})
    assert "Undo" not in [button.label for button in user.app.button]
    assert names(arrive("scenario", user.app.query_params)) == everything


def test_a_half_typed_pin_is_kept_and_planning_afresh_can_be_undone(arrive):
    user = arrive("schedule", "sample=grid&method=fcfs")
    user.wait_for_plan()
    user.go_to("schedule", "Pin or swap")
    flight = user.find("selectbox", "Flight, the most").value
    user.find("checkbox", "Pin its take").check()
    wanted = user.find("time_input", "Take-off").value
    user.run()
    user.go_to("schedule", "Fairness")
    user.go_to("schedule", "Pin or swap")
    user.press("Apply and re-plan")
    user.wait_for_plan()
    user.press("Plan afresh")
    assert "the pins lifted" in user.wait_for_plan() and not user.session.draft.day.pins
    user.press("Undo")
    assert user.session.draft.day.pins[flight].departure.time() == wanted


def test_edits_follow_their_scenario_and_are_applied_together(arrive):
    user, grid = arrive("scenario", QUICK), atfm.load("grid")
    edit(
        user, flights=grid.flights.assign(flight="X" + grid.flights["flight"]), sectors=grid.sectors.assign(capacity=-1)
    )
    add_traffic(user, 110)  # the sample becomes a saved scenario
    saved = user.session.source
    user.go_to("scenario", "Tables")
    user.set("selectbox", "Scenario", "grid")
    assert "Edits are waiting" not in user.words()
    user.set("selectbox", "Scenario", saved)
    user.press("Apply and solve")
    assert "Edits are waiting in **Sectors** and **Flights**" in user.words()
    assert "changed after" not in user.words() and user.session.draft.base.flights.equals(grid.flights)
    user.press("Discard")
    assert "Edits are waiting" not in user.words()
    user.press("Undo")
    edit(user, sectors=grid.sectors.assign(capacity=9))
    user.press("Apply and solve")
    base = user.session.workspace.open_scenario(saved).base
    assert (base.flights["flight"][0], base.sectors["capacity"][0]) == ("X" + grid.flights["flight"][0], 9)
    assert "Edits are waiting" not in user.words()


def test_issued_slots_cannot_be_edited_and_deleting_says_that_they_go(arrive):
    user = arrive("schedule", "sample=grid&method=fcfs")
    user.wait_for_plan()
    user.press("Issue")
    user.held = {"table": "allocations", f"ask-{user.session.source}": True}
    user.go_to("scenario", "Tables")
    assert "comes from the day's record and cannot be edited" in user.words()
    user.go_to("scenario", "Saved work")
    assert "record goes too: 1 issued revision" in user.words()


def test_typed_values_and_their_curves_stay_with_their_scenario(arrive):
    user = arrive("tradeoffs", QUICK)
    user.set("text_input", "Values", "60, 70")
    user.press("Draw the curves")
    task = user.app.session_state["sweep"]
    wait_until(task.done.is_set)
    user.set("selectbox", "Scenario", "shuttles")
    assert user.app.session_state["sweep"] is not task
    user.set("selectbox", "Scenario", "grid")
    assert (user.find("text_input", "Values").value, user.app.session_state["sweep"]) == ("60, 70", task)


def test_the_methods_that_were_waited_for_are_there_after_a_reload(arrive, monkeypatch):
    monkeypatch.setattr(
        "atfm_core.dashboard.views.methods.METHODS", {name: METHODS[name] for name in ("as-filed", "fcfs", "link-flow")}
    )
    user = arrive("compare", f"{QUICK}")
    user.go_to("compare", "Methods (Table 1)")
    user.press("Run every method")
    user.app.session_state["method-jobs"]["link-flow"].stop()
    wait_until(lambda: len(user.session.workspace.names("run")) >= 2)
    reloaded = arrive("compare", user.app.query_params)
    reloaded.go_to("compare", "Methods (Table 1)")
    assert {METHODS["as-filed"].label, METHODS["fcfs"].label} <= set(reloaded.app.dataframe[0].value["method"])


def test_a_refused_file_is_still_there_after_another_tab(arrive):
    user = arrive("scenario", QUICK)
    user.go_to("scenario", "Files")
    user.app.file_uploader[1].upload("mine.csv", b"flight,departure\nnobody,2026-01-05 00:00")
    user.run()
    user.go_to("scenario", "Tables")
    user.go_to("scenario", "Files")
    assert "**mine.csv**" in user.words() and "Your work is as it was" in user.words()
    user.press("Remove")
    assert "mine.csv" not in user.words()
