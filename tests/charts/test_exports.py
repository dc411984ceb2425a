import io
import json

import openpyxl
import pytest
import shapely

import atfm_core as atfm
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.report import report_html
from atfm_core.charts.still_map import map_geojson
from atfm_core.files.writing import csv_bytes, workbook_bytes
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import Comparison
from tests.support.scenarios import flights, line

AWKWARD = ["<b>x</b>", "=1+1", "'=1+1", "@@=x", "-1", "007", "</script><img src=x>", 'a,"b"\nc', "%{y} $x$", "NA"]


@pytest.fixture(scope="module")
def awkward_result():
    scenario = line(flights=flights(*["08:00"] * len(AWKWARD)), sectors="sector,capacity\nMID,1\nNORTH,0\n")
    scenario = scenario.with_tables(flights=scenario.flights.assign(flight=AWKWARD))
    return atfm.solve(scenario.with_settings(title="<script>alert(1)</script>"))


def test_names_read_back_as_themselves(awkward_result, tmp_path):
    assert atfm.load_result(awkward_result.save(tmp_path / "out")).schedule["flight"].tolist() == AWKWARD
    assert atfm.load(awkward_result.scenario.save(tmp_path / "x.xlsx")).flights["flight"].tolist() == AWKWARD


def test_spreadsheets_get_no_formula(awkward_result):
    assert b"\n'=1+1," in csv_bytes(awkward_result.schedule)
    cells = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"s": awkward_result.schedule}))).active["A"][1:3]
    assert [(cell.value, cell.data_type) for cell in cells] == [("<b>x</b>", "s"), ("=1+1", "s")]


def test_the_report_shows_names_as_text(awkward_result):
    page = report_html(Briefing(awkward_result)).decode()
    assert "&lt;script&gt;alert(1)" in page
    assert "&lt;/script&gt;&lt;img src=x&gt;" in page
    assert not any(live in page for live in ("<script>alert", "<b>x</b>", "<img src=x>"))


@pytest.mark.parametrize("table", [flights(), flights("08:00")])
def test_a_report_can_be_made_of_no_flights_and_of_none_flown(table):
    briefing = Briefing(atfm.solve(line(flights=table).with_settings(beta=0.999)))
    assert b"Who is delayed" in report_html(briefing, "Asia/Tokyo", Comparison(Briefing(atfm.solve(line())), briefing))


def test_the_command_replaces_its_own_report_and_nothing_else(run, grid_result, tmp_path):
    out, page = grid_result.save(tmp_path / "out"), tmp_path / "report.html"
    assert [run("report", out, "--out", page)[0], run("report", out, "--against", out, "--out", page)[0]] == [0, 0]
    assert "20,000" in page.read_text(encoding="utf-8")
    page.write_text("mine")
    assert (run("report", out, "--out", page)[0], page.read_text()) == (2, "mine")


def test_geojson_is_cut_at_the_antimeridian():
    scenario = line(
        airports="airport,lat,lon\nAAA,0,179.8\nBBB,0,-179.7\n",
        waypoints="waypoint,lat,lon\nP,0,179.9\nQ,0,-179.8\nR,0.1,-179.95\n",
    )
    features = json.loads(map_geojson(Scene(Briefing(atfm.solve(scenario)))))["features"]
    (flight,) = (shapely.geometry.shape(f["geometry"]) for f in features if f["properties"]["layer"] == "flight")
    assert flight.length == pytest.approx(0.5)
    assert flight.bounds == (-180, 0, 180, 0)
