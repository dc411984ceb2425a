"""Programs and scripts written for the second release. Never edit what is pinned here: the interface may only grow."""

import inspect
import shlex
from pathlib import Path

import pandas as pd
import pytest
import typer

import atfm_core as atfm
from atfm_core.commands.main import app
from tests.support.histories import history

SAVED = Path(__file__).parent / "data" / "version-2"
SIGNATURES = {
    "calibrate": "scenario, history, *, crossings=None, capacities=None, distribution='empirical', first_day=None,"
    " last_day=None, timezone=None, date_order=None, columns=None, encoding=None",
    "check": "result",
    "export_model": "scenario, path",
    "import_schedule": "path, *, network=None, airways=(), sectors=None, airports=None, date=None, timezone=None,"
    " date_order=None, repeated_hour=None, columns=None, default_aircraft=None, encoding=None, share_of_peak=None",
    "load": "source, *, date_order=None, encoding=None",
    "load_result": "path",
    "replan": "result, now, *, scenario=None, freeze_minutes=30, times=None, routes=None, method=None, progress=None,"
    " stop=None",
    "replay": "result, noise='flights', *, draws=1000, seed=None, progress=None, **errors",
    "solve": "scenario, method='optimal', *, start=None, progress=None, stop=None",
    "swap_slots": "result, one, other",
    "sweep": "scenario, /, *, method='optimal', draws=1000, out=None, cluster=None, progress=None, stop=None, **vary",
    "tune": "scenario, risk, *, progress=None, stop=None",
}
CLASSES = {"InputError", "Progress", "Replay", "Result", "Scenario", "SolveError"}
READING = "--set --date-order --encoding"
FLAGS = {
    "dashboard": "--port --browser --no-browser --workspace",
    "solve": f"--out --method --draws --beta {READING}",
    "check": "",
    "replan": f"--now --out --scenario --freeze --pin-time --pin-route --method --draws {READING}",
    "swap": "--out",
    "slots": "--out --format --airline --against",
    "replay": "--out --noise --draws --seed --set",
    "sweep": f"--vary --out --cluster --method --draws --beta {READING}",
    "report": "--out --against --timezone",
    "import": "--out --network --airways --sectors --airports --date --timezone --date-order --repeated-hour --column"
    " --default-aircraft --encoding --share-of-peak",
    "calibrate": "--history --out --crossings --capacities --distribution --from --until --timezone"
    f" --column {READING}",
    "tune": f"--risk --out --beta {READING}",
    "template": "--out",
    "export-model": f"--out --beta {READING}",
}
FILES = {
    "schedule.csv": "flight,Von,to,departure\nRED1,AAA,BBB,05/01/2026 08:00\nRED2,AAA,BBB,06/01/2026 08:00",
    "airports.csv": "code,lat,lon,timezone\nAAA,0,0,UTC\nBBB,0,0.5,UTC",
    "airways.csv": "from,from_lat,from_lon,to,to_lat,to_lon\nP,0,0.1,Q,0,0.4",
    "sectors.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"sector": "ALL"},'
    ' "geometry": {"type": "Polygon", "coordinates": [[[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]]}}]}',
    "crossings.csv": "waypoint,scheduled,actual\nP,2025-01-02 08:00,2025-01-02 08:12",
    "capacities.csv": "sector,time,capacity\nMID,2025-01-02 08:00,2\nMID,2025-01-03 08:00,1",
}
# The dashboard's flags and --cluster need servers: tests/dashboard/browser and tests/parallel run those.
READ = "--date-order dmy --encoding utf-8"
SCRIPT = f"""
--version
template day.zip --out copy.xlsx
solve copy.xlsx --method optimal --draws 20 --beta 0.5 --set gap=0 {READ} --out plan
check plan
replan plan --now 08:10 --scenario day.zip --freeze 30 --pin-time RED4=10:12 --pin-route 'BLU4=AAA P R Q BBB' \
  --method optimal --draws 0 --set gap=0 {READ} --out later
slots later --format adexp --airline RED --against plan --out slots.txt
report later --against plan --timezone Asia/Singapore --out report.html
solve twins.zip --draws 0 --out twins
swap twins BLU1 BLU2 --out swapped
replay plan --noise counts --draws 20 --seed 1 --set speed_error_sigma=0 --out replay
sweep day.zip --vary arrival_cost=1,3 --method fcfs --draws 20 --beta 0.5 --set gap=0 {READ} --out sweep
tune day.zip --risk 0.1 --beta 0.5 --set sector_capacity_sigma=0 {READ} --out tuned
export-model twins.zip --beta 0.5 --set counting=slot {READ} --out model.lp
import schedule.csv --network day.zip --column origin=Von --date 2026-01-05 --default-aircraft SLOW {READ} --out flown
import schedule.csv --airways airways.csv --sectors sectors.geojson --airports airports.csv --column origin=Von \
  --date 2026-01-05 --timezone UTC --repeated-hour first --share-of-peak 0.9 {READ} --out generated
calibrate day.zip --history history.csv --crossings crossings.csv --capacities capacities.csv --distribution normal \
  --from 2025-01-01 --until 2025-01-04 --timezone UTC --column origin=origin --set seed=1 {READ} --out fitted
"""


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    history(5).to_csv("history.csv", index=False)
    Path("day.zip").write_bytes((SAVED / "scenario.zip").read_bytes())
    day = atfm.load("day.zip")
    twins = day.flights[2:4].assign(departure=day.flights["departure"][2], route="AAA P Q BBB")
    day.with_tables(flights=twins, measures=day.measures[1:]).save("twins.zip")


