from streamlit.testing.v1 import AppTest

from atfm_core.dashboard import shell
from atfm_core.parallel.workers import Job


def run_after_a_fragment():
    """Streamlit leaves a finished fragment's container open, and a click that comes just then reuses its thread."""
    import streamlit as st

    from atfm_core.dashboard import shell

    st.container().__enter__()
    shell.run()


def test_a_page_is_not_drawn_inside_the_fragment_that_ran_before_it(tmp_path, monkeypatch):
    monkeypatch.setenv("ATFM_WORKSPACE", str(tmp_path))
    monkeypatch.setattr("atfm_core.dashboard.session.Session.recall_or_solve", lambda _: None)
    app = AppTest.from_function(run_after_a_fragment, default_timeout=120).run()
    assert not app.exception
    assert not app.main.children[0].children
    assert [note.value for note in app.main.info] == ["There is no plan yet. Press **Solve**."]


def test_a_page_that_runs_out_of_memory_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("ATFM_WORKSPACE", str(tmp_path))
    monkeypatch.setattr("atfm_core.dashboard.session.Session.recall_or_solve", lambda _: bytearray(2**60))
    app = AppTest.from_function(run_after_a_fragment, default_timeout=120).run()
    assert not app.exception
    assert "not enough memory" in app.error[0].value


def test_a_click_is_not_lost_when_a_solve_ends_while_the_page_is_drawn(arrive, monkeypatch):
    user = arrive("tradeoffs", "scenario=grid&method=as-filed")
    user.wait_for_plan()
    job, draw_sidebar = Job(print, (None, None)), shell.sidebar

    def end_the_solve(session):
        job.done.set()
        draw_sidebar(session)

    user.session.job = job
    monkeypatch.setattr(shell, "sidebar", end_the_solve)
    user.press("Draw the curves")
    assert user.app.session_state["sweep"].was_asked_for
