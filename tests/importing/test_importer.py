import json
from collections import Counter

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.files import decoding
from atfm_core.model import flows
from tests.support.nycflights import NYC_FLIGHTS
from tests.support.scenarios import line, write_folder

SCHEDULE = "flight,from,to,type,departure\nA1,SIN,KUL,73H,2026-03-25 08:00\nA2,KUL,SIN,ZZZZ,2026-03-25 09:00\n"
FIXES = {"ALFA": (1.6, 103.6), "BRAVO": (2.0, 102.8), "CHARL": (2.5, 102.0)}


def imported(tmp_path, schedule=SCHEDULE, files=None, **options):
    write_folder(tmp_path, {"day.csv": schedule, **(files or {})})
    return atfm.import_schedule(tmp_path / "day.csv", **options)


def geojson(*features):
    listed = [{"type": "Feature", "properties": p, "geometry": {"type": t, "coordinates": c}} for t, c, p in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_a_real_day_imports_solves_and_recounts(run, tmp_path):
    code, output, _ = run("import", NYC_FLIGHTS, "--date", "2013-07-01", "--out", tmp_path / "day")
    source = pd.read_csv(NYC_FLIGHTS, usecols=["month", "day", "hour", "minute", "time_hour"])
    day = source.query("month == 7 and day == 1")
    assert code == 0
    assert f"Left out: {len(source) - len(day):,} rows" in output
    # The package has each scheduled hour in UTC too, in a column that the import does not read.
    in_utc = pd.to_datetime(day["time_hour"]).dt.tz_convert(None) + pd.to_timedelta(day["minute"], unit="min")
    assert atfm.load(tmp_path / "day").flights["departure"].tolist() == in_utc.tolist()
    assert run("solve", tmp_path / "day", "--out", tmp_path / "plan")[0] == 0
    assert run("check", tmp_path / "plan")[0] == 0


def test_an_existing_network_keeps_its_tables_and_says_what_it_cannot_fly(tmp_path):
    network = atfm.load("asean")
    result = imported(tmp_path, SCHEDULE + "A3,SIN,LHR,320,2026-03-25 10:00", network=network, default_aircraft="at76")
    assert result.scenario.links.equals(network.links)
    assert result.scenario.flights["aircraft"].tolist() == ["B738", "AT76"]
    assert result.left_out[["row", "reason"]].to_numpy().tolist() == [[4, "EGLL is not in the network"]]
    assert "AT76 is assumed for 1 flight of unknown type: 'ZZZZ'." in result.scenario.notes


AIRWAYS = {
    "segments": {
        "a.csv": "From;To;From Lat;From Lon;To Lat;To Lon\nALFA;BRAVO;1,6;103,6;2;102,8\nBRAVO;CHARL;2;102,8;2,5;102"
    },
    "sequences": {"a.csv": "airway,seq,fix,lat,lon\nA1,30,CHARL,2.5,102\nA1,10,ALFA,1°36'N,103.6\nA1,20,BRAVO,2,102.8"},
    "two tables": {
        "links.csv": "from,to\nALFA,BRAVO\nBRAVO,CHARL\nCHARL,BRAVO",
        "fixes.csv": "ident,latitude,longitude\n" + "\n".join(f"{n},{a},{o}" for n, (a, o) in FIXES.items()),
    },
    "geojson": {
        "a.geojson": geojson(
            ("LineString", [place[::-1] for place in FIXES.values()], {"from": "ALFA", "to": "CHARL"}),
            ("Point", [102.8, 2.0], {"name": "BRAVO"}),
        )
    },
    "x-plane 640": {
        "awy.dat": "I\n640 Version - invented\n\nALFA 1.6 103.6 BRAVO 2.0 102.8 1 050 460 A1\n"
        "BRAVO 2.0 102.8 CHARL 2.5 102.0 1 050 460 A1\nBRAVO 2.0 102.8 CHARL 2.5 102.0 2 050 460 UA1\n99\n"
    },
    "x-plane 1100": {
        "earth_awy.dat": "I\n1100 Version\nALFA WS 11 BRAVO WM 3 N 1 50 460 A1\n"
        "BRAVO WM 3 CHARL WM 11 N 1 50 460 A1\n99",
        "earth_fix.dat": "I\n1101 Version\n1.6 103.6 ALFA ENRT WS\n2.5 102 CHARL ENRT WM\n50 8 ALFA ENRT ED\n99",
        "earth_nav.dat": "I\n1150 Version\n3 2.0 102.8 10 11500 130 0.0 BRAVO ENRT WM BRAVO VOR\n99",
    },
}


@pytest.mark.parametrize("files", AIRWAYS.values(), ids=AIRWAYS)
def test_each_form_of_airways_gives_the_same_network(tmp_path, files):
    given = [tmp_path / name for name in files if not name.endswith(("fix.dat", "nav.dat"))]
    scenario = imported(tmp_path, files=files, airways=given).scenario
    assert {name: (lat, lon) for name, lat, lon in scenario.waypoints.iloc[:, :3].to_numpy()} == FIXES
    assert atfm.solve(scenario).schedule["route"].tolist() == [
        "WSSS ALFA BRAVO CHARL WMKK",
        "WMKK CHARL BRAVO ALFA WSSS",
    ]


def test_one_way_airways_and_namesakes(tmp_path):
    segments = "from,to,lat1,lon1,lat2,lon2,two way\nX,X,1.6,103.6,2,102.8,no\nX,WMKK,2,102.8,2.5,102,no"
    schedule = SCHEDULE + "A3,SIN,HKG,320,2026-03-25 10:00"
    result = imported(tmp_path, schedule, {"a.csv": segments}, airways=tmp_path / "a.csv")
    assert result.scenario.waypoints["waypoint"].tolist() == ["X", "X~2", "WMKK~2"]
    given = result.scenario.links.query("provenance == 'given'")
    assert given[["from", "to", "two_way"]].to_numpy().tolist() == [["X", "X~2", False], ["X~2", "WMKK~2", False]]
    assert result.left_out["reason"].tolist() == ["VHHH has no airway within 250 NM"]


def test_a_pair_with_no_route_is_left_out(tmp_path):
    network = line(links="from,to,two_way\nAAA,BBB,no")
    result = imported(tmp_path, "from,to,std\naaa,bbb,08:00\nBBB,AAA,09:00", network=network, date="2026-01-05")
    assert result.left_out[["row", "reason"]].to_numpy().tolist() == [[3, "no route leads from BBB to AAA"]]


@pytest.mark.parametrize(
    "outlines",
    [
        "sector,lat,lon,capacity\n"
        + "".join(f"SEA,{lat},{lon},9\n" for lat, lon in [(-22, 174), (-22, -168), (-10, -168), (-10, 174)]),
        geojson(
            ("Polygon", [[[174, -22], [192, -22], [192, -10], [174, -10], [174, -22]]], {"id": "SEA", "capacity": 9})
        ),
    ],
)
def test_a_users_sector_holds_its_links_across_the_antimeridian(tmp_path, outlines):
    schedule = "from,to,departure\nNAN,APW,2026-03-25 08:00"
    scenario = imported(tmp_path, schedule, {"s.txt": outlines}, sectors=tmp_path / "s.txt").scenario
    assert set(scenario.links["sector"]) == {"SEA"}
    assert scenario.sectors[["sector", "capacity"]].to_numpy().tolist() == [["SEA", 9]]


def test_local_times_read_as_utc_are_queried(tmp_path):
    schedule = "from,to,date,std,sta\nJFK,LAX,2026-01-05,08:00,10:50"
    assert "time zone right" in imported(tmp_path, schedule).scenario.notes[-1]
    assert "time zone right" not in imported(tmp_path, schedule, timezone="local").scenario.notes[-1]


def test_a_failed_import_leaves_the_earlier_one_as_it_was(run, tmp_path):
    write_folder(tmp_path, {"good.csv": SCHEDULE, "bad.csv": SCHEDULE.replace("SIN", "XQX")})
    run("import", tmp_path / "good.csv", "--out", tmp_path / "out")
    before = atfm.load(tmp_path / "out")
    code, _, errors = run("import", tmp_path / "bad.csv", "--out", tmp_path / "out")
    assert (code, "row 2: unknown airport 'XQX'" in errors) == (2, True)
    assert atfm.load(tmp_path / "out") == before


@pytest.mark.parametrize("name", ["blank", "blank.zip", "blank.xlsx"])
def test_the_blank_template_opens_and_solves(run, tmp_path, name):
    assert run("template", "--out", tmp_path / name)[0] == 0
    assert atfm.solve(atfm.load(tmp_path / name)).summary["flights"] == 0


def test_each_file_is_decoded_once_and_the_corridors_are_built_once(tmp_path, monkeypatch):
    calls = Counter()

    def counting(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: calls.update([name]) or function(*arguments))

    counting(decoding, "decode")
    counting(flows, "build_corridors")
    flows.forget_corridors()
    files = AIRWAYS["segments"] | {"s.csv": "sector,lat,lon\nS,0,100\nS,0,105\nS,5,100"}
    imported(tmp_path, files=files, airways=tmp_path / "a.csv", sectors=tmp_path / "s.csv")
    assert calls == {"decode": 3, "build_corridors": 1}
