from datetime import time

import pandas as pd


def test_the_storm_story_from_the_what_if_to_the_report(arrive, tmp_path):
    user = arrive("scenario", "gap=0.15")
    user.wait_for_plan()
    user.set("selectbox", "Time zone", "Asia/Singapore")
    user.find("time_input", "From (Asia/Singapore)").set_value(time(14))
    user.find("time_input", "Until").set_value(time(16))
    user.choose("Where", "Singapore FIR (WSJC)")
    assert user.app.table[0].value.to_numpy().tolist() == [["15", r"7\.5"], ["8", "1"]]
    user.press("Add and solve")
    assert "WSJC at 50%, 14:00–16:00 UTC+8 · 90% confidence" in user.wait_for_plan()
    user.go_to("compare")
    figures = pd.read_csv(user.download("csv-figures", tmp_path / "figures.csv"), index_col="figure")
    costs = figures.loc["Plan's cost (min²)"]
    assert int(costs["After"].replace(",", "")) > 2 * int(costs["Before"].replace(",", ""))
    airlines = pd.read_csv(user.download("csv-who-pays", tmp_path / "who.csv"))["airline"].tolist()
    assert ("Tapir Air" in airlines, f"{airlines[0]} pays most" in user.words()) == (True, True)

    user.held = {"detail-tab": "Flights that change"}
    user.run()
    assert "-TITLE SRM" in user.download("Messages for the changes", tmp_path / "slots.txt").read_text()
    user.go_to("schedule", "Slots")
    user.set("toggle", "Only the changed slots", False)
    slots = pd.read_csv(user.download("Slots as CSV", tmp_path / "slots.csv"))
    causes = slots.query("delay_minutes > 0")["cause"]
    assert ("sector WSJC" in set(causes), causes.notna().all()) == (True, True)
    user.go_to("compare")

    user.set("select_slider", "Sectors", 0.95)
    assert "UTC+8 · 95% confidence for sectors" in user.wait_for_plan()
    assert "flights changed" in user.words()
    report = user.download("Report", tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>Sector confidence (β)</td><td>90%</td><td>95%</td>" in report
    assert "<td>Singapore FIR (WSJC)</td><td>05 Jan 14:00</td><td>05 Jan 16:00</td><td>7.5</td>" in report
    assert ("Lower “Sector confidence (β)”" in report, "<td>flown</td>" in report) == (True, False)

    refreshed = arrive("compare", user.app.query_params)
    assert "WSJC at 50%, 14:00–16:00 UTC+8 · 95% confidence" in refreshed.words()  # the saved run, with no new solve


def test_a_flight_is_pinned_a_swap_is_refused_and_planning_afresh_forgets_both(arrive):
    user = arrive("schedule", "sample=shuttles&gap=0.05")
    user.wait_for_plan()
    user.go_to("schedule", "Pin or swap")
    flight = user.find("selectbox", "Flight, the most").value
    scheduled = user.session.briefing.result.schedule.set_index("flight")["scheduled_departure"][flight]
    user.find("selectbox", "With").select_index(len(user.find("selectbox", "With").options) - 1)
    user.press("Swap the slots")
    assert "cannot swap their" in user.words()
    user.find("checkbox", "Pin its take").check()
    user.find("time_input", "Take-off").set_value(scheduled.time())
    user.press("Apply and re-plan")
    assert "Started from the slots already given" in user.wait_for_plan()
    assert user.session.briefing.result.schedule.set_index("flight")["departure"][flight] == scheduled
    user.press("Plan afresh")
    assert "already given" not in user.wait_for_plan()


def test_every_measure_has_a_form_and_a_capacity_says_when_it_is_a_rise(arrive):
    user = arrive("scenario", "sample=shuttles&method=fcfs")
    user.wait_for_plan()
    user.choose("Where", "Arrivals at Singapore (WSSS)")
    user.choose("In", "flights in 10 minutes")
    user.set("number_input", "New capacity", 10)
    assert "This **raises** the capacity" in user.words()
    assert user.app.table[0].value["With this"].tolist() == ["10", "10"]
    for form in ("Ground stop", "Regulation", "Minutes in trail", "Minimum departure interval"):
        user.app.session_state["what-if-kind"] = form
        user.run()
        assert "As filed, the period has" in user.words()
        if form == "Regulation":
            user.set("number_input", "Entries an hour", 10)
        user.press("Add and solve")
        user.wait_for_plan()
    assert user.session.zone == "UTC"
    added = user.session.briefing.result.scenario.measures[4:]
    assert added[["kind", "count", "per_minutes"]].to_numpy().tolist() == [
        ["arrival", 0, 60],
        ["entry", 10, 60],
        ["waypoint", 1, 5],
        ["departure", 1, 5],
    ]


def test_a_scenario_is_named_after_the_what_ifs_that_it_has_now(arrive):
    user = arrive("scenario", "sample=grid&method=as-filed")
    for percent in (120, 80):
        user.app.session_state["what-if-kind"] = "Traffic"
        user.run()
        user.set("slider", "Traffic", percent)
        user.press("Add and solve")
        assert user.find("selectbox", "Scenario").options[-1].startswith(f"Traffic at {percent}% · Grid")
        user.press("Remove")
