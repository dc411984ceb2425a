from atfm_core.dashboard.solver_pool import POOL
from tests.support.browser import wait_until

ENDLESS = "beta=0.95&gap=0&time_limit_seconds=600"


def test_five_visitors_queue_and_see_nothing_of_each_other(arrive, monkeypatch, tmp_path):
    monkeypatch.setenv("ATFM_WORKSPACE", "off")
    monkeypatch.setattr(POOL, "size", 2)  # on any machine
    first, second = arrive("scenario", ENDLESS), arrive("scenario", ENDLESS)
    third, fourth, last = (arrive("scenario", query) for query in (ENDLESS, ENDLESS, "sample=grid&beta=0.5"))
    assert ["Solving: " in user.words() for user in (first, second)] == [True, True]
    for place, user in enumerate((third, fourth, last), 1):
        assert f"You are number {place} in the queue" in user.words()

    for user in (third, fourth, second):
        user.session.tab_is_open.clear()
    assert "50% confidence" in last.wait_for_plan()  # while the first still solves
    wait_until(lambda: "bound 28" in str(first.session.job.news.get("progress")))

    def shows_its_gap():  # not while a first solve is still compiling
        first.run()
        return "% of the best possible" in first.words()

    wait_until(shows_its_gap)
    first.press("Stop")
    assert "Stopped early" in first.wait_for_plan()

    last.find("number_input", "New capacity").set_value(90.0)
    last.press("Add and solve")
    assert "at 90%" in last.wait_for_plan()
    first.go_to("scenario", "Saved work")
    (saved,) = (field.value for field in first.app.text_input if field.label.startswith("Name of the"))
    assert "ASEAN: 695 flights" in saved
    assert "no longer in the workspace" in arrive("scenario", last.app.query_params).words()
