"""A day's record as files: `day.json`, and the parts of each revision."""

from collections.abc import Mapping
from typing import Any

from pydantic import AwareDatetime, BaseModel, NaiveDatetime, ValidationError

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.documents import json_bytes, read_versioned_json
from atfm_core.files.sources import Files, Source
from atfm_core.operations.freezing import Pin
from atfm_core.operations.revisions import PARTS, Clock, Revision
from atfm_core.operations.slots.messages import SlotCounts

DAY_FORMAT_VERSION = 3
DAY_FILE = "day.json"
INNER_FOLDER = "day/"  # in the zip of a saved scenario


class _StoredClock(BaseModel):
    now: NaiveDatetime | None
    freeze_minutes: int
    frozen_until: NaiveDatetime | None


class _StoredPin(BaseModel):
    departure: NaiveDatetime | None
    route: str


class _StoredRevision(BaseModel):
    clock: _StoredClock
    issued_at: AwareDatetime
    what_ifs: tuple[dict[str, Any], ...]
    counts: dict[str, int]


class _StoredDay(BaseModel):
    format_version: int = DAY_FORMAT_VERSION
    clock: _StoredClock
    pins: dict[str, _StoredPin]
    revisions: list[_StoredRevision]


def file_name(number: int, part: str) -> str:
    return f"revision-{number}-{part}"


def written(revisions: tuple[Revision, ...], clock: Clock, pins: Mapping[str, Pin]) -> dict[str, bytes]:
    stored = _StoredDay(
        clock=_StoredClock(**clock._asdict()),
        pins={flight: _StoredPin(**pin._asdict()) for flight, pin in pins.items()},
        revisions=[
            _StoredRevision(
                clock=_StoredClock(**each.clock._asdict()),
                issued_at=each.issued_at,
                what_ifs=each.what_ifs,
                counts=each.counts._asdict(),
            )
            for each in revisions
        ],
    )
    parts = {file_name(each.number, part): data for each in revisions for part, data in each.files.items()}
    return {DAY_FILE: json_bytes(stored.model_dump(mode="json"))} | parts


def has_a_day(files: Files) -> bool:
    return DAY_FILE in files or INNER_FOLDER + DAY_FILE in files


def read(files: Files) -> tuple[tuple[Revision, ...], Clock, dict[str, Pin]] | None:
    """The reverse of `written`, or None if the files hold no record."""
    if not has_a_day(files):
        return None
    folder = "" if DAY_FILE in files else INNER_FOLDER

    def data_of(name: str) -> bytes:
        if folder + name not in files:
            raise InputError(Fault("this part of the day's record is missing.", name))
        return files[folder + name]()

    try:
        stored = _StoredDay.model_validate(read_versioned_json(Source(DAY_FILE, data_of(DAY_FILE)), DAY_FORMAT_VERSION))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(Fault(f"this file is damaged: {first['loc'][0]}: {first['msg']}.", DAY_FILE)) from None
    revisions = tuple(
        Revision(
            number,
            Clock(**dict(each.clock)),
            each.issued_at,
            each.what_ifs,
            SlotCounts(*(each.counts.get(name, 0) for name in SlotCounts._fields)),
            {part: data_of(file_name(number, part)) for part in PARTS},
        )
        for number, each in enumerate(stored.revisions, 1)
    )
    return revisions, Clock(**dict(stored.clock)), {flight: Pin(**dict(pin)) for flight, pin in stored.pins.items()}
