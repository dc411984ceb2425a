"""On the line network, one flight may leave in any ten minutes. F1 to F3 want 08:00, 08:02 and 09:00."""

import signal
import subprocess
import sys

import pytest

import atfm_core as atfm
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Workspace
from tests.support.scenarios import events, flights, line

TABLES = {
    "flights": flights("08:00,Tapir", "08:02,Tapir", "09:00,Durian", columns="airline"),
    "measures": "measure,kind,at,count,per_minutes\nInterval,departure,AAA,1,10",
}
CLOSED_AT_NINE = events(("departure", "AAA", "09:00", "09:20", 0))


@pytest.fixture(scope="module")
def morning():
    """F2 has the slot 08:10. It is 07:45, so F1 and F2 are frozen."""
    return atfm.Day().issue(atfm.solve(line(**TABLES))).at("07:45")


def clocks(result):
    return result.schedule.set_index("flight")["departure"].dt.strftime("%H:%M").fillna("cancelled").to_dict()


def test_each_revision_has_the_messages_from_the_last_and_never_changes(morning, tmp_path):
    draft = morning.draft(line(**TABLES, events=CLOSED_AT_NINE))
    assert morning.changes(draft) == (1, 0, 0, 0)
    day = morning.issue(draft, ["Closure"])
    draft.schedule.loc[2, "route"] = "scribbled on"
    day = day.at("08:00")
    day = atfm.load_day(day.issue(day.draft(line(**TABLES).with_settings(change_cost=0))).save(tmp_path / "day.zip"))
    told = [
        [line for line in each.messages.split("\n") if line[1:5] in ("TITL", "ARCI", "CTOT")] for each in day.revisions
    ]
    assert told == [
        ["-TITLE SAM", "-ARCID F2", "-CTOT 0810"],
        ["-TITLE SAM", "-ARCID F3", "-CTOT 0920"],
        ["-TITLE SLC", "-ARCID F3"],
    ]
    assert day.slots_of("F3")["delay_minutes"].tolist() == [0, 20, 0]
    assert (day.revisions[1].what_ifs, day.revisions[1].result.schedule["route"][2]) == (
        ({"name": "Closure"},),
        "AAA P Q BBB",
    )
    copy = day.back_to(2)
    assert (len(copy.revisions), f"{copy.now:%H:%M}", len(day.revisions)) == (2, "07:45", 3)


@pytest.mark.parametrize(
    "news",
    [
        line(flights=TABLES["flights"]).with_settings(change_cost=0),
        line(**TABLES).with_settings(max_departure_delay_minutes=0, counting="slot"),
        line(flights=flights("08:00,true", "08:02,true", "09:00,true", columns="exempt")),
        line(flights=flights("11:00", "11:30", "09:00")),
        line(flights=TABLES["flights"].replace("F2,", "F9,")),
        line(**TABLES, airports="airport,lat,lon,taxi_out_minutes\nAAA,0,0,25\nBBB,0,0.5,0"),
    ],
    ids=["no measure", "settings", "exempt", "retimed", "removed", "taxiing"],
)
@pytest.mark.parametrize("method", ["optimal", "as-filed"])
def test_frozen_flights_keep_their_slots_whatever_has_changed(morning, news, method):
    assert clocks(morning.draft(news, method=method)).items() >= {"F1": "08:00", "F2": "08:10"}.items()


@pytest.mark.parametrize(
    ("news", "why"),
    [
        (line(**TABLES).with_settings(slot_minutes=12, time_step_minutes=4), "would move 1 frozen flight"),
        (line(**TABLES, links="from,to,length_nm\nAAA,BBB,30"), "'F1' cannot be kept to"),
    ],
)
def test_a_change_that_frozen_flights_cannot_survive_is_refused(morning, news, why):
    with pytest.raises(atfm.InputError, match=why):
        morning.draft(news)


def test_a_flight_whose_time_has_passed_is_not_sent_off_in_the_past_by_an_exemption_or_a_pin(morning):
    late = morning.issue(morning.draft(line(**TABLES, events=CLOSED_AT_NINE))).pin("F3", "09:05").at("08:40")
    draft = late.draft(line(flights=flights("08:00,false", "08:02,false", "09:00,true", columns="exempt")))
    assert clocks(draft)["F3"] == "09:10" and [note.fields["flights"] for note in draft.scenario.notes] == [["F3"]] * 2
    assert len(late.issue(draft).revisions) == 3


def test_a_plan_that_breaks_the_record_cannot_be_issued(morning):
    on_time, same = atfm.solve(line(flights=TABLES["flights"]), "fcfs"), morning.draft()
    for day, draft, why in (
        (morning, on_time, "it moves frozen flights: F2"),
        (morning.pin("F3", "09:30"), same, "without the pins on F3"),
        (
            morning.issue(morning.draft(line(**TABLES, events=CLOSED_AT_NINE))).at("08:40"),
            same,
            "before the freeze ends",
        ),
    ):
        with pytest.raises(atfm.InputError, match=why):
            day.issue(draft)


def test_the_clock_never_moves_back_and_a_shorter_freeze_thaws_nothing(morning):
    with pytest.raises(atfm.InputError, match="cannot move back"):
        morning.at("07:44")
    assert morning.at("07:46", 0).draft().summary["frozen"] == 2


