import shutil
from datetime import time
from pathlib import Path

import atfm_core as atfm
from atfm_core.dashboard import day_actions

VERSION_2 = Path(__file__).parents[1] / "data" / "version-2" / "workspace"


def with_a_ground_stop(arrive):
    user = arrive("scenario", "sample=shuttles&method=fcfs")
    user.wait_for_plan()
    before = user.session.briefing.result
    user.app.session_state["what-if-kind"] = "Ground stop"
    user.run()
    user.press("Add and solve")
    user.wait_for_plan()
    return user, before


def test_with_nothing_issued_the_user_chooses_the_plan_to_take_as_issued(arrive):
    user, before = with_a_ground_stop(arrive)
    assert "“The plan on show” becomes revision 1" in user.words() and "Draft" not in user.words()
    user.find("selectbox", "Take as issued").select_index(1)
    user.press("Re-plan from now")
    assert "**Draft**, against revision 1" in user.wait_for_plan()
    first = user.session.draft.day.issued
    assert (first.result.schedule.equals(before.schedule), first.what_ifs) == (True, ())


def test_a_revision_is_opened_compared_and_gone_back_to_while_the_day_stays(arrive, tmp_path):
    user, _ = with_a_ground_stop(arrive)
    user.go_to("schedule")
    user.press("Issue")
    user.go_to("scenario")
    user.find("time_input", "Now").set_value(time(2))
    user.press("Re-plan from now")
    user.wait_for_plan()
    user.press("Remove")
    user.wait_for_plan()
    user.press("Issue revision 2")
    source = user.session.source
    user.go_to("compare")
    assert user.find("selectbox", "Compared with").value.startswith("revision-1")

    user.go_to("schedule", "Revisions")
    record = atfm.load_day(user.download("The whole record", tmp_path / "day.zip"))
    assert [len(each.what_ifs) for each in record.revisions] == [1, 0]
    user.set("selectbox", "Follow a flight", record.issued.slots.index[0])
    assert user.app.dataframe[0].value["revision"].tolist() == [1, 2]
    [button for button in user.app.button if button.label == "Open"][1].click()
    user.run()
    assert "This is revision 1" in user.words() and not user.session.draft.what_ifs
    user.press("Back to the draft")
    assert "Revision 2 is issued" in user.words()

    user.go_to("schedule", "Revisions")
    [button for button in user.app.button if button.label == "Go back in a copy"][1].click()
    user.run()
    assert "Revision 1 is issued" in user.words() and len(user.session.draft.what_ifs) == 1
    assert user.session.workspace.label(user.session.source).name.startswith("From revision 1")
    assert len(user.session.workspace.open_scenario(source).day.revisions) == 2


def test_a_plan_that_cannot_be_saved_is_not_issued(arrive, monkeypatch):
    def refuse(*_):
        raise atfm.InputError("the disk is full.")

    user = arrive("schedule", "sample=grid&method=fcfs")
    user.wait_for_plan()
    monkeypatch.setattr("atfm_core.studies.workspace.write_file", refuse)
    user.press("Issue")
    assert "the disk is full" in user.words() and not user.session.draft.day.issued


def test_a_day_that_version_2_left_half_flown_goes_on_as_a_record(arrive, tmp_path):
    shutil.copytree(VERSION_2, tmp_path / "workspace")
    session = arrive(query="sample=grid&method=as-filed").session
    drafts = {item: session.workspace.open_scenario(item) for item in session.workspace.names("scenario")}
    item, given = next(
        (item, draft.scenario.allocations)
        for item, draft in drafts.items()
        if draft.scenario.allocations["frozen"].any()
    )
    user = arrive("schedule", {"scenario": item, "slots": "kept"})
    user.wait_for_plan()
    day_actions.issue(user.session, user.session.briefing)
    draft = user.session.workspace.open_scenario(item)
    assert draft.scenario.allocations["frozen"].tolist() == given["frozen"].tolist()
    assert [*draft.day.pins] == given.query("pinned_departure.notna() or pinned_route != ''")["flight"].tolist() != []


def test_a_link_from_before_the_last_save_keeps_the_settings_that_were_issued(arrive):
    user = arrive("schedule", "sample=grid&method=fcfs&separation_minutes=4")
    user.wait_for_plan()
    user.press("Issue")
    assert "Revision 1 is issued" in arrive(query={"scenario": user.session.source}).wait_for_plan()
    user.press("Reset the settings")
    user.wait_for_plan()
    assert arrive(query=user.app.query_params).session.draft.settings == {}


def test_a_pin_is_lifted_from_a_saved_run_too_and_is_kept_by_a_replan(arrive):
    user = arrive("schedule", "sample=grid&method=fcfs")
    user.wait_for_plan()
    session, last = user.session, user.session.briefing.result.schedule.dropna(subset="departure").iloc[-1]
    day_actions.pin(session, last["flight"], last["departure"], "")
    user.wait_for_plan()
    session.finish_saving()
    run = session.workspace.open_run(session.history[-1])
    session.show(run)
    day_actions.lift_pin(session, last["flight"])
    assert session.draft.scenario.allocations["pinned_departure"].isna().all()
    session.show(run)
    day_actions.replan_from(session, run.result.schedule["departure"].min(), 0, session.briefing)
    assert list(session.draft.day.pins) == [last["flight"]]
