import re
from collections import Counter

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.operations.slots.messages import slot_messages
from atfm_core.operations.slots.slot_list import slot_list
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.fairness import delay_by
from tests.support.oracle import Oracle
from tests.support.scenarios import events, flights, line, random_scenario, seeds_and_countings

ONE_AT_A_TIME = "sector,capacity\nMID,1\nNORTH,0\n"


def queue(*rows, columns="Airline"):
    scenario = line(flights=flights(*rows, columns=columns), sectors=ONE_AT_A_TIME)
    return atfm.solve(scenario.with_settings(max_departure_delay_minutes=30), "fcfs")


@pytest.fixture(scope="module")
def planned():
    return queue("08:00,Red", "08:05,Blue", "08:06,Blue", "09:00,")


def test_the_list_has_each_flights_window_delay_and_cause(planned, run, tmp_path):
    code, output, _ = run("slots", planned.save(tmp_path / "plan"), "--out", tmp_path / "slots.csv")
    assert (code, output.splitlines()[0]) == (0, "4 flights: 1 delayed, 1 cancelled")
    day = "2026-01-05"
    assert (tmp_path / "slots.csv").read_text().splitlines()[2:4] == [
        f"F2,Blue,AAA,BBB,allocated,{day} 08:05,{day} 08:20,{day} 08:15,{day} 08:30,15,sector MID,false,AAA P Q BBB",
        f"F3,Blue,AAA,BBB,cancelled,{day} 08:06,,,,,sector MID,false,",
    ]


def told(messages):
    """Each message, without the fields that only say which flight it is about."""
    return [" ".join(lines[:2] + lines[6:]) for lines in map(str.splitlines, messages.split("\n\n"))]


def test_only_a_flight_with_a_slot_or_a_cancellation_is_told(planned, run, tmp_path):
    assert run("slots", planned.save(tmp_path / "plan"), "--format", "adexp", "--out", tmp_path / "slots.txt")[0] == 0
    assert (tmp_path / "slots.txt").read_text().split("\n\n") == [
        "-TITLE SAM\n-ARCID F2\n-ADEP AAA\n-ADES BBB\n-EOBD 260105\n-EOBT 0805\n-CTOT 0820\n-REGUL MID\n"
        "-TAXITIME 0000\n-REGCAUSE CE 81",
        "-TITLE SLC\n-ARCID F3\n-ADEP AAA\n-ADES BBB\n-EOBD 260105\n-EOBT 0806\n-REASON VOID\n"
        "-COMMENT FLIGHT CANCELLED\n-TAXITIME 0000\n",
    ]


def test_messages_say_what_is_new_revised_and_withdrawn(planned, run, tmp_path):
    later = queue("07:00,Red", "07:00,Blue", "08:06,Blue")
    now, before, out = later.save(tmp_path / "now"), planned.save(tmp_path / "before"), tmp_path / "slots.txt"
    assert (
        "1 new, 2 revised, 1 withdrawn" in run("slots", now, "--against", before, "--format", "adexp", "--out", out)[1]
    )
    assert told(out.read_text()) == [
        "-TITLE SRM -ARCID F2 -NEWCTOT 0720 -REGUL MID -TAXITIME 0000 -REGCAUSE CE 81",
        "-TITLE SLC -ARCID F3 -REASON OUTREG -COMMENT FLIGHT MAY DEPART AS FILED -TAXITIME 0000",
    ]
    alone = queue("08:00,Red").save(tmp_path / "alone")
    assert run("slots", alone, "--against", before, "--format", "adexp", "--airline", "BLUE", "--out", out)[0] == 0
    assert told(out.read_text()) == [
        "-TITLE SLC -ARCID F2 -REASON VOID -COMMENT FLIGHT REMOVED -TAXITIME 0000",
        "-TITLE SLC -ARCID F3 -REASON VOID -COMMENT FLIGHT REMOVED -TAXITIME 0000",  # cancelled, and now gone for good
    ]


@pytest.mark.parametrize(
    ("tables", "regulation"),
    [
        ({"measures": "measure,kind,at,count\nStöp-1,arrival,BBB,0"}, "STOP1"),
        ({"events": events(("departure", "AAA", "07:00", "14:00", 0))}, "AAAD"),
        ({"events": "kind,name,start,end,capacity,note\nlink,Q>BBB,2026-01-05 07:00,2026-01-05 14:00,0,Ash"}, "ASH"),
    ],
)
def test_a_flight_that_a_closure_stops_is_suspended(tables, regulation):
    plan = Briefing(atfm.solve(line(**tables), "fcfs"))
    (message,) = told(slot_messages(plan.slots, plan.causes).decode("ascii"))
    assert message.startswith(f"-TITLE FLS -ARCID F1 -REGUL {regulation} -COMMENT SUSPENDED")


