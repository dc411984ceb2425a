import doctest
import inspect
import re
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

import pytest

import atfm_core
from docs.settings_table import PAGE, settings_table
from tests.support.scenarios import flights, line

ROOT = Path(__file__).parents[1]


def test_the_table_of_settings_is_current():
    assert settings_table() in PAGE.read_text(encoding="utf-8")


def test_the_map_from_the_paper_to_the_code_names_real_functions():
    places = re.findall(r"`([\w/]+\.py)`: (.*) \|", (ROOT / "docs" / "paper.md").read_text(encoding="utf-8"))
    assert len(places) > 15
    for path, functions in places:
        source = (ROOT / "atfm_core" / path).read_text(encoding="utf-8")
        assert all(f"def {function}(" in source for function in re.findall(r"\w+", functions)), path


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in atfm_core.__all__ if f"| `{name}" not in page] == []


@pytest.mark.parametrize("name", atfm_core.__all__)
def test_a_public_names_docstring_covers_each_argument_and_attribute(name):
    public = getattr(atfm_core, name)
    if inspect.isfunction(public):
        assert "Returns:" in public.__doc__
    parts = inspect.signature(public).parameters if inspect.isfunction(public) or is_dataclass(public) else ()
    assert [part for part in parts if not re.search(rf"^ +\**{part}: ", public.__doc__, re.MULTILINE)] == []


@pytest.mark.parametrize("page", ["development.md", "solver.md"])
def test_the_files_that_a_page_names_exist(page):
    names = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    files = [path.as_posix() for folder in ("atfm_core", "tests") for path in (ROOT / folder).rglob("*.py")]
    assert [
        name for name in names if not (ROOT / name).exists() and not any(f.endswith(f"/{name}") for f in files)
    ] == []


def test_the_flight_on_the_page_of_concepts_gets_what_the_page_says():
    airborne = [f"07:{minute},true" for minute in (46, 49, 52, 55, 58)]
    timetable = flights(*airborne, "08:00,false", columns="exempt")
    scenario = line(flights=timetable, sectors="sector,capacity\nMID,12\nNORTH,12\n").with_settings(beta=0.9)
    waiting, planned = (atfm_core.solve(scenario, method) for method in ("fcfs", "optimal"))
    assert (waiting.cost, planned.cost, planned.schedule["route"].iloc[-1]) == (72, 16, "AAA P R Q BBB")
    assert set(planned.loads.query("name == 'MID'")["limit"]) == {5}


WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "atfm_core").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(import_module(module), extraglobs={"atfm": atfm_core})
    assert outcome.attempted and not outcome.failed
