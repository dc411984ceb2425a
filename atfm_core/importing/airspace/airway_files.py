"""Airways from CSV, GeoJSON and X-Plane files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise

import pandas as pd
import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.geography import unwrap
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.columns import Column, Table, header_key
from atfm_core.files.decoding import TextFile, decode, decoding_notes, text_or_workbook
from atfm_core.files.geojson import Feature, id_of, is_geojson, parse_features, property_text, shapes_of
from atfm_core.files.numbers import parse_flag
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.skipping import feature_fault, no_effect_notes, nothing_usable, skipping_notes
from atfm_core.files.sources import Source, unpacked
from atfm_core.files.typed_tables import TypedTable, read_with_faults
from atfm_core.importing.airspace.segments import Fix, Segment
from atfm_core.importing.airspace.xplane import (
    POSITION_FILES,
    is_xplane,
    needs_positions,
    xplane_places,
    xplane_segments,
)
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
        _TWO_WAY,
    ),
)
_LINKS, _FIXES = Table("links", (_FROM, _TO, _TWO_WAY)), Table("fixes", (_NAME, _LAT, _LON))
_NOT_READ = replace(LINKS, columns=tuple(column for column in LINKS.columns if column not in _LINKS.columns))
_NOT_READ_OF_FIXES = replace(WAYPOINTS, columns=WAYPOINTS.columns[3:])


def read_airways(sources: Sequence[Source], encoding: str | None = None) -> tuple[list[Segment], list[str]]:
    """The segments in all of the files, and the reader's notes. What cannot be used is skipped, with a note."""
    found = _Found(encoding)
    for source in sources:
        for member in unpacked([source], (*TABLE_SUFFIXES, ".geojson", ".json", "awy.dat", *POSITION_FILES)):
            try:
                found.read(member)
            except InputError as error:
                if not source.is_zip or source.is_workbook:
                    raise
                found.skipped += error.faults  # a download comes with a readme
    if not (segments := found.all_segments()):
        raise nothing_usable("airway segments", ", ".join(source.name for source in sources), found.skipped)
    return segments, [*found.notes, *skipping_notes(found.skipped)]


@dataclass
class _Found:
    """What the files have given so far. Some segments need the positions in another file."""

    encoding: str | None
    segments: list[Segment] = field(default_factory=list)
    links: dict[str, pd.DataFrame] = field(default_factory=dict)  # this and the next two are by file
    fixes: dict[str, pd.DataFrame] = field(default_factory=dict)
    xplane: dict[str, str] = field(default_factory=dict)
    xplane_positions: list[Source] = field(default_factory=list)  # opened only if they are needed
    skipped: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def read(self, source: Source) -> None:
        if source.name.casefold().endswith(POSITION_FILES):
            self.xplane_positions.append(source)
            return
        file = text_or_workbook(source, self.encoding)
        self.notes += decoding_notes(file)
        if isinstance(file, TextFile) and is_xplane(file.text):
            self.xplane[file.name] = file.text
            self.notes.append(f"No effect in {file.name}: the airways' names and flight levels.")
        elif isinstance(file, TextFile) and is_geojson(file):
            features = parse_features(file.text, file.name)
            self.segments += _from_geojson(features, file.name, self.skipped)
            keys = dict.fromkeys(key for feature in features for key in feature["properties"])
            read = {key for column in _LINKS.columns for key in column.keys}
            if any(map(_is_a_point, features)):
                read.update(_NAME.keys)
            self.notes += no_effect_notes(file.name, [key for key in keys if header_key(key) not in read], _NOT_READ)
        else:
            self._add_table(read_with_faults(file, (_SEGMENTS, _SEQUENCES, _LINKS, _FIXES)), source.name)

    def _add_table(self, table: TypedTable, file: str) -> None:
        self.skipped += table.faults
        self.notes += no_effect_notes(
            file, table.other_headers, _NOT_READ_OF_FIXES if table.kind is _FIXES else _NOT_READ
        )
        if table.kind is _SEQUENCES:
            self.segments += _from_sequences(table)
        elif table.kind is _SEGMENTS:
            self.segments += _from_segments(table.rows[table.is_sound])
        else:
            (self.links if table.kind is _LINKS else self.fixes)[file] = table.rows[table.is_sound]

    def all_segments(self) -> list[Segment]:
        segments, places = list(self.segments), {}
        if by_name := [file for file, text in self.xplane.items() if needs_positions(text)]:
            texts = {source.name: decode(source, self.encoding).text for source in self.xplane_positions}
            if not (places := xplane_places(texts, self.skipped)):
                message = "its waypoints have no positions. Give earth_fix.dat and earth_nav.dat of the same cycle too."
                raise InputError(Fault(message, by_name[0]))
        for file, text in self.xplane.items():
            segments += xplane_segments(file, text, places, self.skipped)
        fixes = {name: fix for file, t in self.fixes.items() for name, fix in _by_name(t, file, self.skipped).items()}
        for file, table in self.links.items():
            segments += _from_links(table, fixes, file, self.skipped)
        if not self.links:
            self.skipped += [Fault("no table of from and to joins its waypoints.", file) for file in self.fixes]
        return segments


