"""Rewrite the table of settings in formats.md from their declaration."""

from pathlib import Path

from atfm_core.scenario.settings import Settings
from docs.generated import markdown_table, rewrite

PAGE = Path(__file__).with_name("formats.md")


def settings_table() -> str:
    rows = [
        (f"`{name}`", field.default if isinstance(field.default, str) else f"{field.default:g}", field.description)
        for name, field in Settings.model_fields.items()
    ]
    return markdown_table(["Setting", "Default", "Meaning"], rows)


if __name__ == "__main__":
    rewrite(PAGE, settings=settings_table())
