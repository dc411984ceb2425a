"""Imports point only backward along files → scenario → problem → plan → result → pictures."""

import re
from pathlib import Path

import atfm_core

LAYERS = ["scenario", "io", "model", "methods", "analysis", "charts", "dashboard", "commands"]
PACKAGE = Path(atfm_core.__file__).parent


def test_no_layer_imports_a_later_one():
    for position, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).rglob("*.py"):
            imported = set(re.findall(r"^from atfm_core\.(\w+)", path.read_text(encoding="utf-8"), re.MULTILINE))
            assert not imported & set(LAYERS[position + 1 :]), path


def test_only_the_dashboard_imports_streamlit():
    users = [
        path
        for path in PACKAGE.rglob("*.py")
        if re.search(r"(import|from) streamlit", path.read_text(encoding="utf-8"))
    ]
    assert {path.relative_to(PACKAGE).parts[0] for path in users} == {"dashboard"}


def test_every_public_name_exists():
    assert all(callable(getattr(atfm_core, name)) for name in atfm_core.__all__)
