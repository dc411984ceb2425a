"""Sector outlines from GeoJSON, or from a table of their corners."""

import json
from dataclasses import dataclass, field, replace
from typing import cast

import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.cells import is_blank, parse_cell
from atfm_core.files.columns import Column, Table
from atfm_core.files.decoding import TextFile, decoding_notes, text_or_workbook
from atfm_core.files.geojson import Feature, is_geojson, parse_features, property_text
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.skipping import nothing_usable, skipping_notes, unread_notes
from atfm_core.files.sources import Source, unpacked
from atfm_core.files.typed_tables import TypedTable, read_with_faults
from atfm_core.scenario.outlines import Outlines, outlines_of, sector_of
from atfm_core.scenario.schema import SECTORS, WAYPOINTS

_CORNERS = Table(
    "corners",
    (
        replace(SECTORS.columns[0], synonyms=SECTORS.columns[0].synonyms + " name airspace"),
        *WAYPOINTS.columns[1:],
        Column("sequence", "number", synonyms="seq seqno order"),
    ),
)
_CAPACITY = next(column for column in WAYPOINTS.columns if column.name == "capacity")
_NOT_READ = replace(SECTORS, columns=tuple(column for column in SECTORS.columns if column.name == "entries_per_hour"))


@dataclass(frozen=True)
class Sectors:
    outlines: Outlines
    capacities: dict[str, float] = field(default_factory=dict)  # of those that state one
    notes: tuple[str, ...] = ()


def read_sectors(source: Source, encoding: str | None = None) -> Sectors:
    """Of a zip, the one file that holds outlines. What cannot be used is skipped, with a note."""
    found, faults = {}, list[Fault]()
    for member in unpacked([source], (*TABLE_SUFFIXES, ".geojson", ".json")):
        try:
            found[member.name] = _read_file(text_or_workbook(member, encoding))
        except InputError as error:
            faults += error.faults
    if len(found) > 1:
        raise InputError(Fault(f"it should hold one file of outlines, and holds {len(found)}.", source.name))
    if not found:
        raise nothing_usable("outlines", source.name, faults)
    sectors = found.popitem()[1]
    return replace(sectors, notes=(*sectors.notes, *skipping_notes(faults)))


def _read_file(file: TextFile | Source) -> Sectors:
    if isinstance(file, TextFile) and is_geojson(file):
        features = parse_features(file.text, file.name)
        outlines, skipped = outlines_of(features, file.name)
        capacities = _stated_capacities(features, file.name, skipped)
        others = [*dict.fromkeys(key for feature in features for key in feature["properties"])]
    else:
        table = read_with_faults(file, [_CORNERS])
        (outlines, capacities, skipped), others = _from_corners(table, file.name), table.other_headers
    if not outlines:
        raise nothing_usable("outlines", file.name, skipped)
    notes = [*decoding_notes(file), *skipping_notes(skipped), *unread_notes(file.name, others, _NOT_READ)]
    return Sectors(outlines, {name: count for name, count in capacities.items() if name in outlines}, tuple(notes))


def _stated_capacities(features: list[Feature], file: str, skipped: list[Fault]) -> dict[str, float]:
    capacities = {}
    for number, feature in enumerate(features, start=1):
        if not is_blank(text := property_text(feature, _CAPACITY)):
            try:
                capacities[sector_of(feature)] = cast(float, parse_cell(_CAPACITY, text, "", ".", None))
            except ValueError as error:
                skipped.append(Fault(f"the capacity of feature {number}, {quoted(text)}, {error}.", file))
    return capacities


def _from_corners(table: TypedTable, file: str) -> tuple[Outlines, dict[str, float], list[Fault]]:
    """Without one of its corners a sector would have another shape, so all of it is skipped."""
    outlines, skipped, rows = {}, list(table.faults), table.rows[table.rows["sector"] != ""]
    is_unplaced = rows[["lat", "lon"]].isna().any(axis=1) | (rows["sequence"].isna() & rows["sequence"].notna().any())
    is_broken = is_unplaced & ~table.is_sound[rows.index]
    for name, corners in rows.sort_values("sequence", kind="stable").groupby("sector", sort=False):
        if is_broken[corners.index].any():
            skipped.append(Fault(f"sector {quoted(name)} has a corner that cannot be read.", file))
        elif len(corners.drop_duplicates(["lat", "lon"])) < 3:
            skipped.append(Fault(f"sector {quoted(name)} needs three corners or more.", file, int(corners.index[0])))
        else:
            outlines[name] = json.loads(shapely.to_geojson(shapely.Polygon(corners[["lon", "lat"]].to_numpy())))
    return outlines, rows.groupby("sector")["capacity"].first().dropna().to_dict(), skipped