def test_long_names_fit_their_fields_and_stay_apart():
    rates = "measure,kind,at,count,per_minutes,end\nGround delay 1,arrival,BBB,1,10,2026-01-05 09:00\n"
    rates += "Ground delay 2,departure,AAA,1,10,"
    timetable = flights("08:00", "08:00", "10:00", "10:00").replace("\nF", "\nSPEEDBIRD 10")
    plan = Briefing(atfm.solve(line(flights=timetable, measures=rates.replace("AAA,1,10", "AAA,1,5")), "fcfs"))
    messages = slot_messages(plan.slots, plan.causes).decode()
    assert re.findall("-ARCID (.*)", messages) == ["SPED102", "SPED104"]
    assert len(set(re.findall("-REGUL (GROUN[0-9A-F]{3})\n", messages))) == 2
    assert re.findall("-REGCAUSE (.*)", messages) == ["CA 83", "CD 89"]


def test_a_new_route_is_listed_apart(run, tmp_path):
    scenario = line(events=events(("sector", "MID", "07:00", "14:00", 0)))
    plan, out = atfm.solve(scenario).save(tmp_path / "plan"), tmp_path / "routes.csv"
    assert "1 new route with --format routes" in run("slots", plan, "--format", "adexp", "--out", tmp_path / "a")[2]
    run("slots", plan, "--format", "routes", "--out", out)
    assert out.read_text().splitlines()[1:] == ["F1,,AAA,BBB,2026-01-05 08:00,AAA P R Q BBB"]


def test_a_bad_request_is_refused_and_a_users_file_is_left_alone(planned, run, tmp_path):
    plan, mine = planned.save(tmp_path / "plan"), tmp_path / "mine.csv"
    mine.write_text("callsign\nF1\n")
    assert "did not write it" in run("slots", plan, "--out", mine)[2]
    assert "Did you mean 'Blue'" in run("slots", plan, "--airline", "Blu", "--out", tmp_path / "slots.csv")[2]
    assert "csv or adexp" in run("slots", plan, "--format", "xml", "--out", tmp_path / "slots.csv")[2]


def test_a_name_cannot_add_a_field_to_a_message(planned):
    slots = slot_list(planned)[1:2].assign(callsign="A1\n-CTOT 0000 (2)")
    assert slot_messages(slots).decode().splitlines()[1:3] == ["-ARCID A1C0000", "-ADEP AAA"]


@seeds_and_countings(range(700, 712))
def test_the_cause_rules_out_as_many_earlier_times_as_any_limit_does(seed, counting):
    result = atfm.solve(random_scenario(seed, most_flights=12, counting=counting), "fcfs")
    oracle, filed = Oracle(result.scenario), atfm.solve(result.scenario, "as-filed").schedule["route"]
    load, slots = oracle.load(result), slot_list(result)
    for (flight, _, own, _), slot, route in zip(oracle.flown(result), slots.itertuples(), filed, strict=True):
        others, ruled_out = load - Counter(own), Counter()
        delay = oracle.settings.max_departure_delay_minutes + 1 if pd.isna(slot.delay_minutes) else slot.delay_minutes
        for shift in range(0, int(delay), oracle.departure_step):
            cells = oracle.fly(flight, oracle.minute(slot.off_block_utc) + shift, route.split())[1]
            full = [cell for cell in oracle.checked(cells) if others[cell] >= oracle.limit_at(*cell)]
            occupied = [cell for cell in cells if cell[0] in ("link", "sector")]
            closed = [cell for cell in occupied if oracle.capacity(*cell[:2], cell[2] // oracle.slot) == 0]
            closed += [cell for cell in full if oracle.limit_at(*cell) == 0]
            ruled_out.update({cell[:2] for cell in closed or full})
        words = slot.cause.replace("s at ", " ").split()
        assert ruled_out[tuple(words)] == max(ruled_out.values(), default=0)


def test_a_closure_is_the_cause_though_a_sector_is_full_for_longer():
    closure = events(("departure", "AAA", "08:00", "08:10", 0))
    result = atfm.solve(line(flights=flights("07:55", "08:00"), sectors=ONE_AT_A_TIME, events=closure), "fcfs")
    assert slot_list(result)[["delay_minutes", "cause"]].to_numpy().tolist() == [[0, ""], [15, "departures at AAA"]]


def test_airlines_reach_the_saved_schedule_and_are_set_against_their_share_of_flights(planned, tmp_path):
    schedule = atfm.load_result(planned.save(tmp_path / "plan")).schedule
    table = delay_by(schedule, "airline").set_index("airline")[["share_of_flights", "share_of_delay", "cancelled"]]
    assert table.T.to_dict("list") == {"Blue": [0.5, 1, 1], "Not stated": [0.25, 0, 0], "Red": [0.25, 0, 0]}
    assert "airline" not in queue("08:00", columns="").schedule


def test_an_import_keeps_the_airline(tmp_path):
    (tmp_path / "day.csv").write_text("Carrier,Flight,From,To,STD\nZZ,21,SIN,KUL,2026-03-25 08:00\n")
    flights = atfm.import_schedule(tmp_path / "day.csv").scenario.flights
    assert flights[["flight", "airline"]].to_numpy().tolist() == [["ZZ21", "ZZ"]]
