"""Sector outlines from GeoJSON, a table of corners or Eurocontrol's files, at one flight level."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Message
from atfm_core.common.wording import counted, first_few, quoted
from atfm_core.files.cells import cell_text, is_blank, parse_cell
from atfm_core.files.columns import header_key
from atfm_core.files.decoding import TextFile, decode, decoding_notes, text_or_workbook
from atfm_core.files.geojson import Feature, NotGeoJsonError, id_of, is_geojson, parse_features
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.skipping import (
    Doubt,
    PassedOver,
    feature_fault,
    no_effect_notes,
    nothing_usable,
    skipping_notes,
)
from atfm_core.files.sources import Source, unpacked
from atfm_core.importing.airspace.corner_tables import corner_pieces
from atfm_core.importing.airspace.identities import FEATURE_ID, NAME_KEYS, TITLES, Names, identify
from atfm_core.importing.airspace.levels import (
    CHOOSE_A_LEVEL,
    USUAL_LEVEL,
    Levels,
    level_name,
    no_sector_holds,
    read_levels,
)
from atfm_core.importing.airspace.nest import are_pieces, is_are, sls_pieces
from atfm_core.importing.airspace.pieces import Piece, clusters
from atfm_core.scenario.outlines import UNNAMED, Outlines, outlines_from, polygons_of
from atfm_core.scenario.schema import SECTORS, WAYPOINTS

_CAPACITY = next(column for column in WAYPOINTS.columns if column.name == "capacity")
_NOT_READ = replace(SECTORS, columns=tuple(column for column in SECTORS.columns if column.name == "entries_per_hour"))
_WHAT_IS_READ = "atfm reads sectors from GeoJSON polygons, a table of sector, lat and lon, or Eurocontrol's .are."
_FAR_APART_NM = 600  # between the polygons of one feature
_MOST_NAMED = 5


@dataclass(frozen=True)
class Sectors:
    outlines: Outlines
    capacities: dict[str, float] = field(default_factory=dict)  # of those that state one
    notes: tuple[str, ...] = ()
    titles: dict[str, str] = field(default_factory=dict)  # of those that have a name beside their code


@dataclass
class _File:
    """What a file holds, before its pieces are named and a level is chosen."""

    name: str
    notes: list[str]
    pieces: list[Piece] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    skipped: list[Fault] = field(default_factory=list)


def read_sectors(source: Source, encoding: str | None = None, level: float | None = None) -> Sectors:
    """Of a zip, the one file that holds outlines. What cannot be used is skipped, with a note."""
    found, faults = [], list[Fault]()
    members = list(unpacked([source], (*TABLE_SUFFIXES, ".geojson", ".json", ".are", ".sls")))
    volumes = [member for member in members if member.name.casefold().endswith(".sls")]
    for member in members:
        try:
            if member not in volumes:
                found.append(_open(text_or_workbook(member, encoding), [decode(each, encoding) for each in volumes]))
        except InputError as error:
            faults += error.faults
    if len(found) > 1:
        raise InputError(Fault(f"it should hold one file of outlines, and holds {len(found)}.", source.name))
    if not found:
        faults += [Fault("it has no outlines. Give a zip of it and its .are file.", each.name) for each in volumes]
        raise InputError(faults or Fault(f"it holds no outlines. {_WHAT_IS_READ}", source.name))
    found[0].skipped += faults
    return _sectors_of(found[0], level)


def _open(file: TextFile | Source, volumes: Sequence[TextFile]) -> _File:
    found = _File(file.name, decoding_notes(file))
    if isinstance(file, TextFile) and is_geojson(file):
        try:
            _add_features(found, parse_features(file.text, file.name))
        except NotGeoJsonError as error:
            raise InputError(Fault(f"{error.faults[0].message} {_WHAT_IS_READ}", file.name)) from None
    elif isinstance(file, TextFile) and is_are(file):
        found.pieces = blocks = are_pieces(file, found.skipped)
        if volumes:
            found.pieces = [piece for each in volumes for piece in sls_pieces(each, blocks, found.skipped)]
    elif isinstance(file, TextFile) and re.match(r"\s*<[?!\w]", file.text):
        raise InputError(Fault(f"this is XML, such as KML or AIXM, and not GeoJSON. {_WHAT_IS_READ}", file.name))
    elif table := corner_pieces(file, found.skipped):
        found.pieces, found.headers = table
    else:
        raise InputError(
            Fault(f"this is not GeoJSON, and it lacks the columns lat and lon. {_WHAT_IS_READ}", file.name)
        )
    if not found.pieces:
        raise nothing_usable("outlines", file.name, found.skipped)
    return found


def _add_features(file: _File, features: Sequence[Feature]) -> None:
    headers: dict[str, None] = {}
    for number, feature in enumerate(features, start=1):
        properties = dict(_flattened(feature["properties"]))
        cells = {header_key(header): text for header, text in properties.items() if text}
        cells |= {FEATURE_ID: id_of(feature)} if id_of(feature) else {}
        name = next((cells[key] for key in NAME_KEYS if key in cells), "")
        headers |= dict.fromkeys(properties)
        try:
            polygons = polygons_of(feature)
            if not name:
                raise ValueError(UNNAMED)
        except ValueError as error:
            file.skipped.append(feature_fault(file.name, number, name, error))
        else:
            file.pieces.append(Piece(number, cells, polygons))
    file.headers = list(headers)


def _flattened(properties: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """A limit is often an object of a value and a unit."""
    for header, value in properties.items():
        members = {f"{header}.{key}": each for key, each in value.items()} if isinstance(value, dict) else {}
        for name, each in (members or {header: value}).items():
            is_a_pair = isinstance(each, list) and len(each) == 2
            yield (
                name,
                "-".join(map(str, each)) if is_a_pair else "" if isinstance(each, list | dict) else cell_text(each),
            )


def _sectors_of(file: _File, level: float | None) -> Sectors:
    headers = {FEATURE_ID: "id", "sector": "sector"} | {header_key(header): header for header in file.headers}
    identities, causes = identify(file.pieces, headers), list[tuple[Piece, str]]()
    levels = read_levels(file.pieces, causes)
    names, about_levels = _at_level(identities.names, levels, level, file.name)
    capacities = _capacities(names, causes)
    file.skipped += [Fault(f"sector {quoted(identities.names[piece])}: {why}.", file.name) for piece, why in causes]
    parts: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for piece, name in names.items():
        parts[name] += piece.polygons
    title = next((key for key in TITLES if key in headers and key not in identities.keys), "")
    titles = {name: piece.cells[title] for piece, name in names.items() if piece.cells.get(title, name) != name}
    used = {*identities.keys, *levels.keys, *_CAPACITY.keys, title}
    notes = [*file.notes, *skipping_notes(file.skipped), *identities.notes, *about_levels, *_scattered(names)]
    notes += no_effect_notes(file.name, [h for h in file.headers if header_key(h) not in used], _NOT_READ)
    return Sectors(outlines_from(parts), capacities, tuple(notes), titles)


def _at_level(names: Names, levels: Levels, given: float | None, file: str) -> tuple[Names, list[str]]:
    if not levels.bands:
        template = "The level had no effect: {file} gives no floors or ceilings."
        return names, [] if given is None else [PassedOver(template, file=file)]
    level = USUAL_LEVEL if given is None else given
    if not (kept := {piece: names[piece] for piece in levels.holding(list(names), level)}):
        raise no_sector_holds(level, levels, file)
    held = set(kept.values())
    left_out = [name for name in dict.fromkeys(names.values()) if name not in held]
    note: str = f"Every sector holds {level_name(level)}, and is taken in its shape at that level."
    if left_out:
        note = Message(
            "Kept the {kept} at {level}, and left out {count:,} at other levels: {names}. {how} to take another.",
            kept=counted(len(held), "sector"),
            level=level_name(level),
            count=len(left_out),
            names=first_few(left_out, _MOST_NAMED),
            how=CHOOSE_A_LEVEL,
        )
    return kept, [note, *filter(None, [levels.reading])]


def _capacities(names: Names, causes: list[tuple[Piece, str]]) -> dict[str, float]:
    capacities: dict[str, float] = {}
    for piece, name in names.items():
        if not is_blank(text := next((piece.cells[key] for key in _CAPACITY.keys if key in piece.cells), "")):
            try:
                count = cast(float, parse_cell(_CAPACITY, text, "", ".", None))
            except ValueError as error:
                causes.append((piece, f"its capacity, {quoted(text)}, {error}"))
            else:
                if capacities.setdefault(name, count) != count:
                    causes.append((piece, f"a second capacity, {count:g}, after {capacities[name]:g}"))
    return capacities


def _scattered(names: Names) -> list[str]:
    """The file itself says that these are one sector, so they stay one."""

    def is_scattered(polygons: Sequence[shapely.Polygon]) -> bool:
        return any(clusters([[polygon] for polygon in polygons], _FAR_APART_NM))

    scattered = [name for piece, name in names.items() if is_scattered(piece.polygons)]
    template = (
        "Parts over {apart} NM apart share one capacity in {names}. If they are different sectors, give each its own "
        "feature and name."
    )
    return [Doubt(template, apart=_FAR_APART_NM, names=first_few(scattered, _MOST_NAMED))] if scattered else []