def test_a_pin_lasts_until_it_is_lifted(morning):
    day = morning.pin("F3", "09:30")
    day = day.issue(day.draft())
    free = line(**TABLES).with_settings(change_cost=0)
    assert (clocks(day.draft(free))["F3"], clocks(day.pin("F3").draft(free))["F3"]) == ("09:30", "09:00")


def test_the_commands_keep_the_same_record(run, tmp_path):
    first, later, day = (
        atfm.solve(line(**TABLES), "fcfs").save(tmp_path / "first"),
        tmp_path / "later",
        tmp_path / "day",
    )
    news = line(**TABLES, events=CLOSED_AT_NINE).save(tmp_path / "news")
    assert "Revision 1: 1 new" in run("issue", first, "--day", day)[1]
    output = run("replan", day, "--now", "08:00", "--scenario", news, "--draws", 0, "--out", later)[1]
    assert "Against what is issued: 1 new, 0 revised" in output
    assert run("issue", later, "--day", day, "--what-if", "Closure")[0] == 0
    assert "-CTOT 0920" in (day / "revision-2-messages.txt").read_text()
    assert run("revisions", day)[1].splitlines()[1].startswith("Revision 2, 2026-01-05 08:00 UTC: 1 new")
    assert "09:20" in run("revisions", day, "--flight", "F3")[1]
    assert "moves frozen flights" in run("issue", first, "--day", day, "--now", "09:30")[2]
    assert "needs a new name" in run("revisions", day, "--back-to", 1, "--out", day)[2]
    assert run("revisions", day, "--back-to", 1, "--out", tmp_path / "copy")[0] == 0
    assert [len(atfm.load_day(each).revisions) for each in (day, tmp_path / "copy")] == [2, 1]


def test_an_older_record_is_not_saved_over_a_later_one(morning, tmp_path):
    morning.issue(morning.draft()).save(tmp_path / "day")
    for other in (morning, morning.issue(morning.draft()), atfm.Day()):
        with pytest.raises(atfm.InputError, match="revisions that this record lacks"):
            other.save(tmp_path / "day")


def test_commands_change_and_lift_a_pin_and_a_draft_cannot_bring_one_back(morning, run, tmp_path):
    day, draft = morning.save(tmp_path / "day"), tmp_path / "draft"
    for flags, pins in (
        (["--pin-time", "F3=09:30"], ["09:30"]),
        (["--pin-time", "F3=09:40"], ["09:40"]),
        (["--unpin", "F3"], []),
    ):
        pinned = atfm.load_day(day)
        run("replan", day, "--now", "07:50", *flags, "--draws", 0, "--out", draft)
        assert run("issue", draft, "--day", day)[0] == 0
        assert [f"{pin.departure:%H:%M}" for pin in atfm.load_day(day).pins.values()] == pins
    with pytest.raises(atfm.InputError, match="pins that have been lifted"):
        pinned.pin("F3").issue(pinned.draft())


def test_a_flight_that_has_left_is_told_nothing_when_its_taxi_time_is_edited(morning):
    taxiing = line(**TABLES, airports="airport,lat,lon,taxi_out_minutes\nAAA,0,0,10\nBBB,0,0.5,0")
    later = morning.at("09:10")
    assert later.issue(later.draft(taxiing)).issued.messages == ""


KILLED_WHILE_SAVING = """
import os, sys
from pathlib import Path
import atfm_core as atfm
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Workspace

folder = Path(sys.argv[1])
day = atfm.load_day(folder / "day")
day = day.issue(day.issued.result)
draft = Draft(day.issued.result.scenario, day=day)
saves = {"day": lambda: day.save(folder / "day")}
saves["saved.zip"] = lambda: Workspace(folder).save_scenario(draft, "", "saved")
for name, save in saves.items():
    for step in range(1, 100):  # killed at its first write or rename, then at its second, and so on
        if not (child := os.fork()):
            calls = iter(range(1, 100))
            def or_die(call):
                return lambda *given: os.kill(os.getpid(), 9) if next(calls) == step else call(*given)
            os.fsync, os.rename, os.replace = map(or_die, (os.fsync, os.rename, os.replace))
            save()
            os._exit(0)
        status = os.waitpid(child, 0)[1]
        print(name, status, [each.result.cost for each in atfm.load_day(folder / name).revisions])
        if not status:
            break
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="it needs fork and kill")
def test_a_kill_at_any_step_of_an_issue_leaves_the_record_whole(morning, tmp_path):
    morning.save(tmp_path / "day")
    Workspace(tmp_path).save_scenario(Draft(line(**TABLES), day=morning), "A day", "saved")
    ran = subprocess.run(
        [sys.executable, "-c", KILLED_WHILE_SAVING, tmp_path], capture_output=True, text=True, check=True
    )
    for name in ("day", "saved.zip"):
        *killed, finished = (line for line in ran.stdout.splitlines() if line.startswith(f"{name} "))
        assert len(killed) >= 2 and set(killed) <= {f"{name} 9 [128.0]", f"{name} 9 [128.0, 128.0]"}
        assert finished == f"{name} 0 [128.0, 128.0]"
