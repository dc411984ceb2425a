"""The floors and ceilings of sectors. The model has one layer, so an import keeps the sectors that hold one level."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.common.wording import quoted
from atfm_core.files.cells import is_blank
from atfm_core.files.columns import header_key
from atfm_core.importing.airspace.pieces import Piece, keys_of

USUAL_LEVEL = 330
CHOOSE_A_LEVEL = Advice("Give --level", "Change “Cruising level”")
FLOOR, CEILING = "floor", "ceiling"

_HIGHEST_LEVEL = 999  # a larger number is in feet
_FL, _FEET, _METRES = 1.0, 0.01, 1 / 30.48  # in flight levels
_UNITS = {
    **dict.fromkeys(("fl", "f", "flightlevel", "flightlevels", "std", "hft"), _FL),
    **dict.fromkeys(("ft", "feet", "foot", "'"), _FEET),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), _METRES),
}
_OPENAIP_UNITS = {"0": _METRES, "1": _FEET, "6": _FL}
_FILLER = (
    "(?:flight|levels?|lvl|lev|fl|altitudes?|alt|limits?|lim|ceiling|value|val|height|vertical|vert|ver|dist|elevation"
    "|elev|bound|sector|airspace|in|ft|feet|metres|meters|m|a?msl|z)*"
)
_SIDES = {FLOOR: "lower|lowest|low|lo|minimum|min|floor|bottom|base", CEILING: "upper|highest|high|hi|maximum|max|top"}
_LIMITS = [(side, re.compile(f"{_FILLER}(?:{words}){_FILLER}")) for side, words in _SIDES.items()] + [
    (CEILING, re.compile(f"{_FILLER}ceil(?:ing)?{_FILLER}")),
    (FLOOR, re.compile("from(?:fl|level|alt)|(?:fl|level|alt)from")),
    (CEILING, re.compile("to(?:fl|level|alt)|(?:fl|level|alt)to")),
]
_UNIT_WORD = re.compile("uom|units?")
_BOTH_LIMITS = re.compile(f"(?!sector$|airspace$){_FILLER}(?:range|band|stratum|strata|layer|tier|type)?")
_STRATA = {"low": "SFC-FL239", "high": "FL240-FL349", "superhigh": "FL350-UNL", "ultrahigh": "FL350-UNL"}
_HEIGHT = re.compile(r"(fl|f)? ?(-?\d+(?:[.,]\d+)?) ?([a-z']*?) ?(?:a?msl|agl|a?sfc|gnd|alt|qnh)?")


class Height(NamedTuple):
    number: float
    unit: float | None  # None if nothing states it


class Band(NamedTuple):
    floor: float  # in flight levels
    ceiling: float


@dataclass(frozen=True)
class Levels:
    bands: dict[Piece, Band] = field(default_factory=dict)  # of the pieces that state a limit
    keys: tuple[str, ...] = ()  # that they were read from
    reading: str = ""  # what had to be assumed

    def holding(self, pieces: Sequence[Piece], level: float) -> list[Piece]:
        """A sector's ceiling is its own, unless another starts there above it."""
        bands = {piece: self.bands.get(piece, Band(0, math.inf)) for piece in pieces}
        starting = [piece for piece, band in bands.items() if band.floor == level]
        return [
            piece
            for piece, (floor, ceiling) in bands.items()
            if floor <= level <= ceiling and not (floor < level == ceiling and any(map(piece.overlaps, starting)))
        ]


def given_level(level: float | str) -> float:
    """The flight level that a user means by `330`, `FL330`, `33000` or `33,000 ft`."""
    try:
        number, unit = _height(str(level))
    except ValueError:
        number, unit = math.nan, None
    found = round(number * (unit or (_FEET if number > _HIGHEST_LEVEL else _FL)), 2)
    if not 0 <= found <= _HIGHEST_LEVEL:
        raise InputError(f"the level must be a flight level or in feet, such as FL330 or 33000, not {quoted(level)}.")
    return found


def level_name(level: float) -> str:
    return f"FL{level:03.0f}"


def side_of(key: str) -> str | None:
    """Whether a header names a floor or a ceiling."""
    return next((side for side, pattern in _LIMITS if pattern.fullmatch(key)), None)


def is_about_levels(key: str) -> bool:
    return bool(side_of(key) or _BOTH_LIMITS.fullmatch(key))


def _height(text: str) -> Height:
    text = re.sub(r"(?<=\d)[,. '](?=\d{3}(?!\d))", "", " ".join(text.casefold().split()))
    if text in ("sfc", "gnd", "surface", "ground", "msl", "agl"):
        return Height(0, _FL)
    if re.fullmatch(r"unl\w*|inf\w*|no limit|9{3,}|-9{3,}8?", text):
        return Height(0 if text == "-999" else math.inf, _FL)
    if not (found := _HEIGHT.fullmatch(text)) or (found[3] and found[3] not in _UNITS):
        raise ValueError("is not a level")
    return Height(float(found[2].replace(",", ".")), _UNITS.get(found[1] or found[3]))


def _stated_unit(piece: Piece, key: str, unit_keys: Sequence[str]) -> float | None:
    """From a cell of its own, such as UPPER_UOM, or else from the limit's header."""
    for other in unit_keys:
        if side_of(_UNIT_WORD.sub("", other)) in (side_of(key), None):
            text = header_key(piece.cells.get(other, ""))
            if unit := _UNITS.get(text) or _OPENAIP_UNITS.get(text):
                return unit
    if re.search("ft$|feet", key):
        return _FEET
    return _METRES if re.search("(?<!li)(?<!mu)(?<!botto)m$|metres|meters", key) else None


