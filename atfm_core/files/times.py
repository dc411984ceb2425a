"""Dates and times, as people type them. A bad or ambiguous one raises ValueError."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Literal

from atfm_core.common.messages import Advice, Message

DateOrder = Literal["dmy", "mdy"]
TIME_FORMAT = "%Y-%m-%d %H:%M"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_YEAR = r"(?P<year>\d{4}|\d\d(?![\d:]))"
_EITHER_ORDER = re.compile(rf"(?P<first>\d\d?)(?P<mark>[/.-]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}")
_ONE_ORDER = [
    re.compile(r"(?P<year>\d{4})[/.年-] ?(?P<month>\d\d?|[a-z]{3,9})[/.月-] ?(?P<day>\d\d?)日?"),
    re.compile(r"(?P<year>(19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(rf"(?P<day>\d\d?)(st|nd|rd|th)?[ /.-]*(?P<month>[a-z]{{3,9}})[ /.,-]*{_YEAR}"),
    re.compile(rf"(?P<month>[a-z]{{3,9}})[ .-]*(?P<day>\d\d?)(st|nd|rd|th)?[ ,-]+{_YEAR}"),
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ZONE = r" ?(?P<zone>z|(?:utc|gmt)? ?[+-]\d\d(?::?\d\d)?|(?:utc|gmt)(?:[+-]\d)?)?"
_CLOCKS = [
    re.compile(
        r"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)([:.](?P<second>\d\d)([.,]\d+)?)? ?((?P<half>[ap])\.?m\.?)?" + _ZONE
    ),
    re.compile(r"(?P<hour>\d\d?) ?(?P<half>[ap])\.?m\.?" + _ZONE),
    re.compile(r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)" + _ZONE),
    re.compile(r"(?P<hour>\d{0,2}?)(?P<minute>\d\d?)" + _ZONE),
]


class AmbiguousDateError(ValueError):
    """Nothing says whether the day or the month comes first."""


def _tidy(text: str) -> str:
    return _WEEKDAY.sub("", " ".join(text.casefold().split()))


def find_date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that the dates themselves prove, by a day above 12."""
    orders: set[DateOrder] = set()
    for text in texts:
        if found := _EITHER_ORDER.match(_tidy(text)):
            if int(found["first"]) > 12 >= int(found["second"]):
                orders.add("dmy")
            elif int(found["second"]) > 12 >= int(found["first"]):
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None


def split_date(text: str, order: DateOrder | None) -> tuple[date | None, str]:
    """The date that `text` starts with, if any, and the rest of it."""
    text = _tidy(text)
    if found := _EITHER_ORDER.match(text):
        day, month = _day_and_month(found, order)
    elif found := next(filter(None, (pattern.match(text) for pattern in _ONE_ORDER)), None):
        day, name = int(found["day"]), found["month"]
        if not name.isdigit() and name[:3] not in _MONTHS:
            raise ValueError(f"has an unknown month, {name!r}")
        month = int(name) if name.isdigit() else _MONTHS.index(name[:3]) + 1
    else:
        return None, text
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if not 1900 <= year <= 2200:
        raise ValueError(f"is in the year {year}")
    try:
        return date(year, month, day), re.sub(r"^(t|,? at |[ ,:_-]+)", "", text[found.end() :])
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _day_and_month(found: re.Match[str], order: DateOrder | None) -> tuple[int, int]:
    first, second = int(found["first"]), int(found["second"])
    if order is None:
        # Dates with dots are day first wherever they are used.
        if found["mark"] != "." and first != second and max(first, second) <= 12:
            raise AmbiguousDateError(
                Message(
                    "could be day first or month first; choose the date order{how}, or write dates as 2026-01-05",
                    how=Advice(" (--date-order dmy or mdy)"),
                )
            )
        order = "mdy" if second > 12 else "dmy"
    return (first, second) if order == "dmy" else (second, first)


def parse_clock(text: str) -> tuple[timedelta, timezone | None]:
    """The time since midnight, to the nearest minute, and its zone if it states one."""
    text = re.sub(r"(?<=\d{3})\.0+$|^(\d\d?)\.0$", r"\1", _tidy(text))  # hhmm that a program wrote as a float
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)  # or with a thousands separator
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's share of a day
        return timedelta(minutes=int(float(text.replace(",", ".")) * 1440 + 0.5)), None
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _CLOCKS)), None)
    if not found:
        raise ValueError("is not a time such as 2026-01-05 08:05")
    parts = found.groupdict()
    hour, minute, second = (int(parts.get(name) or 0) for name in ("hour", "minute", "second"))
    half = parts.get("half")
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise ValueError("is not a time of day")
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    return timedelta(hours=hour, minutes=minute + (second >= 30)), _stated_zone(parts["zone"])


def _stated_zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if not (offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", text)):
        return UTC
    if int(offset[2]) > 14:
        raise ValueError("has an impossible offset from UTC")
    shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(shift if offset[1] == "+" else -shift)


def _from_count(text: str) -> datetime | None:
    """A spreadsheet's count of days, or Unix seconds or milliseconds."""
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return _EXCEL_EPOCH + timedelta(minutes=int(float(text.replace(",", ".")) * 1440 + 0.5))
    if re.fullmatch(r"1\d{9}(\.\d+)?", text):
        return datetime.fromtimestamp((float(text) + 30) // 60 * 60, UTC)
    return _from_count(text[:10] + "." + text[10:]) if re.fullmatch(r"1\d{12}", text) else None


def starts_with_date(text: str) -> bool:
    return bool(_from_count(text)) or any(pattern.match(_tidy(text)) for pattern in (_EITHER_ORDER, *_ONE_ORDER))


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """The date in a cell, whatever time follows it."""
    day = counted.date() if (counted := _from_count(text)) else split_date(text, order)[0]
    if day is None:
        raise ValueError("is not a date such as 2026-01-05")
    return day


def split_moment(text: str, order: DateOrder | None) -> tuple[date | None, timedelta, tzinfo | None]:
    """A cell's date if it has one, its time since midnight, and its zone if it states one."""
    if counted := _from_count(text):
        return counted.date(), timedelta(hours=counted.hour, minutes=counted.minute), counted.tzinfo
    day, rest = split_date(text, order)
    if day and not rest:
        raise ValueError("has no time of day")
    return day, *parse_clock(rest)


def parse_moment(text: str, order: DateOrder | None = None, date_text: str = "") -> datetime:
    """A date and time, aware only if it states its zone. `date_text` serves a cell that has no date."""
    day, since_midnight, zone = split_moment(text, order)
    if not day and not date_text:
        raise ValueError("has no date")
    day = day or parse_date(date_text, order)
    return datetime(day.year, day.month, day.day, tzinfo=zone) + since_midnight


def without_offset(moment: datetime) -> datetime:
    """`moment` in UTC, with no zone attached. One that states no offset is in UTC already."""
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
