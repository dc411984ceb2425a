"""Airways from CSV, GeoJSON and X-Plane files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd
import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.geography import unwrap
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.cells import cell_text
from atfm_core.files.columns import Column, Table, header_key
from atfm_core.files.decoding import TextFile, decoding_notes, text_or_workbook
from atfm_core.files.geojson import is_geojson, parse_features, shape_of
from atfm_core.files.numbers import parse_flag
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.sources import Source, unpacked
from atfm_core.files.typed_tables import read_one_of
from atfm_core.importing.airspace.segments import Fix, Segment
from atfm_core.importing.airspace.xplane import is_xplane, xplane_segments
from atfm_core.scenario.schema import LINKS, WAYPOINTS

_FROM, _TO, _TWO_WAY = (column for column in LINKS.columns if column.name in ("from", "to", "two_way"))
_NAME, _LAT, _LON = WAYPOINTS.columns[:3]


def _position(end: str, alias: str, digit: int) -> Iterator[Column]:
    for axis, spellings in ((_LAT, ("lat", "latitude")), (_LON, ("lon", "longitude", "lng"))):
        synonyms = " ".join(f"{end}{word} {alias}{word} {word}{digit} {word}{end}" for word in spellings)
        yield replace(axis, name=f"{end}_{axis.name}", synonyms=synonyms)


_SEGMENTS = Table(
    "segments",
    (
        *(replace(end, required=False) for end in (_FROM, _TO)),
        *_position("from", "start", 1),
        *_position("to", "end", 2),
        _TWO_WAY,
    ),
)
_SEQUENCES = Table(
    "sequences",
    (
        Column("airway", required=True, synonyms="route awy designator airwayid"),
        *(_NAME, _LAT, _LON),
        Column("sequence", "number", synonyms="seq seqno order"),
    ),
)
_LINKS, _FIXES = Table("links", (_FROM, _TO, _TWO_WAY)), Table("fixes", (_NAME, _LAT, _LON))


def read_airways(sources: Sequence[Source], encoding: str | None = None) -> tuple[list[Segment], list[str]]:
    """The segments in all of the files, and the reader's notes."""
    segments: list[Segment] = []
    fixes: dict[str, Fix] = {}
    xplane, links, notes = {}, {}, []
    for source in unpacked(sources, (*TABLE_SUFFIXES, ".geojson", ".json", "awy.dat", "fix.dat", "nav.dat")):
        file = text_or_workbook(source, encoding)
        notes += decoding_notes(file)
        if isinstance(file, TextFile) and is_xplane(file.text):
            xplane[file.name] = file.text
        elif isinstance(file, TextFile) and is_geojson(file):
            segments += _from_geojson(file.text, file.name)
        else:
            kind, table = read_one_of(file, (_SEGMENTS, _SEQUENCES, _LINKS, _FIXES))
            if kind is _LINKS:
                links[source.name] = table
            elif kind is _FIXES:
                fixes |= _fixes_by_name(table, source.name)
            else:
                segments += _from_segments(table) if kind is _SEGMENTS else _from_sequences(table)
    segments += xplane_segments(xplane)
    segments += [segment for file, table in links.items() for segment in _from_links(table, fixes, file)]
    if not segments:
        raise InputError(Fault("it holds no airway segments.", ", ".join(source.name for source in sources)))
    return segments, notes


def _fixes(table: pd.DataFrame, *columns: str) -> list[Fix]:
    return [Fix(*row) for row in table[list(columns)].to_numpy().tolist()]


def _from_segments(table: pd.DataFrame) -> Iterator[Segment]:
    starts, ends = (_fixes(table, end, f"{end}_lat", f"{end}_lon") for end in ("from", "to"))
    return map(Segment, starts, ends, table["two_way"].tolist())


def _from_sequences(table: pd.DataFrame) -> Iterator[Segment]:
    for _, airway in table.sort_values("sequence", kind="stable").groupby("airway", sort=False):
        yield from (Segment(*ends) for ends in pairwise(_fixes(airway, "waypoint", "lat", "lon")))


def _fixes_by_name(table: pd.DataFrame, file: str) -> dict[str, Fix]:
    distinct = table.drop_duplicates()
    if len(twice := distinct["waypoint"][distinct["waypoint"].duplicated()]):
        raise InputError(
            Fault(f"{quoted(name)} already has another position.", file, row) for row, name in twice.items()
        )
    return {fix.name: fix for fix in _fixes(distinct, "waypoint", "lat", "lon")}


def _from_links(table: pd.DataFrame, fixes: dict[str, Fix], file: str) -> list[Segment]:
    if not fixes:
        raise InputError(Fault("its points have no positions. Give a table of waypoint, lat and lon too.", file))
    unknown = [(row, end, name) for end in ("from", "to") for row, name in table[end].items() if name not in fixes]
    if unknown:
        raise InputError(
            Fault(f"unknown waypoint {quoted(name)}.{did_you_mean(name, fixes) if count < 20 else ''}", file, row, end)
            for count, (row, end, name) in enumerate(sorted(unknown))
        )
    return [Segment(fixes[start], fixes[end], both) for start, end, both in table.to_numpy().tolist()]


def _property(feature: dict[str, Any], column: Column) -> str:
    properties = {header_key(key): value for key, value in (feature.get("properties") or {}).items()}
    values = (properties.get(key) for key in column.keys)
    return next((cell_text(value) for value in values if isinstance(value, str | int | float)), "")


def _from_geojson(text: str, file: str) -> list[Segment]:
    """Lines join where they share a vertex. Points, and a line's `from` and `to`, name the vertices."""
    names: dict[tuple[float, float], str] = {}
    lines = []
    for number, feature in enumerate(parse_features(text, file), start=1):
        for part in shapely.get_parts(shape_of(feature, number, file)):
            places = [(round(y, 4), round(float(unwrap(x, 0)), 4)) for x, y in shapely.get_coordinates(part).tolist()]
            places = [(lat, 180.0 if lon == -180 else lon) for lat, lon in places]  # lines are cut at the antimeridian
            if part.geom_type == "Point":
                names[places[0]] = _property(feature, _NAME)
            elif part.geom_type == "LineString":
                try:
                    lines.append((feature, places, parse_flag(_property(feature, _TWO_WAY) or "true")))
                except ValueError as error:
                    raise InputError(Fault(f"two_way of feature {number} {error}.", file)) from None
            else:
                raise InputError(Fault(f"feature {number} is a {part.geom_type}, not a line or a point.", file))
    for feature, places, _ in lines:
        if feature["geometry"]["type"] == "LineString":
            for place, end in ((places[0], _FROM), (places[-1], _TO)):
                names[place] = names.get(place) or _property(feature, end)
    return [
        Segment(Fix(names.get(start, ""), *start), Fix(names.get(end, ""), *end), two_way)
        for _, places, two_way in lines
        for start, end in pairwise(places)
    ]