def _as_a_range(text: str) -> dict[str, Height]:
    """`FL245-FL660`, in either order, or nothing."""
    try:
        first, second = map(_height, re.split(r" ?(?:[-–/]|\bto\b) ?", text.casefold()))
    except ValueError:
        return {}
    first = Height(first.number, first.unit or (second.unit if second.number < math.inf else None))
    low, high = sorted((first, second), key=lambda height: _in_levels(height, are_feet=False))
    return {FLOOR: low, CEILING: high}


def _in_levels(height: Height, *, are_feet: bool) -> float:
    return round(height.number * (height.unit or (_FEET if are_feet or height.number > _HIGHEST_LEVEL else _FL)), 2)


def read_levels(pieces: Sequence[Piece], faults: list[tuple[Piece, str]]) -> Levels:
    """A limit that cannot be read is added to `faults`, and does not bound its piece."""
    keys = keys_of(pieces)
    sides = {key: side for key in keys if (side := side_of(key))}
    if not sides:
        return _from_one_cell(pieces, [key for key in keys if _BOTH_LIMITS.fullmatch(key)])
    rests = {key: _UNIT_WORD.sub("", key) for key in keys if _UNIT_WORD.search(key)}
    unit_keys = [key for key, rest in rests.items() if is_about_levels(rest)]
    heights: dict[Piece, dict[str, Height]] = {piece: {} for piece in pieces}
    used: dict[str, None] = dict.fromkeys(unit_keys)
    for piece in pieces:
        for key, side in sides.items():
            if side not in heights[piece] and not is_blank(text := piece.cells.get(key, "")):
                used[key] = None
                try:
                    number, unit = _height(text)
                except ValueError as error:
                    faults.append((piece, f"its {side}, {quoted(text)}, {error}"))
                else:
                    heights[piece][side] = Height(number, unit or _stated_unit(piece, key, unit_keys))
    return _with_units(heights, tuple(used), faults)


def _from_one_cell(pieces: Sequence[Piece], keys: Sequence[str]) -> Levels:
    for key in keys:
        heights = {piece: _as_a_range(piece.cells.get(key, "")) for piece in pieces}
        if any(heights.values()):
            return _with_units(heights, (key,), [])
        strata = {piece: _STRATA.get(header_key(piece.cells.get(key, "")), "") for piece in pieces}
        if len(present := set(strata.values()) - {""}) > 1:
            has_a_top = _STRATA["superhigh"] in present
            ranges = {piece: text if has_a_top else text.replace("FL349", "UNL") for piece, text in strata.items()}
            bands = _with_units({piece: _as_a_range(text) for piece, text in ranges.items()}, (), []).bands
            reading = "High sectors were taken to start at FL240" + (
                ", and those above at FL350." if has_a_top else "."
            )
            return Levels(bands, (key,), reading)
    return Levels()


def _with_units(
    heights: dict[Piece, dict[str, Height]], keys: tuple[str, ...], faults: list[tuple[Piece, str]]
) -> Levels:
    """Bare numbers are feet if some are too large for flight levels and the rest are round, unlike 245."""
    bare = [height.number for limits in heights.values() for height in limits.values() if not height.unit]
    small = [number for number in bare if 0 < number <= _HIGHEST_LEVEL]
    has_feet = any(number > _HIGHEST_LEVEL for number in bare)
    are_feet = has_feet and not any(number % 100 for number in small)
    bands = dict(_bands(heights, faults, are_feet=are_feet))
    if not bands:
        return Levels()
    unit = "feet" if are_feet else "feet from 1,000 up, and else as flight levels" if has_feet else "flight levels"
    is_news = any(bare) and (has_feet or not all("fl" in key.replace("floor", "") for key in keys))
    return Levels(bands, keys, f"Limits with no unit were read as {unit}." if is_news else "")


def _bands(
    heights: dict[Piece, dict[str, Height]], faults: list[tuple[Piece, str]], *, are_feet: bool
) -> Iterator[tuple[Piece, Band]]:
    for piece, limits in heights.items():
        low, high = limits.get(FLOOR, Height(0, _FL)), limits.get(CEILING, Height(math.inf, _FL))
        low = Height(0, _FL) if low.number == math.inf else low  # a code for "no limit"
        if not limits or low.number == high.number == 0:  # exports write two zeros for none
            continue
        # Some files give a floor in feet under a ceiling in flight levels, with no unit for either.
        readings = [(are_feet, are_feet), (True, False)]
        bands = (Band(_in_levels(low, are_feet=a), _in_levels(high, are_feet=b)) for a, b in readings)
        if band := next((band for band in bands if band.floor <= band.ceiling), None):
            yield piece, band
        else:
            faults.append((piece, "its floor is above its ceiling"))


def no_sector_holds(level: float, levels: Levels, file: str) -> InputError:
    floors, ceilings = zip(*levels.bands.values(), strict=True)
    message = Message(
        "no sector holds {level}: they lie between {floor} and {ceiling}. {how} to take another level.",
        level=level_name(level),
        floor=level_name(min(floors)),
        ceiling=level_name(min(max(ceilings), _HIGHEST_LEVEL)),
        how=CHOOSE_A_LEVEL,
    )
    return InputError(Fault(message, file))
