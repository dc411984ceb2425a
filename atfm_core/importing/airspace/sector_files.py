"""Sector outlines from GeoJSON, or from a table of their corners."""

import json
from dataclasses import dataclass, field, replace

import pandas as pd
import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.cells import cell_text
from atfm_core.files.columns import Column, Table
from atfm_core.files.decoding import TextFile, decoding_notes, text_or_workbook
from atfm_core.files.geojson import Feature, is_geojson, parse_features, properties_of
from atfm_core.files.numbers import parse_number
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.sources import Source, unpacked
from atfm_core.files.typed_tables import read_one_of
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


@dataclass(frozen=True)
class Sectors:
    outlines: Outlines
    capacities: dict[str, float] = field(default_factory=dict)  # of those that state one
    notes: tuple[str, ...] = ()


def read_sectors(source: Source, encoding: str | None = None) -> Sectors:
    files = list(unpacked([source], (*TABLE_SUFFIXES, ".geojson", ".json")))
    if len(files) != 1:
        raise InputError(Fault(f"it should hold one file of outlines, and holds {len(files)}.", source.name))
    file = text_or_workbook(files[0], encoding)
    if isinstance(file, TextFile) and is_geojson(file):
        features = parse_features(file.text, file.name)
        sectors = Sectors(outlines_of(features, file.name), _stated_capacities(features, file.name))
    else:
        sectors = _from_corners(read_one_of(file, [_CORNERS])[1], file.name)
    if not sectors.outlines:
        raise InputError(Fault("it holds no outlines.", file.name))
    return replace(sectors, notes=tuple(decoding_notes(file)))


def _stated_capacities(features: list[Feature], file: str) -> dict[str, float]:
    capacities = {}
    for number, feature in enumerate(features, start=1):
        if (value := properties_of(feature).get("capacity")) not in (None, ""):
            try:
                capacities[sector_of(feature)] = parse_number(cell_text(str(value)))
            except ValueError as error:
                raise InputError(Fault(f"the capacity of feature {number}, {quoted(value)}, {error}.", file)) from None
    return capacities


def _from_corners(table: pd.DataFrame, file: str) -> Sectors:
    outlines = {}
    for name, corners in table.sort_values("sequence", kind="stable").groupby("sector", sort=False):
        if len(corners.drop_duplicates(["lat", "lon"])) < 3:
            raise InputError(Fault(f"sector {quoted(name)} needs three corners or more.", file, int(corners.index[0])))
        outlines[name] = json.loads(shapely.to_geojson(shapely.Polygon(corners[["lon", "lat"]].to_numpy())))
    return Sectors(outlines, table.groupby("sector")["capacity"].first().dropna().to_dict())
