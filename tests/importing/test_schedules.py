import gzip
import random
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import atfm_core as atfm
from atfm_core.files.sources import read_source
from atfm_core.files.writing import zip_bytes
from atfm_core.importing.schedule.recognition import open_schedule
from tests.support.damage import mangled
from tests.support.schedules import read, reasons, times

SCHEDULES = Path(__file__).parents[1] / "data" / "schedules"
EXPECTED = pd.read_csv(SCHEDULES / "expected.csv", keep_default_na=False, dtype=str)
HEADER = "flight,from,to,date,std,sta\n"


@pytest.mark.parametrize(("file", "options"), EXPECTED[["file", "options"]].drop_duplicates().to_numpy().tolist())
def test_each_layout_gives_the_expected_flights_and_they_solve(run, tmp_path, file, options):
    assert run("import", SCHEDULES / file, *options.split(), "--out", tmp_path / "s")[0] == 0
    columns = ["origin", "destination", "departure", "arrival"]
    flights = pd.read_csv(tmp_path / "s" / "flights.csv", keep_default_na=False)
    assert flights[columns].to_numpy().tolist() == EXPECTED[EXPECTED["file"] == file][columns].to_numpy().tolist()
    code, output, errors = run("solve", tmp_path / "s", "--out", tmp_path / "r")
    assert (code, errors) == (0, "")
    assert "0 cancelled" in output


def test_every_row_that_is_left_out_has_its_reason():
    rows = read(
        HEADER
        + "A1,SIN,KUL,2026-03-25,08:00,\nA1,SIN,KUL,2026-03-25,08:00,\nA2,XQX,KUL,2026-03-25,08:00,\n"
        + "A3,SIN,,2026-03-25,08:00,\nA4,SIN,WSSS,2026-03-25,08:00,\nA5,SIN,KUL,2026-03-25,25:00,\n"
        + "A6,SIN,KUL,2026-03-26,08:00,\nA7,SIN,KUL,,08:00,\nA8,SIN,KUL,2026-03-25,,\n"
        + "A9,SIN,KUL,2026-03-25,08:00,2026-03-25 07:00\nA0,SIN,KUL,2026-02-30,08:00,\n",
        day="2026-03-25",
    )
    assert rows.resolved["row"].tolist() == [2]
    assert reasons(rows) == {
        3: "it repeats row 2",
        4: "unknown airport 'XQX'",
        5: "it has no destination",
        6: "its origin and destination are the same airport",
        7: "std '25:00' is not a time of day",
        8: "it flies on another day",
        9: "it has no date",
        10: "it has no departure time",
        11: "it arrives before it departs",
        12: "date '2026-02-30' is not a day of the calendar",
    }


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("LAX,JFK,2026-01-05,22:55,07:20", ("01-06 06:55", "01-06 12:20")),
        ("LAX,JFK,2026-01-05,10:55 PM,7:20 AM+1", ("01-06 06:55", "01-06 12:20")),
        ("LAX,SYD,2026-01-05,22:30,08:30+2", ("01-06 06:30", "01-06 21:30")),
        ("AKL,HNL,2026-01-05,00:30,10:15", ("01-04 11:30", "01-04 20:15")),
        ("ATL,BHM,2026-01-05,0900,855.0", ("01-05 14:00", "01-05 14:55")),
        ("LAX,JFK,2026-03-07,22:55,08:20", ("03-08 06:55", "03-08 12:20")),  # the clocks go forward in flight
        ("BOS,JFK,2026-11-01,01:50-04:00,01:10", ("11-01 05:50", "11-01 06:10")),  # only the second 01:10 is later
    ],
)
def test_local_arrivals_fall_on_the_right_day(row, expected):
    assert times(read(f"{HEADER}A1,{row}", timezone="local")) == [expected]


def test_a_header_can_name_its_zone_and_an_option_overrules_it():
    table = "From,To,STD (local)\nSIN,KUL,2026-03-25 08:00"
    assert times(read(table)) == [("03-25 00:00", "")]
    assert times(read(table, timezone="Asia/Tokyo")) == [("03-24 23:00", "")]


