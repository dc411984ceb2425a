import json

import pandas as pd

import atfm_core as atfm
from tests.support.browser import wait_until


def run_every_method(arrive, query):
    user = arrive("compare", query)
    user.stop_solving()
    user.go_to("compare", "Methods (Table 1)")
    user.press("Run every method")
    return user, user.app.session_state["method-jobs"]


def test_the_methods_stand_side_by_side_and_a_refusal_is_explained(arrive, tmp_path):
    user, jobs = run_every_method(arrive, "")
    wait_until(lambda: all(job.done.is_set() for job in jobs.values()))
    user.run()
    assert "“Link flow” would need" in user.words()
    assert "Set “Limits hold” to “At slot starts”" in user.words()
    assert "use the method “Optimal”" in user.words()
    assert not user.find("button", "Run every method").disabled
    table = pd.read_csv(user.download("Table as CSV", tmp_path / "table.csv"), index_col="method")
    assert table["gap_to_best_bound"]["optimal"] <= 0.08 < 0.2 < table["gap_to_best_bound"]["fcfs"]
    assert (table["note"]["link-flow"], table["cost"].isna()["link-flow"]) == ("no plan", True)
    user.press("Run again, counting by slot as the paper does")
    assert {job.arguments[0].settings.counting for job in user.app.session_state["method-jobs"].values()} == {"slot"}
    for job in user.app.session_state["method-jobs"].values():
        job.stop()


def test_rows_come_as_they_finish_and_stopping_keeps_plans_that_recount(arrive):
    user, jobs = run_every_method(arrive, "counting=slot&gap=0&time_limit_seconds=300")
    wait_until(lambda: jobs["optimal"].news.get("preview"))
    jobs["optimal"].stop()
    wait_until(jobs["optimal"].done.is_set)
    user.run()
    shown = user.app.dataframe[0].value["method"].tolist()
    assert ("Optimal" in shown, "Link flow" in shown) == (True, False)
    user.press("Stop the methods")
    wait_until(lambda: all(job.done.is_set() for job in jobs.values()))
    user.run()
    assert len(user.app.dataframe[0].value) == len(jobs)
    plans = [job.value or job.news.get("preview") for job in jobs.values()]
    assert user.app.dataframe[0].value["cost"].dropna().tolist() == [plan.cost for plan in plans if plan]
    assert {atfm.check(plan).ok for plan in plans if plan} == {True}


def test_the_papers_values_can_be_marked_on_a_sweep_of_beta(arrive):
    user = arrive("tradeoffs", "scenario=grid&method=as-filed")
    user.wait_for_plan()
    user.press("Reproduce the paper's Fig. 2")
    user.set("text_input", "Values", "5, 50")
    user.press("Draw the curves")
    wait_until(user.app.session_state["sweep"].done.is_set)
    user.run()

    def marks():
        traces = [trace for chart in user.app.get("plotly_chart") for trace in json.loads(chart.proto.spec)["data"]]
        return [trace["y"] for trace in traces if trace.get("name") == "The paper"]

    assert marks() == [[18, 5], [79, 15], [6]]
    user.set("toggle", "Mark the paper's values", False)
    assert marks() == []


def test_a_broken_promise_is_told_and_its_cure_is_a_button(arrive):
    user = arrive("overview", "sample=grid&beta=0.8&sector_volume_sigma=0&gap=0.2")
    assert "riskier than it promises" in user.wait_for_plan()
    user.press("Use margins from flight errors")
    assert "riskier than it promises" not in user.wait_for_plan()
    assert user.find("radio", "Sector margins").value == "flights"
    for page in ("map", "schedule", "compare", "capacity"):
        user.go_to(page)
    assert "expected load" in user.words()


def test_trade_offs_draws_both_margins_on_one_chart(arrive):
    user = arrive("tradeoffs", "sample=grid&gap=0.2")
    user.wait_for_plan()
    user.set("selectbox", "Vary", "margins beta_sector")
    user.set("text_input", "Sector confidence", "60")
    user.press("Draw the curves")
    wait_until(user.app.session_state["sweep"].done.is_set)
    user.run()
    (chart,) = user.app.get("plotly_chart")
    names = [trace["name"] for trace in json.loads(chart.proto.spec)["data"]]
    assert names[:2] == ["The paper's fixed margins", "From flight errors"]
