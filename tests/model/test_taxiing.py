"""On the line network a flight takes 30 minutes. Here it also taxis for 12 at AAA, and for 6 at BBB."""

import pandas as pd

import atfm_core as atfm
from atfm_core.operations.slots.messages import slot_messages
from atfm_core.operations.slots.slot_list import slot_list
from tests.support.scenarios import flights, line

AIRPORTS = "airport,lat,lon,taxi_out_minutes,taxi_in_minutes\nAAA,0,0,12,4\nBBB,0,0.5,9,6\n"
ONE_IN_TEN = "measure,kind,at,count,per_minutes\nInterval,departure,AAA,1,10"


def clocks(row, *columns):
    return [f"{row[column]:%H:%M}" for column in columns]


def test_gate_and_runway_times_stay_distinct_in_the_result_its_files_and_its_slots(tmp_path):
    timetable = flights("08:00,2026-01-05 08:48", "08:02,2026-01-05 08:55", columns="arrival")
    result = atfm.solve(line(airports=AIRPORTS, flights=timetable, measures=ONE_IN_TEN))
    second = result.schedule.iloc[1]
    times = clocks(second, "scheduled_off_block", "off_block", "departure", "arrival", "in_block")
    assert times == ["08:02", "08:10", "08:22", "08:52", "08:58"]
    assert (second["departure_delay_minutes"], second["arrival_delay_minutes"], result.cost) == (8, 3, 73)
    stored = atfm.load_result(result.save(tmp_path / "plan"))
    pd.testing.assert_frame_equal(stored.schedule, result.schedule)
    assert atfm.check(stored).ok
    message = slot_messages(slot_list(result)[1:]).decode()
    assert all(f"-{field}\n" in message for field in ("EOBT 0802", "CTOT 0822", "TAXITIME 0012"))


def test_a_turnaround_runs_from_in_block_to_off_block():
    timetable = (
        "flight,origin,destination,aircraft,departure,tail\n"
        "OUT,AAA,BBB,SLOW,2026-01-05 08:00,T\nBACK,BBB,AAA,SLOW,2026-01-05 09:40,T"
    )
    stop = "measure,kind,at,count,start,end\nStop,departure,AAA,0,2026-01-05 08:00,2026-01-05 08:30"
    out, back = atfm.solve(line(airports=AIRPORTS, flights=timetable, measures=stop)).schedule.to_dict("records")
    assert clocks(out, "departure", "in_block") + clocks(back, "off_block") == ["08:30", "09:06", "09:51"]


def test_a_flight_that_is_already_taxiing_is_frozen_and_no_other_leaves_its_gate_in_the_past():
    given = atfm.solve(line(airports=AIRPORTS, flights=flights("08:00", "08:02"), measures=ONE_IN_TEN))
    lifted = line(airports=AIRPORTS, flights=flights("08:00", "08:02")).with_settings(change_cost=0)
    result = atfm.replan(given, "08:05", scenario=lifted, freeze_minutes=0)
    assert result.summary["frozen"] == 1
    assert result.schedule["off_block"].dt.strftime("%H:%M").tolist() == ["08:00", "08:05"]
