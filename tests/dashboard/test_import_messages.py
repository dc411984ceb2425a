from tests.support.histories import history
from tests.support.outlines import box, geojson
from tests.support.schedules import IMPORTS


def test_an_imports_notes_and_warnings_name_no_flag_and_no_file_of_the_scenario(arrive, tmp_path):
    rows = [f"KUL,SIN,2026-01-0{day} 08:00,café" for day in (5, 6, 7)] + ["QQQQ,SIN,2026-01-05 08:00,"]
    (tmp_path / "day.csv").write_bytes("\n".join(["from,to,std,remark", *rows]).encode("cp1252"))
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.go_to("scenario", "Import a schedule")
    user.upload(tmp_path / "day.csv")
    user.choose("Day to fly", "All: 4 rows")
    user.find("file_uploader", "A table of code").upload("airports.csv", b"code,lat,lon,arrivals_per_hour\nXQX,1,1,9")
    user.run()
    words = user.words()
    assert "If names look wrong, choose its code page." in words
    assert "Pick one for a quicker solve." in words
    assert "give a table of code, lat, lon and timezone." in words
    assert "Not read in airports.csv: 'arrivals_per_hour'. Set that in the scenario's “Airports”." in words
    assert "--" not in words


def test_a_fits_notes_name_no_flag(arrive, tmp_path):
    history(2).assign(remark="café").to_csv(tmp_path / "history.csv", index=False, encoding="cp1252")
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.go_to("scenario", "Fit to history")
    user.upload(tmp_path / "history.csv")
    assert "If names look wrong, choose its code page." in user.words()


def test_an_import_keeps_the_sectors_at_the_chosen_level(arrive):
    stack = [("UP", 245, 660), ("DOWN", 0, 245)]
    text = geojson(*(({"id": name, "minFL": low, "maxFL": high}, box(95, 110, -5, 20)) for name, low, high in stack))
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.go_to("scenario", "Import a schedule")
    user.upload(IMPORTS / "two_flights.csv")
    user.set("radio", "Airspace", "My airways or sectors")
    user.find("file_uploader", "Sector outlines").upload("s.geojson", text.encode())
    user.run()
    assert "left out 1 at other levels: DOWN. Change “Cruising level” to take another." in user.words()
    user.set("text_input", "Cruising level", "9000 ft")
    assert "at FL090, and left out 1 at other levels: UP." in user.words()


def test_an_import_asks_for_a_boards_airport_and_a_citys(arrive, tmp_path):
    (tmp_path / "board.csv").write_text("time,to\n2026-03-04 09:00,Milan")
    user = arrive("scenario", "sample=grid&beta=0.05")
    user.go_to("scenario", "Import a schedule")
    user.upload(tmp_path / "board.csv")
    assert "name the airport under “The board of”" in user.words()
    user.find("text_input", "The board of").set_value("FRA")
    user.run()
    assert "has several airports" in user.words()
    user.find("selectbox", "“Milan” is").set_value("LIN")
    user.run()
    assert "has several airports" not in user.words()
    assert user.find("metric", "Flights").value == "1"
