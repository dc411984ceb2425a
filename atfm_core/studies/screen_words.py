"""Messages are written for the command line, where settings go by their names. On screen they go by their labels."""

import re

from atfm_core.scenario.settings import BETAS, Settings

_SETTING = re.compile(rf"\b({'|'.join(name for name in Settings.model_fields if '_' in name)})\b")


def on_screen(message: str) -> str:
    return _SETTING.sub(lambda name: f"“{Settings.model_fields[name[0]].title}”", message)


def percent(share: float) -> str:
    """90%, or 99.5%."""
    return f"{100 * share:g}%"


def confidence_words(settings: Settings) -> str:
    sectors, waypoints, links = (percent(getattr(settings, name)) for name in BETAS)
    if sectors == waypoints == links:
        return f"{sectors} confidence"
    if waypoints == links:
        return f"{sectors} confidence for sectors, {links} for waypoints and links"
    return f"{sectors} confidence for sectors, {waypoints} for waypoints, {links} for links"
