import pytest

import atfm_core as atfm
from atfm_core.importing.schedule.airports import UnknownAirport
from atfm_core.reporting.screen_words import on_screen
from atfm_core.scenario.validation import Validation
from tests.support.scenarios import line
from tests.support.schedules import read

HEAD = "from,to,std\n"
REFUSALS = {
    "--column origin=HEADER": ("Mista,to,std\nKUL,SIN,2026-01-05 08:00", "Say which it is. The headers are 'Mista'"),
    "--date-order dmy": (HEAD + "KUL,SIN,03/04/2026 08:00", "choose the date order, or write"),
    "give the day (--date 2026": (HEAD + "KUL,SIN,08:00", "or give the day."),
    "fly (--date 2026": ("from,to,std,weekdays\nKUL,SIN,08:00,1234567", "Give the day to fly."),
    "(--date), or": (HEAD + "KUL,SIN,2026-01-05 08:00\nKUL,SIN,2027-01-05 08:00", "Pick a day, or mend"),
    "--repeated-hour first": (HEAD + "JFK,BOS,2026-11-01 01:30", "as the clocks go back; choose one."),
    "--airports FILE": (HEAD + "QQQQ,SIN,2026-01-05 08:00", "give a table of code, lat, lon and timezone."),
    "give --encoding": (HEAD + "KUL,SIN,ééé\nKUL,SIN,\udce9", "Retype this row, or choose its code page."),
}


def refusal_of(work, *arguments, **choices):
    with pytest.raises(atfm.InputError) as caught:
        work(*arguments, **choices)
    return caught.value


@pytest.mark.parametrize("in_a_command", REFUSALS)
def test_a_refusal_names_its_flag_only_in_a_command(tmp_path, in_a_command):
    schedule, words = REFUSALS[in_a_command]
    (tmp_path / "day.csv").write_bytes(schedule.encode(errors="surrogateescape"))
    error = refusal_of(atfm.import_schedule, tmp_path / "day.csv", timezone="local")
    assert in_a_command in str(error)
    assert words in on_screen(error)
    assert "--" not in on_screen(error)


def test_so_do_a_history_and_a_scenarios_own_table(tmp_path):
    (tmp_path / "past.csv").write_text(HEAD + "KUL,SIN,2026-01-05 08:00")
    error = refusal_of(atfm.calibrate, line(), tmp_path / "past.csv")
    assert str(error).endswith("Say which it is (--column actual_departure=HEADER).")
    assert on_screen(error).endswith("Say which it is.")
    error = refusal_of(line().with_tables, flights=line().flights.assign(departure="03/04/2026 08:00"))
    assert "the date order (--date-order dmy or mdy), or" in str(error)
    assert "the date order, or" in on_screen(error)


def test_an_unknown_airport_keeps_its_code_as_a_field():
    reasons = read(HEAD + "KUL,SIN,2026-01-05 08:00\nO'X,SIN,2026-01-05 08:00").reasons
    assert (type(reasons[3]), reasons[3].fields["code"]) == (UnknownAirport, "O'X")


def test_a_note_is_no_warning_for_how_it_begins(tmp_path):
    (tmp_path / "Skipped.csv").write_bytes("from,to,std,remark\nKUL,SIN,2026-01-05 08:00,café".encode("cp1252"))
    imported = atfm.import_schedule(tmp_path / "Skipped.csv")
    assert imported.scenario.notes[0].startswith("Skipped.csv is not Unicode")
    assert imported.warnings == ()


def test_an_import_checks_its_flights_once_and_its_tables_are_as_a_check_leaves_them(tmp_path, monkeypatch):
    (tmp_path / "day.csv").write_text("from,to,std,route\n" + "KUL,BKK,2026-01-05 08:00,DCT\n" * 25)
    checked, faults = [], Validation.faults
    monkeypatch.setattr(Validation, "faults", lambda self: checked.append(len(self.tables["flights"])) or faults(self))
    scenario = atfm.import_schedule(tmp_path / "day.csv").scenario
    assert [count for count in checked if count] == [25]
    again = scenario.with_tables(**scenario.tables)
    assert (again, again.fingerprint()) == (scenario, scenario.fingerprint())
