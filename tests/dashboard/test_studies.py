import pandas as pd

from tests.support.browser import wait_until


def test_the_methods_stand_side_by_side_and_a_refusal_is_explained(arrive, tmp_path):
    user = arrive("compare", "counting=slot")
    user.go_to("compare", "Methods (Table 1)")
    user.press("Run every method")
    wait_until(lambda: all(job.done.is_set() for job in user.app.session_state["method-jobs"].values()))
    user.run()
    assert "link-flow would need" in user.words()
    assert not user.find("button", "Run every method").disabled
    table = pd.read_csv(user.download("Table as CSV", tmp_path / "table.csv"), index_col="method")
    assert table["gap_to_best_bound"]["optimal"] <= 0.01 < table["gap_to_best_bound"]["fcfs"]
