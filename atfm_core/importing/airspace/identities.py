"""Which sector each piece of a file belongs to, and what that sector is called."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from atfm_core.common.wording import first_few, quoted
from atfm_core.files.columns import header_key
from atfm_core.files.skipping import Doubt
from atfm_core.importing.airspace.levels import is_about_levels
from atfm_core.importing.airspace.pieces import Piece, clusters, keys_of

FEATURE_ID = "featureid"  # the key under which a feature's own id stands among its properties
_NUMBERS = ("sector", "sectorno", "sectornumber", "sectornum", "sectornr")
_CODES = (*_NUMBERS, "sectorid", "sectorcode", "designator", "id", "airspaceid")
_MAY_BE_SHARED = ("ident", "identifier", "codeid", "code", "icao", "icaocode")  # by all the sectors of a centre
TITLES = ("sectorname", "name", "airspacename", "txtname", "label", "title", "nom", "nombre", "airspace")
_REGIONS = ("fir", "firid", "firname", "uir")  # a sector may reach into two
NAME_KEYS = (*_CODES, *_MAY_BE_SHARED, *TITLES, *_REGIONS, FEATURE_ID, "objectid", "fid", "gid", "uuid")
CENTRE = re.compile(r"(parent|owner)?(artcc|acc|cent(re|er)|facility|fac|atcunit|atsu|ansp|fir|uir)(id|code|name)?")
_SERIAL = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){2}[0-9a-f-]*\}?|rec\w{14}|[a-z_]{4,}[./]\d+", re.IGNORECASE)
_APART_NM = 100  # pieces with one name that are farther apart are not one sector
_MOST_NAMED = 5

Names = dict[Piece, str]


@dataclass(frozen=True)
class Identities:
    names: Names  # of the pieces that have one
    keys: set[str]  # that they were read from
    notes: list[str] = field(default_factory=list)


def _is_a_row_id(key: str, pieces: Iterable[Piece]) -> bool:
    """A database's number or hash, which means nothing to a controller."""
    cells = [piece.cells[key] for piece in pieces if key in piece.cells]
    if all(map(str.isdigit, cells)):
        return key not in _NUMBERS or min(map(len, cells)) > 4
    return all(map(_SERIAL.fullmatch, cells))


def _groups(names: Names) -> dict[str, list[Piece]]:
    groups = defaultdict(list)
    for piece, name in names.items():
        groups[name].append(piece)
    return groups


def _cells(key: str, pieces: Iterable[Piece]) -> Names:
    return {piece: piece.cells[key] for piece in pieces if key in piece.cells}


