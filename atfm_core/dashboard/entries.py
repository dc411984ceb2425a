"""Fields that keep what was entered, with its scenario, through any change of tab, page or setting.

Each function gives a widget's arguments. Streamlit's `persist_state` keeps a value under one key, so it can neither
follow a usual value until the visitor types their own, nor move a time to another zone.
"""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from atfm_core.dashboard.session import current

Arguments = dict[str, Any]


def _bound(name: str, shown: object, words: Callable[[Any], str] | None = None) -> Arguments:
    session = current()
    return session.controls.bind(f"entry-{name}", shown, partial(session.loose.entries.__setitem__, name), words)


def entry(name: str, usual: object = "") -> Arguments:
    """For a widget that takes a `value`."""
    value = current().loose.entries.get(name, usual)
    return {"value": value, **_bound(name, value)}


def choice(name: str, options: Iterable[Any], words: Callable[[Any], str] = str, usual: int = 0) -> Arguments:
    """For one of a list. It stays when the list is put in another order, as other fields may depend on it."""
    listed = list(options)
    if not listed:
        return {"options": listed}
    wanted = current().loose.entries.setdefault(name, listed[usual])
    index = listed.index(wanted) if wanted in listed else usual
    return {"options": listed, "index": index, "format_func": words, **_bound(name, listed[index], words)}


def choices(name: str, options: Iterable[Any], words: Callable[[Any], str] = str) -> Arguments:
    """For any number of a list."""
    listed = list(options)
    picked = [each for each in current().loose.entries.get(name, []) if each in listed]
    return {"options": listed, "default": picked, "format_func": words, **_bound(name, picked)}


def moment(name: str, usual_utc: datetime) -> tuple[Arguments, Arguments]:
    """For a day and a clock time in the visitor's zone. In another zone they show the same moment."""
    session = current()
    entries, zone = session.loose.entries, ZoneInfo(session.zone)

    def local() -> datetime:
        entered: datetime = entries.get(name) or datetime.combine(usual_utc.date(), usual_utc.time(), UTC)
        return entered.astimezone(zone)

    def take(part: str, value: object) -> None:
        parts: dict[str, Any] = {"date": local().date(), "time": local().time(), part: value}
        if value is not None:
            entries[name] = datetime.combine(parts["date"], parts["time"], zone)

    day, clock = (
        {"value": value, **session.controls.bind(f"entry-{name}-{part}", value, partial(take, part))}
        for part, value in (("date", local().date()), ("time", local().time()))
    )
    return day, clock
