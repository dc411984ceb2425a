"""Files of airways and sectors: what is legal is read, and a bad part costs only itself."""

import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.files.skipping import PassedOver
from atfm_core.files.sources import Source, read_source
from atfm_core.files.writing import zip_bytes
from atfm_core.importing.airspace.airway_files import read_airways
from atfm_core.importing.airspace.sector_files import read_sectors
from atfm_core.importing.airspace.sectors import sectors_at
from tests.support.outlines import LINE, box, geojson, holders
from tests.support.schedules import IMPORTS


def sectors(text):
    return read_sectors(Source("s", text.encode()))


def test_an_open_ring_is_closed_and_a_features_id_names_it():
    found = read_sectors(read_source(IMPORTS / "unclosed_ring.geojson"))
    assert sectors_at(found.outlines, np.array([1, 3]), np.array([103, 103])).tolist() == ["SOUTH", "NORTH"]
    assert list(read_sectors(read_source(IMPORTS / "feature_id.geojson")).outlines) == ["A"]


def test_a_wide_outline_is_not_read_inside_out():
    assert holders(read_sectors(read_source(IMPORTS / "wide.geojson")), 0, 102, 110, 170) == ["WIDE", "B", "WIDE", ""]
    for shape, expected in [
        (box(120, -120), ["", "S"]),
        (box(170, -170, 10, -10), ["", "S"]),
        (box(-180, 30), ["S", ""]),
        (box(-180, 180), ["S", "S"]),
    ]:
        assert holders(sectors(geojson(({"sector": "S"}, shape))), 0, 175) == expected


def test_outlines_that_cannot_be_mended_are_skipped_by_name_and_cause():
    found = sectors(
        geojson(
            ({"sector": "A", "capacity": "many"}, {"type": "GeometryCollection", "geometries": [box(0, 5)]}),
            ({"sector": "EMPTY"}, None),
            ({"sector": "METRES"}, box(5e5, 6e5)),
            ({"sector": "LABEL"}, {"type": "Point", "coordinates": [1, 1]}),
            (None, box(5, 9)),
            ({"Sector ID": 7, "Capacity": 12, "entries_per_hour": 40}, box(5, 9)),
        )
    )
    assert (list(found.outlines), found.capacities) == (["A", "7"], {"7": 12})
    causes = ["'EMPTY', has no geometry", "'METRES', is not in degrees", "'LABEL', is a Point", "feature 5 has no"]
    for note, cause in zip(found.notes, [*causes, "'many', is not a number", "'entries_per_hour'"], strict=True):
        assert cause in note
    found = sectors("sector,lat,lon\nA,0,0\nA,0,5\nA,5,0\nB,0,0\nB,0,5\nB,x,5\nB,5,0\nC,0,0")
    assert (list(found.outlines), len(found.notes)) == (["A"], 3)
    with pytest.raises(atfm.InputError, match="'METRES', is not in degrees"):
        sectors(geojson(({"sector": "METRES"}, box(5e5, 6e5))))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.csv": "from,to,lat1,lon1,lat2,lon2\nA,B,1,1,2,2\nB,C,2,2,95,3"}, "row 3, column lat2"),
        ({"a.csv": "from,to,lat1,lon1,lat2,lon2,capacity\nA,B,1,1,2,2,5"}, "Not read in a.csv: 'capacity'"),
        ({"a.csv": "airway,fix,lat,lon\nZ,A,1,1\nZ,B,2,2\nZ,C,,3\nZ,D,4,4"}, "row 4, column lat"),
        ({"a.csv": "from,to\nA,B\nB,C", "b.csv": "fix,lat,lon\nA,1,1\nB,2,2"}, "unknown waypoint 'C'"),
        ({"a.json": geojson(({"from": "A", "to": "B"}, LINE), ({}, box(0, 1)))}, "feature 2 is a Polygon"),
        (
            {"awy.dat": "I\n640 Version\nA 1 1 B 2 2 1 0 9 Z\nB 2 2\n99", "nav.dat": "\0"},
            "row 4: this line is too short",
        ),
        ({"a.csv": "airway,fix,lat,lon\nZ,A,1,1\nZ,B,2,2", "readme.txt": "Airways"}, "readme.txt"),
        (
            {
                "earth_awy.dat": "I\n1100 Version\nA K1 11 B K1 11 N 1 0 9 Z\nB K1 11 C K1 11 N 1 0 9 Z\n99",
                "earth_fix.dat": "I\n1101 Version\n1 1 A ENRT K1\n2 2 B ENRT K1\n99",
            },
            "'C' has no position",
        ),
    ],
)
def test_a_bad_part_of_the_airways_is_skipped_and_named(files, cause):
    (segment,), notes = read_airways([Source("a.zip", zip_bytes({n: text.encode() for n, text in files.items()}))])
    (note,) = (note for note in notes if isinstance(note, PassedOver))
    assert segment == (("A", 1, 1), ("B", 2, 2), True)
    assert cause in note


def test_a_table_of_airways_may_be_one_way():
    (segment,), _ = read_airways([Source("a.csv", b"airway,fix,lat,lon,two_way\nZ,A,1,1,no\nZ,B,2,2,")])
    assert not segment.two_way


def test_an_unneeded_file_is_not_read_and_a_sector_with_no_link_is_named():
    given = {"airways": IMPORTS / "xplane640" / "awy.dat", "sectors": IMPORTS / "stacked.geojson"}
    imported = atfm.import_schedule(IMPORTS / "two_flights.csv", **given)
    assert len(imported.scenario.flights) == 2
    assert imported.scenario.waypoints["waypoint"].tolist() == ["AAAAA", "BBBBB", "CCCCC"]
    (warning,) = imported.warnings
    assert "1 sector got no link, and will limit nothing: LOW (under HIGH)" in warning
