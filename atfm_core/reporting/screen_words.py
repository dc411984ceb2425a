"""How the dashboard and the report word a message: settings, methods and tables go by their labels."""

from functools import partial

from atfm_core.common.errors import message_of
from atfm_core.common.messages import Advice, Message, MethodName, Moment, SettingChoice, SettingName, TableFile, Term
from atfm_core.files.time_zones import in_zone
from atfm_core.methods import method_label
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.setting_words import CHOICE_LABELS, TABLE_LABELS, setting_label

_LABELS_OF_FILES = {table.file: f"“{TABLE_LABELS[name]}”" for name, table in TABLES.items()}


def on_screen(message: str | BaseException) -> str:
    """For a message about an upload, whose files keep their names."""
    return _worded(message, {}, None)


def about_the_tables(message: str | BaseException, zone: str | None = None) -> str:
    """For a message about the scenario, whose tables the user knows from the Scenario page."""
    return _worded(message, _LABELS_OF_FILES, zone)


def _worded(message: str | BaseException, files: dict[str, str], zone: str | None) -> str:
    words = message_of(message) if isinstance(message, BaseException) else message
    return words.worded(partial(_name, files, zone)) if isinstance(words, Message) else words


def _name(files: dict[str, str], zone: str | None, term: Term) -> str:
    match term:
        case SettingName(name):
            return f"“{setting_label(name)}”"
        case SettingChoice(value):
            return f"“{CHOICE_LABELS.get(value, value)}”"
        case MethodName(name):
            return f"“{method_label(name)}”"
        case TableFile(file):
            return files.get(file, file)
        case Moment(time) if zone:
            return f"{in_zone([time], zone)[0]:%b %d, %H:%M} ({zone})"
        case Advice():
            return term.on_screen
    return str(term)


def percent(share: float) -> str:
    """90%, or 99.5%."""
    return f"{100 * share:g}%"
