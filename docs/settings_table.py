"""Rewrite the table of settings in formats.md from their declaration."""

import re
from pathlib import Path

from atfm_core.scenario.settings import Settings

PAGE = Path(__file__).with_name("formats.md")


def with_current_table(page: str) -> str:
    rows = ["| Setting | Default | Meaning |", "|---|---|---|"]
    for name, field in Settings.model_fields.items():
        default = field.default if isinstance(field.default, str) else f"{field.default:g}"
        rows.append(f"| `{name}` | {default} | {field.description} |")
    return re.sub(r"(?s)(?<=<!-- settings -->\n).*(?=<!-- /settings -->)", "\n".join(rows) + "\n", page)


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
