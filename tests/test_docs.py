import re
from pathlib import Path

import pytest

import atfm_core
from docs.settings_table import PAGE, with_current_table

ROOT = Path(__file__).parents[1]


def test_the_table_of_settings_is_current():
    page = PAGE.read_text(encoding="utf-8")
    assert with_current_table(page) == page


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in atfm_core.__all__ if f"| `{name}" not in page] == []
