"""Sector files as they are exported: which outlines are one sector, what it is called, and which levels it holds."""

import json

import pytest
import shapely

import atfm_core as atfm
from atfm_core.files.skipping import PassedOver
from atfm_core.files.sources import Source
from atfm_core.files.writing import zip_bytes
from atfm_core.importing.airspace.airway_files import read_airways
from atfm_core.importing.airspace.levels import given_level
from atfm_core.importing.airspace.sector_files import read_sectors
from tests.support.outlines import LINE, box, geojson, holders
from tests.support.schedules import IMPORTS

HERE, BESIDE, FAR = box(0, 5), box(5, 10), box(40, 45)


def read(text, level=None):
    return read_sectors(Source("s", text.encode()), level=level)


def warnings_of(found):
    return [note for note in found.notes if isinstance(note, PassedOver)]


@pytest.mark.parametrize(
    ("headers", "rows", "expected"),
    [
        ("artcc sector", ["ZAA 7", "ZAA 7", "ZBB 7"], ["ZAA7", "ZAA7", "ZBB7"]),
        ("Facility_ID sector", ["ZAA 7", "ZBB 7", "ZBB 8"], ["ZAA7", "ZBB7", "ZBB8"]),
        ("ACC name label", ["AA N AA_N", "BB N BB_N", "BB S BB_S"], ["AA_N", "BB_N", "BB_S"]),
        ("fir sector", ["AAAA N", "BBBB N", "BBBB S"], ["N", "N", "S"]),
        ("fir sector", ["AAAA N", "AAAA S", "BBBB N"], ["AAAA-N", "AAAA-S", "BBBB-N"]),
        ("owner sector", ["AA 7", "AA 7", "BB 7"], ["AA7", "AA7", "BB7"]),
        ("sector name", ["7 Hills", "7 Hills", "7 Coast"], ["Hills", "Hills", "Coast"]),
        ("id code name", ["501 NW North", "502 NW North", "503 SE South"], ["NW", "NW", "SE"]),
        ("id name", [f"5f3a9c0de1b2a4c6d8e0f12{n} S{n}" for n in range(3)], ["S0", "S1", "S2"]),
        ("id name", ["sectors.1 A", "sectors.2 B", "sectors.3 C"], ["A", "B", "C"]),
        ("IDENT NAME", ["ZAA Hills", "ZAA Lakes", "ZBB Coast"], ["Hills", "Lakes", "Coast"]),
        ("id name", ["A East", "A West", "B Far"], ["A", "A", "B"]),
        ("id", ["1", "2", "3"], ["1", "2", "3"]),
    ],
)
def test_each_outline_goes_to_its_own_sector(headers, rows, expected):
    properties = [dict(zip(headers.split(), row.split(), strict=True)) for row in rows]
    found = read(geojson(*zip(properties, [HERE, BESIDE, FAR], strict=True)))
    assert (holders(found, 2, 7, 42), warnings_of(found)) == (expected, [])


def test_far_apart_outlines_that_nothing_tells_apart_are_asked_about():
    found = read(geojson(*(({"sector": "7", "area": area}, shape) for area, shape in enumerate([HERE, BESIDE, FAR]))))
    assert holders(found, 2, 7, 42) == ["7", "7", "7~2"]
    assert "Are they one?" in warnings_of(found)[0]
    assert found.notes[-1] == "No effect in s: 'area'."
    found = read(geojson(({"sector": "7"}, {"type": "GeometryCollection", "geometries": [HERE, FAR]})))
    assert (holders(found, 2, 42), "share one capacity in 7" in warnings_of(found)[0]) == (["7", "7"], True)
    found = read(geojson(({"sector": "7"}, box(170, 180)), ({"sector": "7"}, box(-180, -170))))
    assert (list(found.outlines), found.notes) == (["7"], ("Neighbouring outlines with one name are one sector: 7.",))


def limits(floor, ceiling, *values, **more):
    return [{floor: low, ceiling: high, **more} for low, high in zip(values[::2], values[1::2], strict=True)]