def test_every_name_is_still_public():
    assert {*SIGNATURES, *CLASSES} <= set(atfm.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_call_that_a_function_took_means_the_same(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = inspect.signature(getattr(atfm, name)).parameters
    for position, old in enumerate(then.values()):
        new = now[old.name]
        assert new.kind in (old.kind, new.POSITIONAL_OR_KEYWORD)
        assert old.default in (old.empty, new.default)
        if old.kind <= old.POSITIONAL_OR_KEYWORD:
            assert list(now)[position] == old.name
    added = [new for new in now.values() if new.name not in then]
    assert [new.name for new in added if new.default is new.empty and new.kind != new.VAR_KEYWORD] == []


@pytest.mark.parametrize("name", FLAGS)
def test_every_flag_of_a_command_is_still_there(name):
    options = typer.main.get_command(app).commands[name].params
    assert set(FLAGS[name].split()) <= {flag for option in options for flag in (*option.opts, *option.secondary_opts)}


@pytest.mark.usefixtures("users_folder", "warm_workers")
def test_a_script_of_every_command_runs(run):
    for command in SCRIPT.strip().splitlines():
        arguments = shlex.split(command)
        code, _, errors = run(*arguments)
        assert code == 0, f"{command}: {errors}"
        assert "--out" not in arguments or Path(arguments[-1]).exists()
    assert [atfm.load_result(name).cost for name in ("plan", "later", "tuned")] == [1578, 1934, 1578]
    assert [len(atfm.load(name).flights) for name in ("flown", "generated", "fitted")] == [1, 1, 8]


@pytest.mark.usefixtures("users_folder", "warm_workers")
def test_a_program_with_every_public_name_runs():
    day, reports = atfm.load("day.zip", date_order="dmy", encoding="utf-8"), []
    assert isinstance(day, atfm.Scenario)
    assert (day.settings.title, day.notes, len(day.measures)) == ("Line, version 2", (), 2)
    result = atfm.solve(day, "optimal", start=atfm.solve(day), progress=reports.append, stop=lambda: False)
    assert isinstance(result, atfm.Result)
    assert (result.method, result.status, result.cost, result.lower_bound) == ("optimal", "optimal", 1578, 1578)
    assert (result.gap, result.summary["cost"], result.scenario) == (0, 1578, day)
    last = reports[-1]
    assert isinstance(last, atfm.Progress)
    assert (isinstance(last.stage, str), last.seconds >= 0, last.cost >= last.lower_bound, last.gap >= 0) == (True,) * 4
    recount = atfm.check(atfm.load_result(result.save("plan")))
    assert (recount.ok, len(recount.problems), recount.cost) == (True, 0, 1578)
    for method in ("link-flow", "mwis", "fcfs", "as-filed"):
        assert atfm.solve(day.with_settings(counting="slot"), method).method == method

    later = atfm.replan(result, "08:10", scenario=day, times={"RED4": "10:12"}, routes={"BLU4": "AAA P R Q BBB"})
    assert later.cost == 1934
    twins = atfm.solve(atfm.load("twins.zip"))
    swapped = atfm.swap_slots(twins, "BLU1", "BLU2")
    assert swapped.schedule["departure"].tolist() == twins.schedule["departure"].tolist()[::-1]

    replay = atfm.replay(result, "flights", draws=20, seed=1, departure_error_sigma_minutes=0, speed_error_sigma=0)
    assert isinstance(replay, atfm.Replay)
    assert (replay.merging_conflicts, replay.pairs_over_capacity, replay.summary["draws"]) == (0, 0, 20)
    assert 0 < replay.worst_sector_overload_probability <= replay.sector_violations  # capacities are still uncertain
    assert (isinstance(replay.slots, pd.DataFrame), replay.save("replay").is_dir()) == (True, True)
    assert atfm.sweep(day, draws=20, arrival_cost=[1, 3])["cost"].tolist() == [1578, 3308]
    lines = []
    tuned = atfm.tune(day.with_settings(sector_capacity_sigma=0), 0.1, progress=lines.append)
    assert (tuned.summary["tuning"]["reached"], len(tuned.limits) > 0) == (True, True)
    assert {isinstance(line, str) for line in lines} == {True}
    model = atfm.export_model(twins.scenario.with_settings(counting="slot", reroute_cost=0), "model.lp")
    assert "min" in model.read_text(encoding="utf-8")

    choices = {"date": "2026-01-05", "date_order": "dmy", "columns": {"origin": "Von"}, "default_aircraft": "SLOW"}
    imported = atfm.import_schedule("schedule.csv", network=day, **choices)
    assert (len(imported.scenario.flights), len(imported.left_out), bool(imported.layout)) == (1, 1, True)
    assert all(isinstance(warning, str) for warning in imported.warnings)
    fitted = atfm.calibrate(day, "history.csv", distribution="normal")
    assert fitted.scenario.settings.departure_error_sigma_minutes == pytest.approx(12, rel=0.15)
    assert (len(fitted.left_out), len(fitted.fits) > 0) == (0, True)
    assert [atfm.load(each.save(name)) for name, each in (("a", imported), ("b", fitted))] == [
        imported.scenario,
        fitted.scenario,
    ]

    with pytest.raises(atfm.InputError) as refusal:
        day.with_tables(flights=day.flights.assign(aircraft=["FAST"] + ["SLOW"] * 7))
    (fault,) = refusal.value.faults
    assert (fault.file, fault.row, fault.column, "FAST" in fault.message) == ("flights.csv", 2, "aircraft", True)
    assert str(atfm.SolveError("it failed")) == "it failed"
