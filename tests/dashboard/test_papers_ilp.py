def test_one_click_solves_the_papers_ilp_and_one_brings_the_plan_before_back(arrive):
    user = arrive("overview", "sample=grid&counting=minute&gap=0.05")
    user.wait_for_plan()
    before = user.session.briefing.result

    user.press("Solve the paper's ILP")
    user.wait_for_plan()
    result = user.session.briefing.result
    assert (result.method, result.scenario.settings.counting, user.session.message) == ("link-flow", "slot", "")
    assert result.status in ("optimal", "gap_reached")

    user.press("Back to the default method")
    user.wait_for_plan()
    result = user.session.briefing.result
    assert (result.method, result.scenario) == ("optimal", before.scenario)
    assert result.schedule.equals(before.schedule)


def test_the_methods_view_shows_which_stages_of_the_plan_were_highs(arrive):
    user = arrive("overview", "sample=grid")
    user.wait_for_plan()
    user.go_to("compare", "Methods (Table 1)")
    assert "gives HiGHS the whole problem" in user.words()
    table = next(each.value for each in user.app.dataframe if "stage" in each.value).set_index("stage")
    assert table.index.tolist() == [each["stage"] for each in user.session.briefing.result.summary["stages"]]
    assert table["solver"]["Pricing"] == "atfm"