@pytest.mark.parametrize(
    "stack",
    [
        limits("minFL", "maxFL", 0, 245, 245, 999),
        limits("floor", "ceiling", 500, 24500, 24500, 99999),
        limits("lower", "upper", 2500, 245, 245, 660),
        limits("Lower Limit", "Upper Limit", "GND", "24,500 ft AMSL", "FL 245", "UNL"),
        limits("base_m", "top_m", 0, 7500, 7500, 20000),
        limits("alt_min_ft", "alt_max_ft", None, 24500, 24500, None),
        limits("LOWER_VAL", "UPPER_VAL", 0, 7500, 7500, -9998, LOWER_UOM="M", UPPER_UOM="M"),
        limits("lowerLimit", "upperLimit", *({"value": v, "unit": 0} for v in (0, 7500, 7500, 20000))),
        limits("lowerCeiling", "upperCeiling", *({"value": v, "unit": "FL"} for v in (0, 245, 245, 660))),
        [{"levels": "SFC-FL245"}, {"levels": "FL660/FL245"}],
        [{"levels": [0, 245]}, {"levels": [245, 660]}],
        [{"stratum": "Low"}, {"stratum": "High"}],
    ],
)
def test_the_sectors_that_hold_the_level_are_kept(stack):
    text = geojson(({"id": "A", **stack[0]}, box(1, 3)), ({"id": "B", **stack[1]}, HERE))
    found = read(text)
    assert (list(found.outlines), warnings_of(found)) == (["B"], [])
    assert "Kept the 1 sector at FL330, and left out 1 at other levels: A." in found.notes[0]
    assert not any("No effect" in note for note in found.notes)
    assert list(read(text, 100).outlines) == ["A"]


def test_a_ceiling_is_held_unless_another_sector_starts_there():
    stack = [("UNDER", 0, 330, HERE), ("OVER", 330, 660, HERE), ("ALONE", 240, 330, BESIDE), ("NONE", 0, 0, FAR)]
    text = geojson(*(({"id": name, "minFL": low, "maxFL": high}, shape) for name, low, high, shape in stack))
    assert list(read(text).outlines) == ["OVER", "ALONE", "NONE"]


def test_a_level_that_is_unreadable_or_idle_or_in_no_sector_is_named():
    assert {given_level(level) for level in ("FL240", "f240", 240, 24000, "24,000 ft", "24000ft")} == {240}
    for level in ("high", "-10", "", "nan"):
        with pytest.raises(atfm.InputError, match="such as FL330 or 33000"):
            given_level(level)
    with pytest.raises(
        atfm.InputError, match=r"no sector holds FL330: they lie between FL000 and FL095\. Give --level"
    ):
        read(geojson(({"id": "A", "top": "FL95"}, HERE)))
    assert "its ceiling, 'by NOTAM', is not a level" in read(geojson(({"id": "A", "top": "by NOTAM"}, HERE))).notes[0]
    assert "The level had no effect" in warnings_of(read(geojson(({"id": "A"}, HERE)), 200))[0]


def test_a_table_of_corners_has_centres_levels_and_rings_too():
    def corners(start, west, levels=","):
        places = [(-5, west), (-5, west + 5), (5, west + 5), (5, west)]
        return [f"{start},{n},{lat},{lon},{',' if n else levels}" for n, (lat, lon) in enumerate(places)]

    rows = corners("ZAA,7", 0, "245,660") + corners("ZAA,7", 5) + corners("ZBB,7", 40) + corners("ZBB,8", 20, "0,95")
    lines = ["id,centre,sector,seq,lat,lon,floor,ceiling", *(f"{n},{row}" for n, row in enumerate(rows))]
    found = read("\n".join(lines))
    assert holders(found, 2, 7, 22, 42) == ["ZAA7", "ZAA7", "", "ZBB7"]
    assert shapely.geometry.shape(found.outlines["ZAA7"]).area == 100
    assert (warnings_of(found), found.notes[-1]) == ([], "No effect in s: 'id'.")
    assert holders(read("\n".join(lines), 100), 2, 7, 42) == ["", "", "ZBB7"]
    with_totals = "\n".join([*lines, ",Total,29,24,0,300,,"]).replace(",7,", ",7.0,")
    assert read(with_totals).outlines == found.outlines


