import codecs
import re

import pandas as pd

import atfm_core as atfm
from tests.support.histories import history
from tests.support.nycflights import NYC_FLIGHTS


def test_a_real_day_goes_from_its_file_to_a_recounted_plan(arrive, tmp_path):
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.go_to("scenario", "Import a schedule")
    user.upload(NYC_FLIGHTS)
    assert "Origin" not in [box.label for box in user.app.selectbox]  # all is recognised
    user.go_to("overview")
    user.go_to("scenario", "Import a schedule")
    assert user.metric("Flights") == "1,014"
    user.press("Import and solve")
    assert "2013-11-27, generated network · 90% confidence · Margins from flight errors" in user.wait_for_plan()
    assert user.metric("Delayed").endswith("of 1,014")
    user.go_to("scenario", "Saved work")
    saved = atfm.load_result(user.download("zip-run", tmp_path / "run.zip"))
    assert (len(saved.schedule), atfm.check(saved).ok) == (1014, True)


def test_a_mapping_is_corrected_an_ambiguity_settled_and_a_workbook_comes_back(arrive, tmp_path):
    (tmp_path / "plan.csv").write_text("Mista;To;STD\nKUL;SIN;03/04/2026 08:00")
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.wait_for_plan()
    user.go_to("scenario", "Import a schedule")
    user.upload(tmp_path / "plan.csv")
    assert "no column was recognised as the origin. Say which it is. The headers" in user.words()
    user.set("selectbox", "Origin", "Mista")
    assert "could be day first or month first" in user.words()
    assert "Grid: 72 flights" in user.words()
    user.set("selectbox", "Dates like", "mdy")
    assert user.metric("Airports") == "2"
    assert pd.read_csv(user.download("CSV", tmp_path / "read.csv"))["departure"].tolist() == ["2026-03-04 08:00"]
    assert (tmp_path / "read.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"flight,")  # or Excel garbles accents

    user.go_to("scenario", "Files")
    scenario = atfm.load(user.download("This scenario as a workbook", tmp_path / "mine.xlsx"))
    user.upload(
        scenario.with_tables(flights=scenario.flights[:5]).with_settings(title="Five").save(tmp_path / "5.xlsx")
    )
    assert "Five · 5% confidence" in user.wait_for_plan()


def test_a_history_is_fitted_and_the_plan_keeps_its_promise_under_those_errors(arrive, tmp_path):
    history(20).to_csv(tmp_path / "history.csv", index=False)
    user = arrive("scenario", "sample=grid&beta=0.25&gap=0.2")
    user.go_to("scenario", "Fit to history")
    user.upload(tmp_path / "history.csv")
    assert "Departure error (n = 1,200)" in user.words()
    user.press("Use the fit and solve")
    user.open_settings("distributions")
    assert "uncertainty table overrides" in user.words("sidebar")
    user.wait_for_plan()
    user.set("select_slider", "Sectors", 0.8)
    user.set("radio", "Sector margins", "flights")
    labels = " ".join(field.label for field in user.app.number_input)
    assert ("Sector load" in labels, "Departure error" in labels, "Sector capacity σ" in labels) == (False, False, True)
    assert "80% confidence for sectors, 25% for waypoints and links · Margins from flight" in user.wait_for_plan()
    assert re.fullmatch(r"(1\d|20)\.\d%", user.metric("Risk"))
    assert "The settings have changed" not in user.words()
