"""Messages are written for the command line, where settings go by their names. On screen they go by their labels."""

import re

from atfm_core.scenario.settings import Settings

_SETTING = re.compile(rf"\b({'|'.join(name for name in Settings.model_fields if '_' in name)})\b")


def on_screen(message: str) -> str:
    return _SETTING.sub(lambda name: f"“{Settings.model_fields[name[0]].title}”", message)


def percent(share: float) -> str:
    """90%, or 99.5%."""
    return f"{100 * share:g}%"
