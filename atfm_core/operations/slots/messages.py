"""Slots as messages in the style of ADEXP: one `-KEYWORD value` a line, and an empty line between messages."""

import re
from typing import Any

import pandas as pd

MESSAGE_MARK = "-TITLE "
_TITLES = {"new": "SAM", "revised": "SRM", "withdrawn": "SLC"}


def slot_messages(slots: pd.DataFrame) -> bytes:
    """A slot list gives an allocation for each flight that flies. A list of `changes` gives a message for each."""
    if "change" not in slots:
        slots = slots[slots["ctot_utc"].notna()].assign(change="new")
    return "\n".join(map(_message, slots.itertuples())).encode()


def _message(slot: Any) -> str:
    fields = {
        "TITLE": _TITLES[slot.change],
        "ARCID": _word(re.sub(r" \(\d+\)$", "", slot.callsign)),  # without the number that an import gives a later leg
        "ADEP": _word(slot.origin),
        "ADES": _word(slot.destination),
        "EOBD": f"{slot.off_block_utc:%y%m%d}",
        "EOBT": f"{slot.off_block_utc:%H%M}",
    }
    if slot.change == "withdrawn":
        fields["REASON"] = f"FLIGHT {slot.status.upper()}"
    else:
        fields["CTOT" if slot.change == "new" else "NEWCTOT"] = f"{slot.ctot_utc:%H%M}"
        fields["REGUL"] = " ".join(map(_word, slot.cause.replace(">", " ").split()))
        fields["ROUTE"] = " ".join(map(_word, slot.route.split())) if slot.rerouted else ""
        fields["TAXITIME"] = "{:02}{:02}".format(*divmod(int(getattr(slot, "taxi_minutes", 0)), 60))
    return "".join(f"-{keyword} {value}\n" for keyword, value in fields.items() if value)


def _word(name: str) -> str:
    """A hyphen or a line break in a user's name would begin a field of its own."""
    return re.sub(r"\W", "", name).upper()
