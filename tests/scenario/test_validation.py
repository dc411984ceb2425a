import pandas as pd
import pytest

import atfm_core as atfm
from tests.support.scenarios import LINE, events, flights, from_texts, line


def faults(**tables):
    with pytest.raises(atfm.InputError) as raised:
        line(**tables)
    return [str(fault) for fault in raised.value.faults]


def test_every_problem_is_listed_at_once_with_its_place_and_the_nearest_name():
    texts = LINE | {
        "flights.csv": "flight,origin,destination,aircraft,departure\n"
        "F1,AAB,BBB,SLOW,2026-01-05 08:00\n\nF1,AAA,BBB,SLO,soon\nF3,AAA,CCC,SLOW,2026-01-05 08:00\n",
        "airports.csv": LINE["airports.csv"] + "CCC,95,0\n",
        "links.csv": LINE["links.csv"] + "P,QQ,-4,MIDD\nQ,P,20,\n",
        "sectors.csv": "sector,capacity\nMID,many\nNORTH,9\n",
        "settings.toml": "beta_sector = 1.0\nslot_minuts = 5\n",
    }
    with pytest.raises(atfm.InputError) as raised:
        from_texts(texts)
    assert sorted(map(str, raised.value.faults)) == [
        "airports.csv, row 4, column lat: '95' is not a latitude: it must be between -90 and 90.",
        "flights.csv, row 2, column origin: unknown airport 'AAB'. Did you mean 'AAA'?",
        "flights.csv, row 4, column aircraft: unknown aircraft type 'SLO'. Did you mean 'SLOW'?",
        "flights.csv, row 4, column departure: 'soon' is not a time such as 2026-01-05 08:05.",
        "flights.csv, row 4, column flight: 'F1' is a duplicate of row 2.",
        "flights.csv, row 5, column destination: no route leads from 'AAA' to 'CCC' "
        "without passing through another airport.",
        "links.csv, row 7, column length_nm: '-4' must not be negative.",
        "links.csv, row 7, column sector: unknown sector 'MIDD'. Did you mean 'MID'?",
        "links.csv, row 7, column to: unknown waypoint or airport 'QQ'. Did you mean 'Q'?",
        "links.csv, row 8, column to: 'Q>P' is a duplicate of row 3. A two-way link covers both directions.",
        "sectors.csv, row 2, column capacity: 'many' is not a number.",
        "settings.toml: beta_sector = '1.0' must be a probability above 0 and below 1, such as 0.9.",
        "settings.toml: unknown setting 'slot_minuts'. Did you mean 'slot_minutes'?",
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"waypoints": LINE["waypoints.csv"] + "AAA,1,1\n"}, "also the name of an airport"),
        ({"aircraft": "aircraft,min_speed_kt,max_speed_kt\nSLOW,70,50\n"}, "below min_speed_kt"),
        ({"aircraft": "aircraft,min_speed_kt,max_speed_kt\nSLOW,0,50\n"}, "must be above 0"),
        ({"flights": flights("08:00,2026-01-05 07:00", columns="arrival")}, "before the departure"),
        ({"flights": flights("08:00,3", columns="priorty")}, "unknown column 'priorty'. Did you mean 'priority'?"),
        (
            {"flights": flights("08:00", "09:00") + "\nF9,AAA,BBB,SLOW,2062-01-05 08:00"},
            "row 4, column departure: 2062",
        ),
        ({"events": events(("sectr", "MID", "08:00", "09:00", 1))}, "Did you mean 'sector'?"),
        ({"events": events(("link", "P>Z", "08:00", "09:00", 1))}, "unknown link 'P>Z'"),
        ({"events": events(("sector", "MID", "09:00", "09:00", 1))}, "after the start"),
        ({"sectors": "sector\nMID\nNORTH\n"}, "the column 'capacity' is missing"),
        ({"sectors": "sector,capacity\nMID,inf\nNORTH,9\n"}, "'inf' is not a number"),
        ({"sectors": "sector,capacity\nMID,\nNORTH,9\n"}, "a value is needed"),
        ({"waypoints": ""}, "it is empty"),
        ({"airports": "airport,lat,lon,timezone\nAAA,0,0,Asia/Singapor\nBBB,0,1,\n"}, "Did you mean 'Asia/Singapore'?"),
    ],
)
def test_one_mistake_gives_one_message(tables, words):
    (only,) = faults(**tables)
    assert words in only


def test_na_and_nan_are_names():
    texts = {name: text.replace("AAA", "NAN").replace("MID", "NA") for name, text in LINE.items()}
    loads = atfm.solve(from_texts(texts)).loads
    assert {"NAN", "NA"} <= set(loads["name"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"beta": 0}, "above 0 and below 1"),
        ({"gap": "nan"}, "finite"),
        ({"link_sigma": -1}, "greater than or equal to 0"),
        ({"time_step_minutes": 3}, "must divide slot_minutes"),
        ({"slot_minutes": True}, "true or false"),
        ({"format_version": 4}, "upgrade atfm"),
    ],
)
def test_bad_settings_are_explained(settings, words):
    with pytest.raises(atfm.InputError, match=words):
        line().with_settings(**settings)


def test_edited_tables_are_checked_like_files():
    scenario = line()
    with pytest.raises(atfm.InputError, match=r"links\.csv, row 3, column sector: unknown sector 'MID'"):
        scenario.with_tables(sectors=scenario.sectors[1:])
    local = pd.Timestamp("2026-01-05 16:30", tz="Asia/Singapore")
    moved = scenario.with_tables(flights=scenario.flights.assign(departure=local))
    assert moved.flights["departure"][0] == pd.Timestamp("2026-01-05 08:30")
    assert scenario == line() != moved


def test_a_choice_may_be_typed_in_any_letter_case():
    assert line().with_settings(counting="Slot ").settings.counting == "slot"
