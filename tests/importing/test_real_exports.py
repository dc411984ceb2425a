"""The habits of real exports: each is read rightly, or is asked about."""

import json

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.calibration.history import read_history
from atfm_core.files.sources import Source
from atfm_core.importing.schedule.airport_files import read_airports
from atfm_core.importing.schedule.airports import AirportBook
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.former_airports import RENAMED
from atfm_core.importing.schedule.plausibility import implausibilities
from atfm_core.importing.schedule.recognition import open_schedule
from atfm_core.importing.schedule.world import world
from tests.support.schedules import IMPORTS, names, read, reasons, times

DAY = "2026-03-04"


def ends(rows):
    return [f"{origin}-{destination}" for origin, destination in rows.resolved[["origin", "destination"]].to_numpy()]


def so6(tails, start="0800", days=("260304",) * 4):
    """Amsterdam to Paris in three segments of 20 minutes, from below sea level."""
    clocks = pd.date_range(f"{DAY} {start}", periods=4, freq="20min").strftime("%H%M%S")
    points, levels, places = (
        ("EHAM", "AAA", "BBB", "LFPG"),
        (-1, 240, 240, 4),
        ("3138 286", "3080 240", "3000 200", "2940 153"),
    )
    return [
        f"{points[i]}_{points[i + 1]} EHAM LFPG A320 {clocks[i]} {clocks[i + 1]} {levels[i]} {levels[i + 1]} 0 QQ7 "
        f"{days[i]} {days[i + 1]} {places[i]} {places[i + 1]} {tail}"
        for i, tail in enumerate(tails)
    ]


@pytest.mark.parametrize("tails", [["9 0 0 0"] * 3, ["0 1 0 0"] * 3, ["1 1 0 0", "2 1 0 0", "3 1 0 0"], [""] * 3])
def test_so6_segments_are_chained_by_their_times(tails):
    lines = so6(tails) + so6(tails, "2330", ("260304", "260304", "260305", "260305"))
    for rows in (read("\n".join(lines)), read("\n".join(lines[::-1]))):
        assert sorted(times(rows)) == [("03-04 08:00", "03-04 09:00"), ("03-04 23:30", "03-05 00:30")]
        assert (rows.text("route").tolist(), reasons(rows)) == (["AAA BBB"] * 2, {})


def test_an_ssim_leg_without_its_first_keeps_its_own_days():
    lines = (IMPORTS / "date_variation.ssim").read_text().replace("02J05JAN2605JAN261 ", "02J06JAN2606JAN26 2")
    extract = [line for line in lines.splitlines() if line[11:14] != "01J"]
    assert times(read("\n".join(extract))) == [("01-05 16:20", "01-06 06:30")]


@pytest.mark.parametrize(
    ("header", "long", "short"),
    [
        ("EET", "0330", "0115"),
        ("block time", "330", "115"),
        ("block_minutes", "0330", "0115"),
        ("flight time", "3:30", "1:15"),
        ("duration", "210", "75"),
        ("duration", "0210", "0075"),
        ("Duration", "3.5", "1.25"),
        ("Duration (h.mm)", "3.30", "1.15"),
        ("flightDuration", "12600", "4500"),
        ("duration", "PT3H30M", "1 hr 15 mins"),
    ],
)
def test_the_distance_tells_a_durations_unit(header, long, short):
    rows = read(f"from,to,std,{header}\nARN,AGP,06:00,{long}\nLHR,CDG,06:00,{short}", DAY)
    assert [arrival for _, arrival in times(rows)] == ["03-04 09:30", "03-04 07:15"]


def test_a_duration_that_fits_two_ways_is_asked_about():
    table = "from,to,std,duration\nLHR,FCO,06:00,200"  # 200 minutes is slow for 780 NM, and two hours is fast
    with pytest.raises(atfm.InputError, match=r"row 2, column duration: '200' could be .*--durations"):
        read(table, DAY)
    assert times(read(table.replace("std,", "std,sta,").replace(":00,", ":00,08:30,"), DAY))[0][1] == "03-04 08:30"
    assert [times(read(table, DAY, durations=unit))[0][1] for unit in ("hhmm", "minutes")] == [
        "03-04 08:00",
        "03-04 09:20",
    ]