def _fixes(table: pd.DataFrame, *columns: str) -> list[Fix]:
    return [Fix(*row) for row in table[list(columns)].to_numpy().tolist()]


def _from_segments(table: pd.DataFrame) -> Iterator[Segment]:
    starts, ends = (_fixes(table, end, f"{end}_lat", f"{end}_lon") for end in ("from", "to"))
    return map(Segment, starts, ends, table["two_way"].tolist())


def _from_sequences(table: TypedTable) -> Iterator[Segment]:
    """A row's `two_way` is that of the segment to the next. A bad row leaves a gap in its airway."""
    rows = table.rows.assign(is_sound=table.is_sound)
    beside = rows.groupby("airway")["sequence"].ffill().fillna(-1)  # a bad row's number may be what is bad
    rows["sequence"] = rows["sequence"].where(rows["is_sound"] | rows["sequence"].isna().all(), beside)
    for _, airway in rows.sort_values("sequence", kind="stable").groupby("airway", sort=False):
        fixes = _fixes(airway, "waypoint", "lat", "lon")
        segments = map(Segment, fixes, fixes[1:], airway["two_way"].tolist())
        yield from compress(segments, map(all, pairwise(airway["is_sound"].tolist())))


def _by_name(table: pd.DataFrame, file: str, skipped: list[Fault]) -> dict[str, Fix]:
    """Nothing says which of two places with one name a link means, so neither is used."""
    distinct = table.drop_duplicates()
    twice = distinct["waypoint"][distinct["waypoint"].duplicated()]
    skipped += [Fault(f"{quoted(name)} already has another position.", file, row) for row, name in twice.items()]
    return {fix.name: fix for fix in _fixes(distinct[~distinct["waypoint"].isin(twice)], "waypoint", "lat", "lon")}


def _from_links(table: pd.DataFrame, fixes: dict[str, Fix], file: str, skipped: list[Fault]) -> list[Segment]:
    if not fixes:
        message = "its points have no positions. Give a table of waypoint, lat and lon too."
        raise InputError([Fault(message, file), *skipped])
    unknown = [(row, end, name) for end in ("from", "to") for row, name in table[end].items() if name not in fixes]
    skipped += [
        Fault(f"unknown waypoint {quoted(name)}.{did_you_mean(name, fixes) if count < 20 else ''}", file, row, end)
        for count, (row, end, name) in enumerate(sorted(unknown))
    ]
    links = table.drop([row for row, _, _ in unknown]).to_numpy().tolist()
    return [Segment(fixes[start], fixes[end], both) for start, end, both in links]


def _places(shape: shapely.Geometry) -> list[tuple[float, float]]:
    places = [(round(y, 4), round(float(unwrap(x, 0)), 4)) for x, y in shapely.get_coordinates(shape).tolist()]
    return [(lat, 180.0 if lon == -180 else lon) for lat, lon in places]  # lines are cut at the antimeridian


def _is_a_point(feature: Feature) -> bool:
    return isinstance(geometry := feature["geometry"], dict) and str(geometry.get("type")).casefold().endswith("point")


def _is_two_way(feature: Feature) -> bool:
    try:
        return parse_flag(text := property_text(feature, _TWO_WAY) or "true")
    except ValueError as error:
        raise ValueError(f"has a two_way, {quoted(text)}, that {error}") from None


def _from_geojson(features: list[Feature], file: str, skipped: list[Fault]) -> list[Segment]:
    """Lines join where they share a vertex. Points, and a line's `from` and `to`, name the vertices."""
    names: dict[tuple[float, float], str] = {}
    lines = []
    for number, feature in enumerate(features, start=1):
        name = property_text(feature, _NAME) or id_of(feature)
        try:
            shapes = shapes_of(feature)
            if all(shape.geom_type == "Polygon" for shape in shapes):
                raise ValueError("is a Polygon, not a line or a point")
            names |= {_places(shape)[0]: name for shape in shapes if shape.geom_type == "Point"}
            parts = [_places(shape) for shape in shapes if shape.geom_type == "LineString"]
            lines += [(feature if len(parts) == 1 else None, places, _is_two_way(feature)) for places in parts]
        except ValueError as error:
            skipped.append(feature_fault(file, number, name, error))
    for whole, places, _ in lines:
        if whole:
            for place, end in ((places[0], _FROM), (places[-1], _TO)):
                names[place] = names.get(place) or property_text(whole, end)
    return [
        Segment(Fix(names.get(start, ""), *start), Fix(names.get(end, ""), *end), two_way)
        for _, places, two_way in lines
        for start, end in pairwise(places)
    ]
