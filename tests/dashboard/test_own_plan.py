import atfm_core as atfm


def upload_plan(user, table):
    user.go_to("scenario", "Files")
    user.app.file_uploader[1].upload("mine.csv", table.to_csv(index=False).encode())
    user.run()


def test_an_uploaded_plan_goes_on_show_and_says_what_it_breaks(arrive):
    user, on_time = arrive(query="sample=grid&method=fcfs"), atfm.load("grid").flights[["flight", "departure"]]
    user.wait_for_plan()
    upload_plan(user, on_time[1:])
    assert f"no row for '{on_time['flight'][0]}'" in user.words() and user.session.briefing.result.method == "fcfs"

    upload_plan(user, on_time)
    user.go_to("overview")
    words = user.wait_for_plan()
    assert "This plan breaks the scenario's limits" in words and "exempt" not in words
    assert not user.session.is_stale
    for page in ("map", "capacity", "schedule", "compare"):
        user.go_to(page)
        assert "mine" in user.wait_for_plan()

    first = user.session.history[-1]
    upload_plan(user, on_time.assign(status="cancelled"))
    user.session.finish_saving()
    assert user.session.workspace.open_run(first).result.summary["cancelled"] == 0
