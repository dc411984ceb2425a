"""What a schedule's columns mean, and that none is passed over in silence."""

import pytest

import atfm_core as atfm
from atfm_core.files.sources import Source
from atfm_core.importing.report import unused_column_notes
from atfm_core.importing.schedule.recognition import open_schedule
from atfm_core.importing.schedule.weekdays import parse_weekdays
from tests.support.schedules import IMPORTS, names, read, reasons, times


def test_weekdays_hold_without_a_period():
    assert names(read(IMPORTS / "weekdays_no_period.csv", "2026-02-11")) == ["ZZ2"]
    with pytest.raises(atfm.InputError, match=r"timetable with no first day.*--date"):
        read(IMPORTS / "weekdays_no_period.csv")


@pytest.mark.parametrize(
    ("header", "flies", "stays"),
    [
        ("valid_from", "2026-02-11", "2026-02-12"),
        ("valid_to", "2026-02-11", "2026-02-10"),
        ("valid_from,every_weeks", "2026-01-28,2", "2026-02-04,2"),
        ("every_weeks", "1", "2"),  # with no first week, nothing says which weeks
        ("Day", "Wed", "Thu"),
        ("date,weekdays", "2026-02-11,", ",4"),
        ("date,valid_from,valid_to", "2026-02-11,,", "2026-02-12,,"),
        ("year,month,day,date", ",,,2026-02-11", "2026,2,12,"),
        ("From,To", "2026-02-01,2026-02-28", "2026-03-01,2026-03-28"),
    ],
)
def test_each_column_of_days_acts_on_its_own(header, flies, stays):
    table = f"flight,origin,destination,std,{header}\nA,SIN,KUL,08:00,{flies}\nB,SIN,KUL,09:00,{stays}"
    assert names(read(table, "2026-02-11")) == ["A"]


def test_a_dated_departure_moves_with_its_period():
    table = "from,to,std,sta,valid_from,valid_to\nSIN,KUL,2026-02-01 23:30,2026-02-02 00:30,2026-02-01,2026-02-28"
    assert times(read(table, "2026-02-11")) == [("02-11 23:30", "02-12 00:30")]


def test_weekdays_in_ordinary_spellings():
    rows = read(IMPORTS / "weekday_names.csv", "2026-02-11")
    assert names(rows) == ["ZZ2", "ZZ5", "ZZ6", "ZZ8", "ZZ9", "ZZ10"]
    assert "'Domingo' is not a list of weekdays" in reasons(rows)[5]
    spellings = {
        "135": ["1-3-5--", "1-3-5", "1030500", "MWF", "Mo/We/Fr", "YNYNYNN", "1010100", "X.X.X..", ".M.W.F.", "135.0"],
        "12345": ["Mon-Fri", "Monday to Friday", "weekdays", "X67", "daily except Sat, Sun", "MTWTF..", "1–5"],
        "1567": ["Fri-Mon", "5-1", "1,5-7"],
        "24": ["TuTh", "Tues & Thurs", "Tuesdays and Thursdays", "101000"],
        "7": ["Sunday", "Sun.", "……7", "Sundays only"],
    }
    assert {days: {*map(parse_weekdays, cells)} for days, cells in spellings.items()} == {d: {d} for d in spellings}
    for cell in ("T", "S", "0,1", "8", "Mi", "Montag", "X", "often"):
        with pytest.raises(ValueError, match="not a list of weekdays"):
            parse_weekdays(cell)


def test_a_known_layout_takes_the_usual_columns_too():
    rows = read(
        "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,ARR_TIME,priority,aircraft,route\n2026-02-10,CLT,ORD,0800,1155,3,738,A B"
    )
    assert (times(rows), rows.resolved["priority"].item()) == ([("02-10 13:00", "")], 3)
    assert (rows.text("aircraft").item(), rows.text("route").item()) == ("738", "A B")


