"""The same scenario, however it was saved; and a clear error, however it was damaged."""

import io
import random
import re
import zipfile

import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.common.paths import SAMPLES
from atfm_core.files.sources import Source
from atfm_core.files.writing import zip_bytes
from atfm_core.scenario.reading import scenario_from_source
from atfm_core.scenario.writing import scenario_files, scenario_workbook
from tests.support.damage import mangled
from tests.support.scenarios import from_texts, line, random_scenario

SYNONYMS = {"lat": "Latitude", "lon": "Longitude", "origin": "ADEP", "destination": "ADES", "departure": "STD"}


def csv(table, **options):
    return table.to_csv(index=False, **options)


def cells(table, pattern, new):
    return table.replace(re.compile(f"^{pattern}$"), new)


def dated(table, form):
    return table.assign(**{c: pd.to_datetime(table[c]).dt.strftime(form) for c in {"departure"} & {*table}})


def in_two_columns(table):
    return table.assign(date=table["departure"].str[:10], departure=table["departure"].str[11:])


def in_minutes(degrees, sides):
    whole, minutes = divmod(abs(float(degrees)) * 60, 60)
    return f"{whole:.0f}°{minutes:.7f}'{sides[float(degrees) < 0]}"


def workbook(table):
    stream = io.BytesIO()
    typed = pd.read_csv(io.StringIO(csv(table)), keep_default_na=False)
    typed.assign(**{c: pd.to_datetime(typed[c]) for c in {"departure"} & {*typed}}).to_excel(stream, index=False)
    return stream.getvalue()


FORMS = {
    "tabs": lambda t: csv(t, sep="\t"),
    "byte-order mark": lambda t: csv(t, lineterminator="\r\n").encode("utf-8-sig"),
    "utf-16": lambda t: csv(t, sep="\t").encode("utf-16"),
    "code page": lambda t: ("Horário de verão\n" + csv(t)).encode("cp1252"),
    "decimal commas": lambda t: csv(cells(t, r"(-?\d+)\.(\d+)", r"\1,\2"), sep=";"),
    "title and empty rows": lambda t: "Winter 2026\n\n" + csv(t).replace("\n", "\n,,\n"),
    "headers": lambda t: csv(t.rename(columns=lambda c: f" {SYNONYMS.get(c, c.upper().replace('_', ' '))} ")),
    "yes and no": lambda t: csv(t.replace({"true": "Yes", "false": "0"})),
    "dotted dates": lambda t: csv(dated(t, "%d.%m.%Y %H:%M:%S")),
    "named months": lambda t: csv(dated(t, "%d-%b-%y %I:%M %p")),
    "two columns": lambda t: csv(in_two_columns(t) if "departure" in t else t),
    "degrees and minutes": lambda t: csv(
        t.assign(**{c: [in_minutes(x, s) for x in t[c]] for c, s in (("lat", "NS"), ("lon", "EW")) if c in t})
    ),
    "xlsx": workbook,
}


def saved_as(sample, form):
    files = {path.name: path.read_bytes() for path in SAMPLES[sample].iterdir()}
    for name in [name for name in files if name.endswith(".csv")]:
        table = pd.read_csv(io.BytesIO(files.pop(name)), dtype=str, keep_default_na=False)
        files[name.replace(".csv", ".xlsx") if form is workbook else name] = form(table)
    return files


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("sample", ["grid", "asean"])
def test_a_sample_is_the_same_in_every_form(sample, form):
    assert from_texts(saved_as(sample, form)) == atfm.load(sample)


def test_dates_that_could_be_either_way_round_are_asked_about():
    files = saved_as("grid", lambda table: csv(dated(table, "%d/%m/%Y %H:%M")))
    source = Source("s.zip", zip_bytes(files))
    with pytest.raises(atfm.InputError, match="day first or month first"):
        scenario_from_source(source)
    assert scenario_from_source(source, "dmy") == atfm.load("grid")


def test_a_row_of_sums_under_the_sectors_is_pointed_out():
    (note,) = line(sectors="sector,capacity\nMID,5\nNORTH,3\nSpare,1\nGrand Total,9").notes
    assert note.startswith("The sector 'Grand Total' looks like a row of sums.")
    assert line(sectors="sector,capacity\nSUM,5", links="from,to,sector\nAAA,BBB,SUM").notes == ()


@pytest.mark.parametrize("seed", range(15))
def test_writing_then_reading_changes_nothing(seed):
    scenario, pick = random_scenario(seed), random.Random(seed)
    names = ["NA", "nan", "007", "1e5", "=1+1", "'=x", "a,b", 'a"b', "a;b", "Zoë 航", "x\ny", "true", "-", "1/2"]
    scenario = scenario.with_tables(flights=scenario.flights.assign(flight=pick.sample(names, len(scenario.flights))))
    assert scenario_from_source(Source("s.zip", zip_bytes(scenario_files(scenario)))) == scenario
    assert scenario_from_source(Source("s.xlsx", scenario_workbook(scenario))) == scenario


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_scenario_solves_or_says_where_it_is_wrong(seed):
    scenario, pick, refusals = random_scenario(seed), random.Random(seed), []
    files, whole = scenario_files(scenario), scenario_workbook(scenario)
    for name in pick.choices([*files, "s.xlsx"], k=30):
        data = zip_bytes(files | {name: mangled(files[name], pick)}) if name in files else mangled(whole, pick)
        try:
            atfm.solve(scenario_from_source(Source("s.zip", data)), "fcfs")
        except atfm.InputError as error:
            refusals += error.faults
    assert len(refusals) > 10
    assert all(fault.file for fault in refusals)


def test_a_zip_is_read_in_memory_so_no_path_in_it_is_followed(tmp_path):
    files = scenario_files(atfm.load("grid")) | {"../../escaped.csv": b"a,b", str(tmp_path / "absolute.csv"): b"a,b"}
    inner = tmp_path / "a" / "b"
    inner.mkdir(parents=True)
    (inner / "s.zip").write_bytes(zip_bytes(files))
    assert atfm.load(inner / "s.zip") == atfm.load("grid")
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["s.zip"]


def test_past_a_limit_the_refusal_names_it(monkeypatch):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("flights.csv", b"0" * 3_000_000)
    monkeypatch.setattr("atfm_core.files.sources.MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(atfm.InputError, match="unpacks to more than the limit of 2 MB"):
        scenario_from_source(Source("s.zip", stream.getvalue()))
    monkeypatch.setattr("atfm_core.files.sheets.MAX_ROWS", 20)
    with pytest.raises(atfm.InputError, match="limit of 20 rows"):
        atfm.load("grid")
