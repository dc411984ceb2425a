from tests.support.histories import history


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
