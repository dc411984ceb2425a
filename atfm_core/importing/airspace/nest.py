"""Eurocontrol's outlines, as NEST and SAAM write them: blocks in an .are file, and sectors of those in an .sls file."""

import re
from collections.abc import Iterator, Sequence

import shapely

from atfm_core.common.errors import Fault
from atfm_core.common.wording import quoted
from atfm_core.files.decoding import TextFile
from atfm_core.importing.airspace.pieces import Piece

_NUMBER = r"[-+]?\d+(?:\.\d*)?"
# The count of corners, a label's place, a value, the floor, the ceiling, more figures, and the name.
_HEADING = re.compile(rf"(\d+)(?: {_NUMBER}){{3}} ({_NUMBER}) ({_NUMBER})(?: {_NUMBER}){{0,8}} (.+)")
_CORNER = re.compile(rf"({_NUMBER}) ({_NUMBER})")
_VOLUME = re.compile(rf"(\S+) \+ (\S+) ({_NUMBER}) ({_NUMBER})")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), start=1):
        if (words := line.split()) and not words[0].startswith("#"):
            yield number, " ".join(words)


def is_are(file: TextFile) -> bool:
    lines = [line for _, line in _lines(file.text[:2000])]
    return file.name.casefold().endswith(".are") or bool(
        len(lines) > 1 and _HEADING.fullmatch(lines[0]) and _CORNER.fullmatch(lines[1])
    )


def are_pieces(file: TextFile, skipped: list[Fault]) -> list[Piece]:
    blocks: list[tuple[int, re.Match[str], list[str]]] = []
    for number, line in _lines(file.text):
        if heading := _HEADING.fullmatch(line):
            blocks.append((number, heading, []))
        elif blocks:
            blocks[-1][2].append(line)
        else:
            skipped.append(Fault("this line is not the heading of an outline.", file.name, number))
    pieces = []
    for number, heading, lines in blocks:
        count, floor, ceiling, name = heading.groups()
        try:
            polygon = _polygon(lines, int(count))
        except ValueError as error:
            skipped.append(Fault(f"outline {quoted(name)} {error}.", file.name, number))
        else:
            pieces.append(Piece(number, {"sector": name, "minfl": floor, "maxfl": ceiling}, [polygon]))
    return pieces


def _polygon(lines: Sequence[str], count: int) -> shapely.Polygon:
    corners = [(float(found[2]) / 60, float(found[1]) / 60) for found in map(_CORNER.fullmatch, lines) if found]
    if len(corners) < len(lines) or any(abs(lat) > 90 or abs(lon) > 360 for lon, lat in corners):
        raise ValueError("has a corner that is not a latitude and a longitude in minutes of arc")
    if len(corners) != count:
        raise ValueError(f"should have {count:,} corners, and has {len(corners):,}")
    if len(set(corners)) < 3:
        raise ValueError("needs three corners or more")
    return shapely.Polygon(corners)


def sls_pieces(file: TextFile, blocks: Sequence[Piece], skipped: list[Fault]) -> list[Piece]:
    """Each line gives a sector one block, between two levels."""
    polygons, pieces = {block.cells["sector"]: block.polygons for block in blocks}, []
    for number, line in _lines(file.text):
        if not (found := _VOLUME.fullmatch(line)):
            skipped.append(Fault("this line is not a sector, a +, a block and two levels.", file.name, number))
        elif found[2] not in polygons:
            skipped.append(Fault(f"the block {quoted(found[2])} has no outline.", file.name, number))
        else:
            pieces.append(Piece(number, {"sector": found[1], "minfl": found[3], "maxfl": found[4]}, polygons[found[2]]))
    return pieces