def test_what_is_ambiguous_is_asked_about_and_never_guessed():
    table = HEADER + "A1,SIN,KUL,03/04/2026,08:00,"
    with pytest.raises(atfm.InputError, match=r"row 2, column date.*--date-order"):
        read(table)
    assert [times(read(table, date_order=order))[0][0] for order in ("dmy", "mdy")] == ["04-03 08:00", "03-04 08:00"]

    table = HEADER + "A1,JFK,BOS,2026-11-01,01:30,\nA2,JFK,BOS,2026-03-08,02:30,"
    with pytest.raises(atfm.InputError, match=r"row 2, column std.*happens twice.*--repeated-hour"):
        read(table, "2026-11-01", timezone="local")
    chosen = [read(table, "2026-11-01", timezone="local", repeated_hour=which) for which in ("first", "second")]
    assert [times(rows)[0][0] for rows in chosen] == ["11-01 05:30", "11-01 06:30"]
    assert "the clocks skip" in reasons(read(table, "2026-03-08", timezone="local"))[3]


def test_a_mistyped_year_is_refused_by_its_row():
    with pytest.raises(atfm.InputError, match=r"2062-03-25 \(row 3\), past the limit of 14 days"):
        read(HEADER + "A1,SIN,KUL,2026-03-25,08:00,\nA2,SIN,KUL,2062-03-25,08:00,")


def test_unknown_headers_can_be_mapped_and_a_table_with_no_dates_flies_on_the_day_given():
    table = "Mista;Minne;Lahto\nFRA;MUC;08:00"
    with pytest.raises(atfm.InputError, match="--column origin=HEADER"):
        read(table)
    columns = {"origin": "mista", "destination": "Minne", "departure": "Lahto"}
    with pytest.raises(atfm.InputError, match="have no date"):
        read(table, columns=columns)
    assert times(read(table, "2026-05-01", columns=columns)) == [("05-01 08:00", "")]


def test_the_other_bts_header_style_in_a_zip_with_a_readme_and_gzipped():
    table = (
        b'"Year","Month","DayofMonth","FlightDate","Reporting_Airline","Flight_Number_Reporting_Airline",'
        b'"Origin","Dest","CRSDepTime","CRSArrTime","CRSElapsedTime",\n'
        b'2021,7,1,2021-07-01,"ZZ","11","ATL","ORD","1640","1740",120.00,\n'
    )
    download = zip_bytes({"On_Time.csv": table, "readme.html": b"<p>", "Term.csv": b"TERM,DEFINITION\na,b"})
    for content in (download, gzip.compress(table)):
        assert times(read(content)) == [("07-01 20:40", "07-01 22:40")]
        assert read(content).resolved["flight"].tolist() == ["ZZ11"]


def ssim(mode, *legs):
    """A leg is (number, period, weekdays, frequency, from, time, offset, to, time, offset, type)."""
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}ZZ"]
    for number, period, days, rate, start, leaves, offset, end, lands, end_offset, aircraft in legs:
        flight = f"3 ZZ {number:>4}0101J{period}{days}{rate}"
        records.append(f"{flight}{start}{leaves}{leaves}{offset}  {end}{lands}{lands}{end_offset}  {aircraft}")
    return [record.ljust(200) for record in records]


@pytest.mark.parametrize("line_ending", ["\r\n", ""])
def test_ssim_periods_and_days_of_operation(line_ending):
    season, hop = "05JAN2628MAR26", ("SIN", "2330", "+0800", "NRT", "0720", "+0900")
    records = ssim(
        "L",
        ("1", season, "1 3 5  ", " ", *hop, "789"),
        ("2", season, " 2 4 67", " ", *hop, "789"),
        ("3", season, "1234567", "2", *hop, "789"),  # every other week
        ("4", "05JAN2600XXX00", "  3    ", " ", *hop, "73H"),
        ("5", "05JAN2613JAN26", "1234567", " ", *hop, "789"),
        ("6", season, "1234567", " ", *hop, "BUS"),
    )
    text = line_ending.join(records)
    wednesday = read(text, "2026-01-14")
    assert wednesday.resolved["flight"].tolist() == ["ZZ1", "ZZ4"]
    assert set(times(wednesday)) == {("01-14 15:30", "01-14 22:20")}
    assert sorted(reasons(wednesday)) == [5, 6, 8, 9]
    assert read(text, "2026-01-21").resolved["flight"].tolist() == ["ZZ1", "ZZ3", "ZZ4"]
    with pytest.raises(atfm.InputError, match="--date"):
        read(text)