def identify(pieces: Sequence[Piece], headers: Mapping[str, str]) -> Identities:
    """`headers` has each key as the file writes it."""
    present = keys_of(pieces)
    usual = [key for key in NAME_KEYS if key in present]
    row_ids = [key for key in usual if _is_a_row_id(key, pieces)]
    own_names = [key for key in usual if key not in row_ids and key not in _REGIONS]
    distinct = {key: len({*_cells(key, pieces).values()}) for key in usual}
    finest = max((distinct[key] for key in own_names if key != FEATURE_ID), default=0)
    shared = [key for key in own_names if key in _MAY_BE_SHARED and distinct[key] < finest]
    shared += [key for key in usual if key in _REGIONS and distinct[key] < len(pieces)]
    order = sorted(usual, key=lambda key: (key in shared, key in row_ids))
    sources = {piece: key for piece in pieces if (key := next((k for k in order if k in piece.cells), None))}
    names, keys = {piece: piece.cells[key] for piece, key in sources.items()}, set(sources.values())
    notes = []
    if usual and usual[0] not in keys:
        why = "a database's numbers" if usual[0] in row_ids else "codes that several share"
        chosen = next(key for key in order if key in keys)
        notes.append(f"Sectors are named by {quoted(headers[chosen])}, as {quoted(headers[usual[0]])} holds {why}.")

    places = _places(names)
    others = [key for key in present if key not in keys]
    if key := _centre_key(names, places, others) or _telling_key(names, places, own_names, others):
        before = len({*names.values()})
        is_a_name = key in own_names and key not in shared
        names = {piece: _fuller_name(piece, name, key, is_a_name=is_a_name) for piece, name in names.items()}
        keys.add(key)
        notes.append(
            f"Names repeat between sectors, so {quoted(headers[key])} tells them apart: "
            f"{len({*names.values()}):,} sectors, such as {next(iter(names.values()))}, and not {before:,}."
        )
        places = _places(names)
    if split := list(dict.fromkeys(names[piece] for piece in names if places[piece])):
        names = {piece: f"{name}~{places[piece] + 1}" if places[piece] else name for piece, name in names.items()}
        notes.append(
            Doubt(
                "Outlines over {apart} NM apart share a name, and were taken as different sectors, such as {first}~2: "
                "{names}. Are they one? Then make them one MultiPolygon. If not, give each its own name.",
                apart=_APART_NM,
                first=split[0],
                names=first_few(split, _MOST_NAMED),
            )
        )
    if joined := [name for name, group in _groups(names).items() if len(group) > 1]:
        notes.append(f"Neighbouring outlines with one name are one sector: {first_few(joined, _MOST_NAMED)}.")
    return Identities(names, keys, notes)


def _places(names: Names) -> dict[Piece, int]:
    """For each piece, the number of its cluster among those of its name."""
    return {
        piece: place
        for group in _groups(names).values()
        for piece, place in zip(group, clusters([each.polygons for each in group], _APART_NM), strict=True)
    }


def _centre_key(names: Names, places: Mapping[Piece, int], keys: Iterable[str]) -> str | None:
    """The centre, if a name is used in two. Neighbouring centres may each have a sector 12 on their border."""
    for key in sorted(filter(CENTRE.fullmatch, keys), key=lambda key: (key in _REGIONS, key.endswith("name"))):
        for name, group in _groups(names).items():
            may_be_one = key in _REGIONS and not name.isdigit() and not any(places[piece] for piece in group)
            if len({*map(header_key, _cells(key, group).values())}) > 1 and not may_be_one:
                return key
    return None


def _telling_key(names: Names, places: Mapping[Piece, int], own: Sequence[str], keys: Sequence[str]) -> str | None:
    """Any other text in which all far-apart pieces of one name differ. Best is one in which near ones agree."""
    apart = [group for group in _groups(names).values() if any(places[piece] for piece in group)]
    splits: dict[str, int] = {}
    for key in [*(key for key in own if key in keys), *(key for key in keys if key not in NAME_KEYS)] if apart else ():
        cells = _cells(key, names)
        is_words = all(re.fullmatch(r"(?=.*[^\W\d])\w[\w ./'-]{0,39}", cell) for cell in cells.values())
        if len(cells) == len(names) and is_words and not is_about_levels(key) and not _is_a_row_id(key, names):
            pairs = [{(cells[piece], places[piece]) for piece in group} for group in apart]
            if all(len(dict(each)) == len(each) for each in pairs):
                splits[key] = len({(name, cells[piece]) for piece, name in names.items()})
    return min(splits, key=splits.__getitem__, default=None)


def _fuller_name(piece: Piece, name: str, key: str, *, is_a_name: bool) -> str:
    """`ZSE12` or `EDUU-NORTH`; or as the file itself writes the two together."""
    other = piece.cells.get(key, "")
    if not other or name.startswith(other):
        return name
    if is_a_name and (len(other) > 4 or name in other):
        return other
    whole = f"{other}{name}" if name[0].isdigit() and not other[-1].isdigit() else f"{other}-{name}"
    is_both = re.compile(f"{re.escape(other)}[ _-]?{re.escape(name)}").fullmatch
    return next(filter(is_both, piece.cells.values()), whole)
