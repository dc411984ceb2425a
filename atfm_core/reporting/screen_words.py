"""Messages are written for the command line, with its flags, settings and files. On screen those go by their labels."""

import re

from atfm_core.files.time_zones import in_zone
from atfm_core.methods import METHODS
from atfm_core.scenario.setting_words import CHOICE_LABELS, TABLE_LABELS, setting_label
from atfm_core.scenario.settings import Settings

_SETTING = re.compile(rf"\b({'|'.join(name for name in Settings.model_fields if '_' in name)})\b")
_METHOD = re.compile(rf"(?<=method )'({'|'.join(METHODS)})'|^({'|'.join(METHODS)})(?= would need)")
_BY_SLOT = f"“{setting_label('counting')}” to “{CHOICE_LABELS['slot']}”"
_TABLE_FILE = re.compile(rf"\b({'|'.join(TABLE_LABELS)})\.csv\b")
_TIME = re.compile(r"\b(\d{4}-\d\d-\d\d \d\d:\d\d)\b(?: UTC)?")
_FLAG_IN_BRACKETS = re.compile(r" \(--[a-z][^)]*\)")


def on_screen(message: str) -> str:
    """For a message about an upload, whose files keep their names."""
    message = _FLAG_IN_BRACKETS.sub("", message).replace("give --encoding", "choose its code page")
    message = _METHOD.sub(lambda name: f"“{METHODS[name[1] or name[2]].label}”", message)
    message = message.replace("counting to 'slot'", _BY_SLOT)
    return _SETTING.sub(lambda name: f"“{setting_label(name[0])}”", message)


def about_the_tables(message: str) -> str:
    """For a message about the scenario, whose tables the user knows from the Scenario page."""
    return _TABLE_FILE.sub(lambda name: f"“{TABLE_LABELS[name[1]]}”", on_screen(message))


def plan_warning(warning: str, zone: str) -> str:
    """A plan's warnings are stored with their times in UTC."""

    def local(time: re.Match[str]) -> str:
        return f"{in_zone([time[1]], zone)[0]:%b %d, %H:%M} ({zone})"

    return about_the_tables(_TIME.sub(local, warning.replace(" (UTC)", "")))


def percent(share: float) -> str:
    """90%, or 99.5%."""
    return f"{100 * share:g}%"