def test_ssim_in_utc_and_a_short_period_needs_no_date():
    leg = ("7", "05JAN2607JAN26", "1 3    ", " ", "SIN", "2330", "+0800", "KUL", "0030", "+0800", "320")
    rows = read("\n".join(ssim("U", leg)))
    assert times(rows) == [("01-05 23:30", "01-06 00:30"), ("01-07 23:30", "01-08 00:30")]
    assert rows.resolved["flight"].tolist() == ["ZZ7", "ZZ7 (2)"]


GOOD_CELLS = ["A1", "SIN", "KUL", "2026-03-25", "08:00", "09:00"]
BAD_CELLS = some.sampled_from(["", "NA", "XQX", "SIN", "25:00", "2026-02-30", "2026-03-26", "-1", "1e999", "7:00+9"])


@settings(max_examples=25)
@given(some.lists(some.tuples(*(some.just(cell) | BAD_CELLS for cell in GOOD_CELLS)), max_size=8))
def test_each_row_is_a_flight_or_is_left_out_and_never_both(table):
    table = [GOOD_CELLS, *(row for row in table if any(row))]
    rows = read(HEADER + "\n".join(map(",".join, table)), day="2026-03-25")
    assert sorted([*rows.resolved["row"], *reasons(rows)]) == list(range(2, len(table) + 2))
    assert rows.resolved["row"].iloc[0] == 2
    assert rows.resolved[["origin", "destination", "departure"]].notna().all(axis=None)


@pytest.mark.parametrize("name", ["bts.csv", "eurocontrol.csv", "opensky.csv", "spreadsheet.csv"])
def test_a_mangled_schedule_accounts_for_its_rows_or_is_refused(tmp_path, name):
    data, pick, imported = (SCHEDULES / name).read_bytes(), random.Random(name), 0
    for _ in range(8):
        (tmp_path / name).write_bytes(mangled(data, pick))
        with suppress(atfm.InputError):
            result = atfm.import_schedule(tmp_path / name)
            rows = len(open_schedule(read_source(tmp_path / name)).sheet.read().cells)
            assert len(result.scenario.flights) + result.left_out["rows"].sum() == rows
            imported += 1
    assert imported


@pytest.mark.parametrize(
    "header", ["FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,TAXI_OUT,TAXI_IN", "date,from,to,std,Taxi-out (min),TaxiIn"]
)
def test_taxi_times_are_read_and_a_bad_one_costs_no_flight(header):
    cells = ["17.00,6", "0:12,", "-3,soon", "999,0"]
    rows = read("\n".join([header, *(f"2026-01-05,JFK,BOS,0800,{pair}" for pair in cells)]))
    taxi = rows.resolved[["taxi_out_minutes", "taxi_in_minutes"]]
    assert taxi.fillna(-1).to_numpy().tolist() == [[17, 6], [12, -1], [-1, -1], [-1, 0]]


@pytest.mark.parametrize(
    ("headers", "airborne"),
    [
        ("STD,STA", False),
        ("EOBT,ETOT", False),
        ("ATD,ATA", False),
        ("ETOT,ELDT", True),
        ("ATOT,ALDT", True),
        ("Take-off time (UTC),Landing time (UTC)", True),
        ("wheels_off,wheels_on", True),
        ("firstseen,lastseen", True),
    ],
)
def test_the_headers_tell_times_in_the_air_from_times_at_the_gate(headers, airborne):
    rows = read(f"origin,destination,{headers}\nSIN,KUL,2026-01-05 08:00,2026-01-05 08:50")
    assert rows.times_are_airborne is airborne
    assert times(rows) == [("01-05 08:00", "" if headers == "EOBT,ETOT" else "01-05 08:50")]
    assert rows.resolved["taxi_out_minutes"].isna().all()
