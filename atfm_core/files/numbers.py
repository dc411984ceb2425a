"""Numbers, coordinates and yes-or-no answers, as people type them. A bad one raises ValueError."""

import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ",", "unknown"]
LARGEST_NUMBER = 1e9

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal mark or a thousands separator
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<separator>[.,' ])\d{3}((?P=separator)\d{3})*(?P<rest>[.,]\d*)?")
_PARTS = re.compile(r"(\d{1,3})[°º:d -]\s*(?:(\d{1,2}(?:\.\d+)?)['′’:m -]?\s*(?:(\d{1,2}(?:\.\d+)?)[\"″”'s]*)?)?")
_LOOKALIKES = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-"), ord("’"): ord("'")}
_YES = {"true", "yes", "y", "t", "1", "1.0", "x", "on", "wahr", "vrai", "verdadero", "ja", "oui"}
_NO = {"false", "no", "n", "f", "0", "0.0", "off", "falsch", "faux", "falso", "nein", "non"}


def _tidy(text: str) -> str:
    return re.sub(r"\s", " ", text).translate(_LOOKALIKES)


def _signed(text: str) -> str:
    """Accounts write a negative as `(5)` or `5-`."""
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", _tidy(text))


def find_decimal_mark(texts: Iterable[str], usual: DecimalMark) -> DecimalMark:
    """The mark that a table's clear-cut numbers use, or `usual` if it has none."""
    marks = set()
    for text in texts:
        found = re.fullmatch(r"[+-]?[\d.,' ]*?([.,])\d+", _tidy(text))
        if found and text.count(found[1]) == 1 and not _EITHER.fullmatch(_tidy(text)):
            marks.add(found[1])
    if len(marks) == 1:
        return "," if "," in marks else "."
    return "unknown" if marks else usual


def parse_number(text: str, decimal_mark: DecimalMark = ".", largest: float = LARGEST_NUMBER) -> float:
    text = _signed(text)
    if _EITHER.fullmatch(text):
        if decimal_mark == "unknown":
            whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".") + "0"
            raise ValueError(f"could be {whole} or {decimal}; write one of those")
        if decimal_mark not in text:
            text = re.sub("[.,]", "", text)
    elif (grouped := _GROUPED.fullmatch(text)) and (grouped["rest"] or "-")[0] != grouped["separator"]:
        text = text.replace(grouped["separator"], "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise ValueError("is not a number")
    if abs(float(text)) > largest:
        raise ValueError(f"is larger than {largest:,.0f}")
    return float(text)


def parse_minutes(text: str, decimal_mark: DecimalMark = ".") -> float:
    """A duration, from `95`, `95 min`, `1:35`, `01:35:00`, `1h 35m`, `1 hour 35 minutes` or `PT1H35M`."""
    text = re.sub(r"^pt|^0 days ", "", _tidy(text).casefold())
    if parts := re.fullmatch(r"(?:(\d+(?:[.,]\d+)?) ?h(?:ours?|rs?)?,? ?)?(?:(\d+) ?m(?:inutes?|ins?)?)?", text or "-"):
        return 60 * float((parts[1] or "0").replace(",", ".")) + int(parts[2] or 0)
    if parts := re.fullmatch(r"(\d+)(?::| ?h ?)([0-5]?\d)?(?::([0-5]\d)| ?m(?:in)?)?", text):
        hours, minutes, seconds = (int(part or 0) for part in parts.groups())
        return 60 * hours + minutes + seconds / 60
    return parse_number(re.sub(r" ?(m|mins?|minutes?)$", "", text), decimal_mark)


def parse_coordinate(text: str, axis: str) -> float:
    """Degrees from `-1.35`, `1.35 S`, `1°21'S`, `S 01 21 00` or `012100S`."""
    hemispheres, largest = ("NS", 90) if axis == "latitude" else ("EW", 180)
    found = re.fullmatch(rf"([+\-{hemispheres}]?)\s*(.*?)\s*([{hemispheres}]?)", _signed(text).upper())
    if not found or (found[1] and found[3]):
        raise ValueError(f"is not a {axis}")
    side, body = found[1] or found[3], found[2].replace(",", ".").lower()
    degree_digits = len(str(largest))
    packed = re.fullmatch(rf"(\d{{{degree_digits}}})(\d\d(?:\.\d+)?$|\d\d)(\d\d(?:\.\d+)?)?", body)
    if parts := (packed if side.isalpha() else None) or _PARTS.fullmatch(body):
        whole, minutes, seconds = (float(part or 0) for part in parts.groups())
        if max(minutes, seconds) >= 60:
            raise ValueError("has 60 or more minutes or seconds")
        degrees = round(whole + minutes / 60 + seconds / 3600, 9)
    elif re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?\s*[°º]?", body):
        degrees = float(body.rstrip("°º "))
    else:
        raise ValueError(f"is not a {axis}")
    if degrees > largest:
        raise ValueError(f"is not a {axis}: it must be between -{largest} and {largest}")
    return -degrees if side in ("-", "S", "W") else degrees


def parse_flag(text: str) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError("is neither true nor false")
    return text.casefold() in _YES
