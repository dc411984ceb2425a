"""Slots as messages in the style of ADEXP: one `-KEYWORD value` a line, in ASCII, and an empty line between messages.

A flight that leaves as scheduled has no slot, and is told nothing. No message carries a route: see `new_routes`.
"""

import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from atfm_core.common.messages import Message
from atfm_core.common.wording import counted
from atfm_core.operations.slots.slot_list import new_routes

MESSAGE_MARK = "-TITLE "
_LONGEST_CALLSIGN, _LONGEST_REGULATION = 7, 8
# By the kind of limit: C for capacity, then where (departure, arrival or en route), then IATA's delay code.
_REGULATION_CAUSES = {"departure": "CD 89", "arrival": "CA 83", None: "OD 89"}
_EN_ROUTE = "CE 81"


class SlotCounts(NamedTuple):
    """What a plan, or a change of plan, has to tell airlines."""

    new: int
    revised: int
    cancelled: int  # slots that are no longer needed, and flights that may not fly
    routes: int

    @property
    def in_words(self) -> str:
        slots = f"{self.new:,} new, {self.revised:,} revised and {counted(self.cancelled, 'cancelled slot')}"
        return f"{slots}, and {counted(self.routes, 'new route')}" if self.routes else slots


def count_messages(slots: pd.DataFrame) -> SlotCounts:
    """Of a slot list, or a list of `changes`."""
    no_cause = Message("")
    titles = Counter(_fields(slot, no_cause).get("TITLE") for slot in slots.itertuples())
    return SlotCounts(titles["SAM"], titles["SRM"], titles["SLC"], len(new_routes(slots)))


def slot_messages(slots: pd.DataFrame, causes: Mapping[str, Message] | None = None) -> bytes:
    """The messages that give a slot list's slots; or for a list of `changes`, that take the earlier slots to these.

    `causes` are those of the list's plan, by flight.
    """
    messages = []
    for slot in slots.itertuples():
        cause = (causes or {}).get(slot.callsign) or Message("{cause}", cause=slot.cause)
        if fields := _fields(slot, cause):
            messages.append("".join(f"-{keyword} {value}\n" for keyword, value in fields.items()))
    return "\n".join(messages).encode("ascii")


def _fields(slot: Any, cause: Message) -> dict[str, str]:
    """Empty, if there is nothing to tell the flight."""
    earlier_delay = getattr(slot, "earlier_delay_minutes", 0)
    was_cancelled, had_slot = getattr(slot, "earlier_status", "") == "cancelled", abs(earlier_delay) > 0
    taxi = {"TAXITIME": "{:02}{:02}".format(*divmod(int(getattr(slot, "taxi_minutes", 0)), 60))}
    if slot.status == "cancelled" and cause.fields.get("is_closed"):
        return _about(slot, "FLS", REGUL=_regulation(cause), COMMENT=_text(f"suspended: {cause} is closed"))
    if slot.status == "cancelled" or (slot.status == "removed" and (had_slot or was_cancelled)):
        return _about(slot, "SLC", REASON="VOID", COMMENT=f"FLIGHT {slot.status.upper()}", **taxi)
    if slot.status == "removed" or (had_slot and slot.delay_minutes and slot.ctot_utc == slot.earlier_ctot_utc):
        return {}
    if slot.delay_minutes:
        title, time = ("SRM", "NEWCTOT") if had_slot else ("SAM", "CTOT")
        reason = _REGULATION_CAUSES.get(cause.fields.get("limit_kind"), _EN_ROUTE)
        return _about(slot, title, **{time: f"{slot.ctot_utc:%H%M}"}, REGUL=_regulation(cause), **taxi, REGCAUSE=reason)
    if had_slot or was_cancelled:
        return _about(slot, "SLC", REASON="OUTREG", COMMENT="FLIGHT MAY DEPART AS FILED", **taxi)
    return {}


def _about(slot: Any, title: str, **fields: str) -> dict[str, str]:
    return {
        "TITLE": title,
        "ARCID": aircraft_identity(slot.callsign),
        "ADEP": _word(slot.origin),
        "ADES": _word(slot.destination),
        "EOBD": f"{slot.off_block_utc:%y%m%d}",
        "EOBT": f"{slot.off_block_utc:%H%M}",
        **fields,
    }


def aircraft_identity(flight: str) -> str:
    """A long name keeps its two ends, where the airline and the number are."""
    word = _word(re.sub(r" \(\d+\)$", "", flight))  # without the number that an import gives a later leg
    return word.rjust(2, "0") if len(word) <= _LONGEST_CALLSIGN else word[:3] + word[3 - _LONGEST_CALLSIGN :]


def _regulation(cause: Message) -> str:
    """A long name ends in a digest of all of it, so that two which begin alike stay apart."""
    name = cause.fields.get("regulation") or cause or "ATFM"
    word = _word(name)
    return word if len(word) <= _LONGEST_REGULATION else word[: _LONGEST_REGULATION - 3] + _digest(name)[:3]


def _text(words: str) -> str:
    """A hyphen or a line break in a user's name would begin a field of its own."""
    plain = unicodedata.normalize("NFKD", words.upper()).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[A-Z0-9]+", plain))


def _word(name: str) -> str:
    return _text(name).replace(" ", "") or _digest(name)[:4]


def _digest(name: str) -> str:
    return f"{zlib.crc32(name.encode()):08X}"
