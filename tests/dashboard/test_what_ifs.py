import pandas as pd


def test_the_storm_story_from_the_what_if_to_the_report(arrive, tmp_path):
    user = arrive("scenario", "gap=0.05&counting=slot")
    user.wait_for_plan()
    where = user.find("selectbox", "Where")
    where.select_index(where.options.index("Sector WSJC · Singapore FIR"))
    user.press("Add and solve")
    assert "WSJC at 50%, 14:00–16:00 · β 0.9" in user.wait_for_plan()
    user.go_to("compare")
    costs = pd.read_csv(user.download("CSV", tmp_path / "figures.csv"), index_col="figure").loc["Cost"]
    assert int(costs["B"].replace(",", "")) > 2 * int(costs["A"].replace(",", ""))

    assert "Tapir Air" in user.app.dataframe[2].value["airline"].tolist()  # who is hit
    assert "-TITLE SRM" in user.download("Messages for the changes", tmp_path / "slots.txt").read_text()
    user.go_to("schedule", "Slots")
    slots = pd.read_csv(user.download("Slots as CSV", tmp_path / "slots.csv"))
    causes = slots.query("delay_minutes > 0")["cause"]
    assert ("sector WSJC" in set(causes), causes.notna().all()) == (True, True)
    user.go_to("compare")

    user.set("select_slider", "Sectors", 0.95)
    user.press("Solve")
    assert "14:00–16:00 · β 0.95 sectors" in user.wait_for_plan()
    assert "flights changed" in user.words()
    report = user.download("Report on B against A", tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>beta_sector</td><td>0.9</td><td>0.95</td>" in report
    assert "<td>sector</td><td>WSJC</td><td>05 Jan 14:00</td><td>05 Jan 16:00</td><td>7.5</td>" in report

    refreshed = arrive("compare", user.app.query_params)
    assert "WSJC at 50%, 14:00–16:00 · β 0.95 sectors" in refreshed.words()  # the saved run, with no new solve
