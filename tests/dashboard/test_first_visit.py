import re
from pathlib import Path

import pytest

from atfm_core.dashboard.navigation import PAGES
from tests.support.browser import wait_until


def test_a_stalled_plan_is_improved_until_it_is_stopped(arrive):
    user = arrive()
    assert re.search(r"90% confidence · Within \d\.\d% of the best possible", user.wait_for_plan())
    assert "Plan for 16 of 23 at WBFC" in user.words("sidebar")
    first_cost = int(user.metric("Cost").replace(",", ""))
    assert 72556 <= first_cost <= 78670
    assert user.metric("Delayed").endswith("of 695")

    user.press("Keep improving")
    assert "showing the previous plan" in user.words()
    wait_until(lambda: "preview" in user.session.job.news)
    user.press("Stop")
    assert "Stopped early" in user.wait_for_plan()
    assert int(user.metric("Cost").replace(",", "")) <= first_cost
    user.press("Reset the settings")
    assert user.session.draft.settings == {}


@pytest.mark.parametrize("page", PAGES)
def test_a_link_to_any_page_opens_it_inside_the_shell(arrive, page):
    user = arrive(page, "sample=grid&method=as-filed")
    assert "Grid: 72 flights, 4 sectors · 85% confidence" in user.wait_for_plan()
    assert user.find("select_slider", "Sectors").value == 0.85


def test_the_betas_move_together_on_request(arrive):
    user = arrive("overview", "sample=grid&beta=0.49")
    user.wait_for_plan()
    user.set("toggle", "Move the three together", True)
    user.set("select_slider", "Waypoints", 0.5)
    assert "4 sectors · 50% confidence · " in user.wait_for_plan()
    assert user.metric("Cost") == "4,000"


def test_a_slider_solves_and_the_figures_show_their_change(arrive):
    user = arrive("overview", "sample=grid&beta=0.05&gap=0")
    assert "Without action, **2 sectors** are over their limits" in user.wait_for_plan()
    assert user.metric("Ground delay") == "0 min"
    assert not user.find("metric", "Ground delay").delta

    user.set("select_slider", "Sectors", 0.5)
    assert "This plan clears them with" in user.wait_for_plan()
    delay = user.session.briefing.result.schedule["departure_delay_minutes"].sum()
    assert (user.metric("Ground delay"), user.find("metric", "Ground delay").delta) == (
        f"{delay:,.0f} min",
        f"+{delay:,.0f} min",
    )
    assert "Solve" not in [button.label for button in user.app.button]

    user.session.finish_saving()
    user.set("select_slider", "Sectors", 0.05)
    assert user.session.job is None  # that plan was kept
    assert user.find("metric", "Ground delay").delta == f"-{delay:,.0f} min"


def test_on_a_large_day_a_slider_waits_for_the_solve_button(arrive, monkeypatch):
    monkeypatch.setattr("atfm_core.dashboard.session.QUICK_FLIGHTS", 71)
    user = arrive("schedule", "sample=grid&beta=0.05")
    user.wait_for_plan()
    user.set("select_slider", "Sectors", 0.5)
    assert "The settings have changed" in user.words()
    user.press("Solve")
    assert "50% confidence for sectors, 5% for waypoints and links" in user.wait_for_plan()
    delays = user.app.dataframe[0].value["delay_minutes"]
    assert delays.is_monotonic_decreasing
    assert delays.iloc[0] > 0


def test_a_result_of_version_1_shows_its_true_peaks_and_can_be_solved_by_the_minute(arrive):
    user = arrive("scenario", "sample=grid&method=as-filed")
    user.go_to("scenario", "Files")
    user.upload(Path(__file__).parents[1] / "data" / "version-1" / "result.zip")
    user.go_to("capacity")
    told = ["saved by an earlier atfm", "sector MID reaches 2 against a limit of 1", "True peaks over the limit"]
    assert [words for words in ["Line, version 1 · ", *told] if words not in user.words()] == []

    user.open_settings("windows")
    user.set("selectbox", "Limits hold", "minute")
    assert [words for words in told if words in user.wait_for_plan()] == []
    assert any("Aircraft, peak in 15 min" in chart.proto.spec for chart in user.app.get("plotly_chart"))


def test_a_bad_link_is_explained(arrive):
    assert "Part of this link was not used" in arrive("scenario", "sample=grid&gap=lots").words()


def test_everything_cancelled_is_a_plan(arrive):
    user = arrive("overview", "sample=grid&beta_sector=0.999")
    user.wait_for_plan()
    assert user.metric("Cancelled") == "72"
    for page in ("map", "capacity", "schedule"):
        user.go_to(page)
        assert "brings the limit to 0" in user.words()
        assert "Lower “Sector confidence (β)”" in user.words()
