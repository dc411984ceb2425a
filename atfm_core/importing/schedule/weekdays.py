"""Days of operation, as timetables write them."""

import re

EVERY_DAY = "1234567"  # from Monday
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WORDS = {"daily": EVERY_DAY, "dly": EVERY_DAY, "d": EVERY_DAY, "every day": EVERY_DAY, "everyday": EVERY_DAY}
_WORDS |= {"all": EVERY_DAY, "weekdays": "12345", "weekday": "12345", "weekends": "67", "weekend": "67"}
# A lone T or S could be either of two days.
_SPELLINGS = {name[:n]: str(day) for day, name in enumerate(_NAMES, 1) for n in range(1 + (name[0] in "ts"), 10)}
_SPELLINGS |= {f"{name}s": str(day) for day, name in enumerate(_NAMES, 1)} | {"weds": "3"}
_DAY = re.compile("|".join(sorted(_SPELLINGS, key=len, reverse=True)))
_GAPS = " ._-–·*0"


def parse_weekdays(cell: str) -> str:
    """The days' numbers, where Monday is 1. Raises ValueError for a spelling that is not understood."""
    text = re.sub(r"^(\d+)\.0$", r"\1", cell.casefold().replace("…", "..."))
    if (days := _by_position(text)) is None:
        if but := re.fullmatch(r"(?:(?:daily|dly|d) ?)?(?:except|excl?|ex|x|not)\.? ?(.+)", text):
            days = "".join(set(EVERY_DAY) - set(_listed(but[1])))
        else:
            days = _listed(text)
    return "".join(sorted(set(days)))


def _by_position(text: str) -> str | None:
    """A place for each day: `1.3.5..`, `M.W.F..`, `1010100` or `YNYNYNN`."""
    if re.fullmatch("1[01]{1,5}", text):  # a spreadsheet has taken the zeros off its front
        text = text.zfill(7)
    if len(text) != 7:
        return None
    for marks, gaps, days in (
        (EVERY_DAY, _GAPS, EVERY_DAY),
        ("mtwtfss", _GAPS, EVERY_DAY),
        ("smtwtfs", _GAPS, "7123456"),
        ("1" * 7, _GAPS, EVERY_DAY),
        ("y" * 7, _GAPS + "n", EVERY_DAY),
        ("x" * 7, _GAPS, EVERY_DAY),
    ):
        if all(letter in mark + gaps for letter, mark in zip(text, marks, strict=True)):
            return "".join(day for day, letter in zip(days, text, strict=True) if letter not in gaps)
    return None


def _listed(text: str) -> str:
    """Names or numbers, and runs of them: `Mon, Wed`, `135`, `1-3,5` or `Fri to Mon`."""
    if text in _WORDS:
        return _WORDS[text]
    text = re.sub(r"\.? ?(–|-|\b(to|thru|through)\b) ?", "-", re.sub(r"\b(and|only)\b", " ", text))
    text = _DAY.sub(lambda name: _SPELLINGS[name[0]], text)
    # A 0 may keep a day's place, as in 1030500. On its own it is Sunday to some, and Monday to others.
    if (
        not re.fullmatch(r"[-0-7 .,;/&+_]+", text)
        or re.search(r"(?<!\d)0+(?!\d)", text)
        or not re.search("[1-7]", text)
    ):
        raise ValueError("is not a list of weekdays such as Mon Wed Fri or 1.3.5.., where Monday is 1")
    text = re.sub(r"(?<![-\d])([1-7])-([1-7])(?![-\d])", lambda run: _run(int(run[1]), int(run[2])), text)
    return re.sub("[^1-7]", "", text)


def _run(first: int, last: int) -> str:
    return (EVERY_DAY * 2)[first - 1 : first + (last - first) % 7]
