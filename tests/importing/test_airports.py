import pytest

import atfm_core as atfm
from atfm_core.files.sources import Source
from atfm_core.importing.schedule.airport_files import read_airports
from atfm_core.importing.schedule.airports import AirportBook
from tests.support.schedules import IMPORTS, read, reasons, times


def book_of(table):
    return AirportBook(given=read_airports(Source("airports.csv", table.encode()))[0])


def test_rows_that_give_positions_need_no_known_code():
    assert len(read(IMPORTS / "retired_airport_codes.csv")) == 6
    rows = read(
        "from,to,std,dep_lat,dep_lon\nQQQQ,MSP,07:00,48.18,-103.64\nZZZZ,MSP,07:00,40,-90\nZZZZ,MSP,08:00,45,-90\n"
        "DEN,MSP,07:00,10,10",
        "2015-02-10",
        timezone="local",
    )
    assert (times(rows), sorted(reasons(rows))) == ([("02-10 13:00", ""), ("02-10 14:00", "")], [3, 4])
    assert "places DEN far from the known position" in rows.warnings[0]


def test_the_message_about_a_closed_airport_names_a_way_that_works(run, tmp_path):
    command = ["import", IMPORTS / "closed_airport_bts.csv", "--out", tmp_path / "day"]
    errors = run(*command)[2]
    assert "'CGX'" in errors
    assert "--airports FILE" in errors
    (tmp_path / "airports.csv").write_text("code,lat,lon,timezone,name\nCGX,41.86,−87.61,America/Chicago,Meigs")
    assert run(*command, "--airports", tmp_path / "airports.csv")[::2] == (0, "")
    day = atfm.load(tmp_path / "day")
    assert [f"{day.flights[end][0]:%H:%M}" for end in ("departure", "arrival")] == ["13:00", "14:45"]
    assert day.airports.set_index("airport").loc["CGX", ["lon", "name"]].tolist() == [-87.61, "Meigs"]


def test_bts_airport_ids_get_advice_or_are_found_in_a_table():
    with pytest.raises(atfm.InputError, match="download ORIGIN and DEST"):
        atfm.import_schedule(IMPORTS / "bts_airport_ids.csv")
    rows = read(IMPORTS / "bts_airport_ids.csv", book=book_of("id,lat,lon\n11057,35.21,-80.94\n13930,41.98,-87.9"))
    assert times(rows) == [("02-10 13:00", ""), ("02-10 17:30", "")]


def test_a_table_of_airports_corrects_the_worlds_and_its_bad_rows_are_named():
    table = "IATA,Latitude,Longitude,TZ\nsin,1.4,104,\nDEN,10,10,UTC\nAAA,x,1,\nBBB,1,1,Chicago\nDEN,5,5,"
    book, (airports, notes) = book_of(table), read_airports(Source("a.csv", table.encode()))
    assert book.find("SIN") == book.find("WSSS")
    assert (book.find("SIN")[:3], book.find("DEN")[:3]) == (("WSSS", 1.4, 104), ("DEN", 10, 10))
    assert len(airports) == 2
    for note, words in zip(notes, ["row 4, column Latitude", "'America/Chicago'?", "row 6: 'DEN'"], strict=True):
        assert words in note
    as_accounts = book_of("code,lat,lon\nQQQ,(19.85),43.95-\nTotal,1,1")
    assert (as_accounts.find("QQQ")[1:3], as_accounts.find("Total")) == ((-19.85, -43.95), None)
    with pytest.raises(atfm.InputError, match="needs the columns"):
        book_of("code,name\nISN,Sloulin")