@pytest.mark.parametrize(
    "table",
    [
        "ARCID,ADEP,ADES,EOBT,ETA,ARCTYP\nQQ7,LIRF,LEMD,0800,1030,A321",
        "id,flight_id,ident,src_airport,dst_airport,depTimeUtc,arrTimeUtc\n1,5f3a9c01e2,QQ7,FCO,MAD,08:00,10:30",
        "callsign,depapt,arrapt,deptim,arrtim\nQQ7,FCO,MAD,0800,1030",
        "ident,origin.code,destination.code,scheduled_out,scheduled_off,scheduled_in\nQQ7,FCO,MAD,08:00,08:15,10:30",
        "flight,callsign,from,to,std,sta\n40012345,QQ7,FCO,MAD,08:00,10:30",
        "Vuelo,Origen,Destino,Hora de salida,Hora de llegada\nQQ7,FCO,MAD,08:00,10:30",
        "Flight,Departure,Arrival,Departure Time,Arrival Time\nQQ7,Rome Fiumicino,Barajas,08:00,10:30",
        "Flight,Origin,Origin Code,Destination,Destination Code,STD,STA\nQQ7,Rome,FCO,Madrid,MAD,08:00,10:30",
        "Airline,Airline ICAO,Flight Nr,From,To,STD,STA\nQuick Air,QQ,7,FCO,MAD,08:00,10:30",
        "flight,from,to,etd,Departure Gate,Departure (actual),Departure (planned),Arrival (planned)\n"
        "QQ7,FCO,MAD,08:10,1015,08:20,08:00,10:30",
    ],
)
def test_a_header_goes_by_its_words_and_cells(table):
    rows = read(table, DAY)
    assert (names(rows), ends(rows), times(rows)) == (["QQ7"], ["LIRF-LEMD"], [("03-04 08:00", "03-04 10:30")])


def test_anacs_records_are_in_brasilia_time_as_a_schedule_and_as_a_history():
    table = (
        "Sigla ICAO Empresa Aérea;Número Voo;Sigla ICAO Aeroporto Origem;Partida Prevista;Partida Real;"
        "Sigla ICAO Aeroporto Destino;Chegada Prevista;Situação Voo;Justificativa\n"
        "QQQ;7;SBEG;04/03/2026 09:00;04/03/2026 09:12;SBBR;04/03/2026 11:50;REALIZADO;\n"
        "QQQ;8;SBBR;04/03/2026 13:00;;SBEG;04/03/2026 15:50;CANCELADO;"
    )
    assert (names(read(table)), times(read(table))[0]) == (["QQQ7", "QQQ8"], ("03-04 12:00", "03-04 14:50"))
    history = read_history(open_schedule(Source("a.csv", table.encode())), ReadingChoices(), AirportBook())
    assert (history.flights["departure_error"].tolist(), history.left_out["reason"].item()) == (
        [12],
        "it was cancelled",
    )
    assert "These columns were not used: 'Justificativa'." in history.notes


LOCAL_CLOCKS = "from,to,std,sta\nLHR,ATH,08:00{0},13:40{0}\nATH,LHR,15:00{0},16:55{0}"
IN_UTC = [("03-04 08:00", "03-04 11:40"), ("03-04 13:00", "03-04 16:55")]


@pytest.mark.parametrize("offset", ["Z", "+01:00"])
def test_false_offsets_are_noticed_and_can_be_overruled(offset):
    (warning,) = read(LOCAL_CLOCKS.format(offset), DAY).warnings
    assert "--ignore-offsets" in warning
    overruled = read(LOCAL_CLOCKS.format(offset), DAY, ignore_offsets=True)
    assert (times(overruled), overruled.warnings) == (IN_UTC, [])


def test_the_distances_show_the_zone():
    true = "from,to,std,sta\nLHR,ATH,08:00{0},11:40{0}\nATH,LHR,13:00{0},16:55{0}"
    for table in (LOCAL_CLOCKS.format(""), true.format(""), true.format("Z")):
        rows = read(table, DAY)
        assert (times(rows), rows.warnings) == (IN_UTC, [])
    assert "had no effect" in read(true.format("Z"), DAY, timezone="local").warnings[0]


@pytest.mark.parametrize(
    ("table", "flights"),
    [
        ("Scheduled,Flight,To\n09:00,QQ1,CTS", [0]),
        ("STA,Flight,From\n15:00,QQ2,CTS", [1]),
        ("Arrival time,Flight,Arriving from\n15:00,QQ2,CTS", [1]),
        ("Time,Flight,A/D,Airport\n09:00,QQ1,D,CTS\n15:00,QQ2,A,CTS", [0, 1]),
        ("STD,STA,Flight,From,To\n09:00,,QQ1,,CTS\n,15:00,QQ2,CTS,", [0, 1]),
    ],
)
def test_a_board_is_on_its_airports_clock(table, flights):
    # Sapporo is 442 NM from Haneda, which makes 97 minutes likely.
    right = [("RJTT-RJCC", ("03-04 00:00", "")), ("RJCC-RJTT", ("03-04 04:23", "03-04 06:00"))]
    rows = read(table, DAY, airport="hnd")
    assert list(zip(ends(rows), times(rows), strict=True)) == [right[each] for each in flights]


