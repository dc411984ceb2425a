import pandas as pd


def test_the_storm_story_from_the_what_if_to_the_report(arrive, tmp_path):
    user = arrive("scenario", "gap=0.05&counting=slot")
    user.wait_for_plan()
    where = user.find("selectbox", "Where")
    where.select_index(where.options.index("Sector WSJC · Singapore FIR"))
    user.press("Add and solve")
    assert "WSJC at 50%, 14:00–16:00 · 90% confidence" in user.wait_for_plan()
    user.go_to("compare")
    costs = pd.read_csv(user.download("CSV", tmp_path / "figures.csv"), index_col="figure").loc["Cost"]
    assert int(costs["B"].replace(",", "")) > 2 * int(costs["A"].replace(",", ""))

    assert "Tapir Air" in user.app.dataframe[2].value["airline"].tolist()  # who is hit
    assert "-TITLE SRM" in user.download("Messages for the changes", tmp_path / "slots.txt").read_text()
    user.go_to("schedule", "Slots")
    user.set("toggle", "Only the changed slots", False)
    slots = pd.read_csv(user.download("Slots as CSV", tmp_path / "slots.csv"))
    causes = slots.query("delay_minutes > 0")["cause"]
    assert ("sector WSJC" in set(causes), causes.notna().all()) == (True, True)
    user.go_to("compare")

    user.set("select_slider", "Sectors", 0.95)
    assert "14:00–16:00 · 95% confidence for sectors" in user.wait_for_plan()
    assert "flights changed" in user.words()
    report = user.download("Report on B against A", tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>beta_sector</td><td>0.9</td><td>0.95</td>" in report
    assert "<td>sector</td><td>WSJC</td><td>05 Jan 14:00</td><td>05 Jan 16:00</td><td>7.5</td>" in report

    refreshed = arrive("compare", user.app.query_params)
    assert "WSJC at 50%, 14:00–16:00 · 95% confidence" in refreshed.words()  # the saved run, with no new solve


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
    where = user.find("selectbox", "Where")
    where.select_index(next(i for i, name in enumerate(where.options) if name.startswith("Arrivals at WSSS")))
    user.find("number_input", "New capacity").set_value(10)
    user.run()
    next(box for box in user.app.selectbox if box.label == "In").set_value("number")
    user.run()
    assert "This **raises** it to 10 in 10 minutes (60 an hour)" in user.words()
    for form in ("Ground stop", "Regulation", "Minutes in trail", "Minimum departure interval"):
        user.app.session_state["what-if-kind"] = form
        user.run()
        assert "As filed, the period has" in user.words()
        user.press("Add and solve")
        user.wait_for_plan()
    added = user.session.briefing.result.scenario.measures[4:]
    assert added[["kind", "count", "per_minutes"]].to_numpy().tolist() == [
        ["arrival", 0, 60],
        ["entry", 10, 60],
        ["waypoint", 1, 5],
        ["departure", 1, 5],
    ]