def test_a_slip_in_a_full_name_costs_no_corner():
    found = read("sector,name,lat,lon\n" + "A,Hills,0,0\nA,Hills,0,4\nA,Hills,2,5\nA,Hills,4,4\nA,Hils,4,0")
    assert (shapely.geometry.shape(found.outlines["A"]).area, found.titles) == (18, {"A": "Hills"})


def block(name, west, floor=0, ceiling=0, count=4):
    corners = f"-90 {west}\n90 {west}\n90 {west + 150}\n-90 {west + 150}\n"
    return f"{count} 0 0 0 {floor} {ceiling} 0 0 0 0 0 0 0 0 {name}\n{corners}"


def test_eurocontrols_outlines_are_in_minutes_of_arc():
    found = read(block("UP", -30, 245, 660) + block("DOWN", -30, 0, 245) + block("CUT", 600, count=9))
    assert {name: shapely.geometry.shape(o).bounds for name, o in found.outlines.items()} == {
        "UP": (-0.5, -1.5, 2, 1.5)
    }
    assert "'CUT' should have 9 corners, and has 4" in found.notes[0]
    files = {"a.are": block("1A", 0) + block("2A", 150), "a.sls": "UP + 1A 245 660\nUP + 2A 305 660\nDOWN + 2A 0 305"}
    source = Source("a.zip", zip_bytes({name: text.encode() for name, text in files.items()}))
    assert holders(read_sectors(source), 1, 3) == ["UP", "UP"]
    assert holders(read_sectors(source, level=280), 1, 3) == ["UP", "DOWN"]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"airspace": [{"id": "A", "sectors": []}], "positions": {}}),
        json.dumps({"type": "Topology", "objects": {}}),
        json.dumps({"features": [{"attributes": {}, "geometry": {"rings": []}}]}),
        json.dumps([{"name": "A"}]),
        "<?xml version='1.0'?><kml/>",
        "AC C\nAN Somewhere\nDP 01:00:00 N 103:00:00 E",
    ],
)
def test_another_format_is_told_what_is_read(text):
    with pytest.raises(atfm.InputError, match=r"not (a )?GeoJSON.* atfm reads sectors from GeoJSON polygons, a table"):
        read(text)


def test_what_has_no_effect_in_airways_is_named():
    for name, text, words in [
        ("a.csv", "lat1,lon1,lat2,lon2,min_fl\n1,1,2,2,245", "'min_fl'"),
        ("a.json", geojson(({"from": "A", "name": "Z1", "upper": 460}, LINE)), "'name', 'upper'"),
        ("awy.dat", "I\n640 Version\nA 1 1 B 2 2 1 0 9 Z\n99", "the airways' names and flight levels"),
    ]:
        assert read_airways([Source(name, text.encode())])[1] == [f"No effect in {name}: {words}."]


def test_an_import_takes_a_level_and_checks_its_cover(run, tmp_path):
    wide, small = box(95, 110, -5, 20), box(103, 105, 0, 2)
    stack = [("UP", "Upper", 245, 660, wide), ("EXTRA", "", 245, 660, small), ("DOWN", "", 0, 245, small)]
    features = [({"id": n, "name": title, "base": low, "top": high}, shape) for n, title, low, high, shape in stack]
    (file := tmp_path / "s.geojson").write_text(geojson(*features))
    imported = atfm.import_schedule(IMPORTS / "two_flights.csv", sectors=file)
    assert imported.scenario.sectors[["sector", "name"]].to_numpy().tolist() == [["UP", "Upper"], ["EXTRA", ""]]
    assert (imported.warnings, any("Outlines overlap" in note for note in imported.scenario.notes)) == ((), True)
    code, _, errors = run(
        "import", IMPORTS / "two_flights.csv", "--sectors", file, "--level", "9000", "--out", tmp_path / "out"
    )
    assert (code, "of the flying time is in no sector" in errors) == (0, True)
    assert atfm.load(tmp_path / "out").sectors["sector"].tolist() == ["DOWN"]
    assert "The level had no effect" in atfm.import_schedule(IMPORTS / "two_flights.csv", level=200).warnings[0]