def test_a_board_asks_for_its_airport():
    with pytest.raises(atfm.InputError, match="--airport"):
        read("time,to\n09:00,CTS", DAY)
    with pytest.raises(atfm.InputError, match="unknown airport 'QQQQ'"):
        read("time,to\n09:00,CTS", DAY, airport="QQQQ")
    assert "had no effect" in read("from,to,std\nHND,CTS,09:00", DAY, airport="HND").warnings[0]


def test_airports_by_name_or_former_code():
    meant = {"Đà Lạt": "VVDL", "Faro (FAO)": "LPFR", "NCE - Nice": "LFMN", "Heathrow": "EGLL", "ZÜRICH": "LSZH"}
    meant |= {"Hue": "VVPB", "Tucson, AZ": "KTUS", "SPIM": "SPJC", "REP": "VDSR", "ISN": "KISN", "TXL": "EDDT"}
    rows = read("from;to;std\n" + "\n".join(f"{name};DXB;09:00" for name in meant), DAY)
    assert rows.resolved["origin"].tolist() == list(meant.values())
    assert RENAMED.keys() <= world().keys()


def test_a_city_with_several_airports_is_asked_about(run, tmp_path):
    (tmp_path / "a.csv").write_text(f"from,to,std\nMilan,LON,{DAY} 09:00")
    code, _, errors = run("import", tmp_path / "a.csv", "--out", tmp_path / "s")
    assert code
    assert all(words in errors for words in ("'Milan' has several", "MXP", "'LON' has several", "--city"))
    run("import", tmp_path / "a.csv", "--city", "milan=LIN", "--city", "LON=LCY", "--out", tmp_path / "s")
    assert atfm.load(tmp_path / "s").flights[["origin", "destination"]].to_numpy().tolist() == [["LIML", "EGLC"]]


FLAT = [{"flight": f"QQ{n}", "from": "FCO", "to": "MAD", "std": f"{DAY} 0{n}:00"} for n in (7, 8)]
NESTED = [
    {
        "departure": {"airport": "Fiumicino", "iata": "FCO", "gate": "1015", "scheduled": f"{DAY}T0{n}:00:00Z"},
        "arrival": {"airport": "Barajas", "iata": "MAD"},
        "flight": {"number": n, "iata": f"QQ{n}", "codeshared": None},
        "partners": [{"name": "A"}, {"name": "B"}],
    }
    for n in (7, 8)
]


@pytest.mark.parametrize(
    "text",
    [
        "// Exported today\n" + json.dumps(FLAT, indent=1),
        "\n".join(map(json.dumps, NESTED)),
        json.dumps({"page": {"count": 2}, "data": NESTED}),
        json.dumps([{"date": DAY, "flights": [each | {"std": each["std"][-5:]} for each in FLAT]}]),
        *(pd.DataFrame(FLAT).to_json(orient=form) for form in ("columns", "index", "split", "table")),
    ],
    ids=range(8),
)
def test_json_flat_or_nested(text):
    rows = read(text)
    assert (names(rows), ends(rows)) == (["QQ7", "QQ8"], ["LIRF-LEMD"] * 2)
    assert times(rows) == [("03-04 07:00", ""), ("03-04 08:00", "")]


def test_damaged_json_names_its_line():
    with pytest.raises(atfm.InputError, match="row 2: its JSON is damaged"):
        read(json.dumps(FLAT[0]) + '\n{"flight": }')


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Q{n},,LHR,ACC,{day} {hour}:00,{hour}:50", "in 50 minutes"),
        ("Q1,,LHR,CDG,{day} 09:{n:02},", "Is each row a whole flight"),
        ("Q{n},GAAAA,LHR,CDG,{day} 09:{n:02},", "before their aircraft has arrived"),
        ("Q{n},,LHR,CDG,{day} 00:00,", "leaves at midnight"),
        ("Q{n},,LAX,SFO,{day} {hour}:00,", "--timezone local"),
    ],
)
def test_an_absurd_day_is_noticed(row, words):
    lines = [row.format(n=n, day=DAY, hour=7 + n % 14) for n in range(60)]
    (warning,) = implausibilities(read("\n".join(["flight,tail,from,to,std,sta", *lines])))
    assert words in warning


def test_an_airport_tables_unused_columns_are_named():
    _, notes = read_airports(Source("a.csv", b"code,lat,lon,elevation\nXQX,1,1,30"))
    assert notes == ["These columns of a.csv were not used: 'elevation'."]