@pytest.mark.parametrize(
    "table",
    [
        "FL_DATE,From,To,CRS_DEP_TIME\n2/10/2026,CLT,ORD,0800",
        "FL_DATE,OP_UNIQUE_CARRIER,ORIGIN,DEST,DEP_TIME\n2/10/2026,ZZ,CLT,ORD,0800",
        "date,origin,dest,sched_dep_time,time_hour\n2026-02-10,CLT,ORD,800,",
        "ADEP,destination,FILED OFF BLOCK TIME\nKCLT,KORD,10-02-2026 13:00:00",
        "origin,destination,firstseen\nKCLT,KORD,1770728400000",
    ],
)
def test_a_layout_is_known_though_a_column_is_missing(table):
    assert times(read(table)) == [("02-10 13:00", "")]


def test_columns_that_had_no_effect_are_named():
    table = "from,to,std,etd,atd,weekdays,month,gate\nSIN,KUL,2026-02-11 08:00,08:10,08:20,1,2,A4"
    notes = unused_column_notes(open_schedule(Source("a.csv", table.encode())), read(table), {})
    assert notes == ["These columns were not used: 'etd', 'atd', 'weekdays', 'month', 'gate'."]


@pytest.mark.parametrize(
    "table",
    [
        "Dep,Arr,STD,STA\nSIN,KUL,08:00,09:00",
        "Dep,Dep Time,Arr,Arr Time\nWSSS,0800,WMKK,0900",
        "Departure,Arrival,Departure time,Arrival time\nsin,kul,8:00 AM,9:00 AM",
        "Dep,Arr,From,To\nSIN,KUL,08:00,09:00",
        "From,To,Dep,Arr\nSIN,KUL,8am,0900Z",
        "Dep,Arr,Time,Block time\nSIN,KUL,08:00,1:00",
    ],
)
def test_the_cells_tell_airports_from_times(table):
    rows = read(table, "2026-02-11")
    assert rows.resolved[["origin", "destination"]].to_numpy().tolist() == [["WSSS", "WMKK"]]
    assert times(rows) == [("02-11 08:00", "02-11 09:00")]


def test_block_times_show_that_times_are_local():
    right = [("02-10 16:15", "02-10 21:35"), ("02-10 14:00", "02-10 16:50"), ("02-10 20:00", "02-10 22:35")]
    table = (IMPORTS / "usdot_local_times.csv").read_text()
    plain = table.replace("SCHEDULED_TIME", "block_minutes")
    assert (times(read(table)), times(read(plain)), read(plain).layout.name) == (right, right, "a plain table")
    told = read(plain, timezone="UTC")
    assert times(told)[0] == ("02-10 08:15", "02-10 13:35")
    assert "only if they are local to each airport" in told.warnings[0]
    in_utc = read("from,to,date,std,sta,block_minutes\nSEA,BOS,2015-02-10,1615,2135,320")
    assert (times(in_utc), in_utc.warnings) == (right[:1], [])


def test_one_aircraft_is_one_flight():
    rows = read(
        "flight,from,to,std,codeshare,tail\nYY1,SIN,KUL,08:00,yes,\nZZ1,SIN,KUL,08:00,no,\nXX1,SIN,KUL,08:00,,\n"
        "YY2,SIN,KUL,09:05,ZZ 2,\nZZ2,SIN,KUL,09:00,ZZ2,\nYY3,SIN,KUL,10:00,QQ3,\nWW3,SIN,KUL,10:00,QQ3,\n"
        "ZZ4,SIN,KUL,11:00,,9VA\nYY4,SIN,KUL,11:00,,9VA\nXX4,SIN,KUL,11:00,,9VB",
        "2026-02-11",
    )
    assert names(rows) == ["ZZ1", "XX1", "ZZ2", "YY3", "ZZ4", "XX4"]
    assert reasons(rows) == {row: f"it is the same aircraft as row {n}" for row, n in ((2, 3), (5, 6), (8, 7), (10, 9))}
