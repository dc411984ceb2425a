"""What a user may say about a schedule that its file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from zoneinfo import available_timezones

from atfm_core.common.errors import InputError
from atfm_core.common.messages import joined
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.cells import refusal
from atfm_core.files.time_zones import RepeatedHour, is_zone
from atfm_core.files.times import DateOrder, parse_date
from atfm_core.importing.schedule.layouts import LOCAL

DURATION_UNITS = {
    "minutes": "minutes",
    "hhmm": "hours and minutes (hhmm)",
    "h.mm": "hours and minutes (h.mm)",
    "hours": "decimal hours",
    "seconds": "seconds",
}


@dataclass(frozen=True)
class ReadingChoices:
    """A choice that is left out follows the file. If the file does not settle it, the user is asked."""

    day: date | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    repeated_hour: RepeatedHour | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    airport: str | None = None  # whose board it is
    ignore_offsets: bool = False
    durations: str | None = None  # one of `DURATION_UNITS`
    cities: Mapping[str, str] = field(default_factory=dict)  # the airport that each name means

    def __post_init__(self) -> None:
        if self.timezone not in (None, LOCAL) and not is_zone(str(self.timezone)):
            hint = did_you_mean(str(self.timezone), [LOCAL, *available_timezones()])
            raise InputError(f"unknown time zone {quoted(self.timezone)}; give 'local' or one like Asia/Tokyo.{hint}")
        options = {"date_order": ("dmy", "mdy"), "repeated_hour": ("first", "second"), "durations": (*DURATION_UNITS,)}
        for name, allowed in options.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"the {name.replace('_', ' ')} must be {' or '.join(allowed)}, not {quoted(value)}.")

    def on(self, day: date | None) -> "ReadingChoices":
        return replace(self, day=day)


def given_day(day: date | str | None, order: DateOrder | None) -> date | None:
    try:
        return parse_date(str(day), order) if day else None
    except ValueError as error:
        raise InputError(joined(["the date", refusal(str(day), error)])) from None
