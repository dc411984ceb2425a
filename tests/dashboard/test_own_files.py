import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import atfm_core as atfm
from tests.support.histories import history
from tests.support.nycflights import NYC_FLIGHTS

pytestmark = pytest.mark.browser


def test_a_real_day_goes_from_its_file_to_a_recounted_plan(server, visitor, tmp_path):
    visitor.visit(f"{server.url}/scenario?sample=grid&beta=0.05")
    visitor.tab("Import")
    visitor.upload(NYC_FLIGHTS)
    expect(visitor.metric("Flights")).to_have_text("1,014")
    visitor.press("Import and solve")
    visitor.wait_for_plan("2013-11-27, generated network · β")
    expect(visitor.metric("Delayed")).to_contain_text("of 1,014")
    visitor.go_to("Scenario")
    visitor.tab("Saved work")
    run = visitor.page.locator('[class*="st-key-zip-run"]').first
    saved = Path(visitor.download("Zip", run)).rename(tmp_path / "run.zip")
    assert len(atfm.load_result(saved).schedule) == 1014
    assert atfm.check(atfm.load_result(saved)).ok


def test_a_mapping_is_corrected_an_ambiguity_settled_and_a_workbook_comes_back(server, visitor, tmp_path):
    (tmp_path / "plan.csv").write_text("Von;To;STD\nKUL;SIN;03/04/2026 08:00")
    visitor.visit(f"{server.url}/scenario?sample=grid&beta=0.05")
    visitor.tab("Import")
    visitor.upload(tmp_path / "plan.csv")
    expect(visitor.main).to_contain_text("no column was recognised as the origin")
    visitor.choose("Origin", "Von")
    expect(visitor.main).to_contain_text("could be day first or month first")
    expect(visitor.main).to_contain_text("Grid: 72 flights")
    visitor.choose("Dates like", "Month first")
    expect(visitor.metric("Airports")).to_have_text("2")
    assert pd.read_csv(visitor.download(re.compile("^CSV$")))["departure"].tolist() == ["2026-03-04 08:00"]

    visitor.tab("Files")
    workbook = Path(visitor.download("This scenario as a workbook")).rename(tmp_path / "mine.xlsx")
    scenario = atfm.load(workbook)
    scenario.with_tables(flights=scenario.flights[:5]).with_settings(title="Five").save(tmp_path / "five.xlsx")
    visitor.upload(tmp_path / "five.xlsx")
    visitor.wait_for_plan("Five · β 0.05")


def test_a_history_is_fitted_and_the_plan_is_tuned_to_a_risk(server, visitor, tmp_path):
    history(20).to_csv(tmp_path / "history.csv", index=False)
    visitor.visit(f"{server.url}/scenario?sample=grid&beta=0.25&gap=0.2")
    visitor.tab("Fit to history")
    visitor.upload(tmp_path / "history.csv")
    expect(visitor.main).to_contain_text("Departure error (n = 1,200)")
    visitor.press("Use the fit and solve")
    expect(visitor.sidebar).to_contain_text("uncertainty table overrides")
    visitor.sidebar.get_by_text("Plan to a risk").click()
    visitor.fill("Risk in each slot (%)", "20")
    visitor.press("Tune the limits")
    visitor.wait_for_plan("Limits tuned to 20%")
    expect(visitor.metric("Risk")).to_have_text(re.compile(r"1\d\.\d% / 20%"))
    expect(visitor.main).not_to_contain_text("The settings have changed")
