import json
import socket
import subprocess
import sys

import pytest

from tests.support.scenarios import LINE, write_folder


def test_solve_writes_a_result_that_check_accepts(run, tmp_path):
    code, output, _ = run("solve", "grid", "--beta", "0.5", "--set", "gap=0", "--out", tmp_path / "out")
    assert (code, "Cost 4,000, lower bound 4,000" in output) == (0, True)
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["status"] == "optimal"
    assert "G01,D1,A4,JET,flown,2026-01-05 00:00," in (tmp_path / "out" / "schedule.csv").read_text()
    assert run("check", tmp_path / "out")[0] == 0


def test_check_exits_1_on_a_plan_that_breaks_limits(run, tmp_path):
    run("solve", "grid", "--method", "as-filed", "--out", tmp_path / "out")
    code, output, _ = run("check", tmp_path / "out")
    assert (code, "sector NW at 2026-01-05" in output) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "asaen"], "Did you mean 'asean'?"),
        (["solve", "grid", "--beta", "90"], "above 0 and below 1"),
        (["solve", "grid", "--set", "gpa=0"], "Did you mean 'gap'?"),
        (["solve", "grid", "--set", "gap"], "NAME=VALUE"),
        (["solve", "grid", "--method", "optimum"], "Did you mean 'optimal'?"),
        (["check", "nowhere"], "nowhere: cannot be read"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, arguments, words):
    code, output, errors = run(*arguments)
    assert (code, output, words in errors) == (2, "", True)


def test_faults_in_files_and_flags_are_listed_together(run, tmp_path):
    folder = write_folder(tmp_path / "bad", LINE | {"sectors.csv": "sector,capacity\nMID,-1\nNORTH,2\n"})
    _, _, errors = run("solve", folder, "--set", "sead=1")
    assert "sectors.csv, row 2, column capacity" in errors
    assert "Did you mean 'seed'?" in errors


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, errors = run("dashboard", "--port", taken.getsockname()[1])
    assert (code, "is in use" in errors) == (2, True)


def test_help_loads_none_of_the_slow_libraries():
    script = (
        "import sys, atfm_core.commands.main; print({'pandas', 'numpy', 'pydantic', 'streamlit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
