"""Sector outlines from GeoJSON, or from a table of their corners."""

import json
from dataclasses import dataclass, field, replace

import pandas as pd
import shapely

from atfm_core.errors import Fault, InputError, quoted
from atfm_core.io.sources import Source, decode, unpacked
from atfm_core.io.tables import TABLE_SUFFIXES
from atfm_core.io.typed_tables import read_one_of
from atfm_core.scenario.cells import cell_text
from atfm_core.scenario.numbers import parse_number
from atfm_core.scenario.outlines import Outlines, parse_features, parse_outlines, properties_of, sector_of
from atfm_core.scenario.schema import SECTORS, WAYPOINTS, Column, Table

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
    source = files[0]
    text, note = ("", "") if source.is_zip else decode(source, encoding)
    if text.lstrip().startswith("{"):
        sectors = Sectors(parse_outlines(text, source.name), _stated_capacities(text, source.name))
    else:
        sectors = _from_corners(read_one_of(source, [_CORNERS], encoding)[1], source.name)
    if not sectors.outlines:
        raise InputError(Fault("it holds no outlines.", source.name))
    return replace(sectors, notes=(note,) if note else ())


def _stated_capacities(text: str, file: str) -> dict[str, float]:
    capacities = {}
    for number, feature in enumerate(parse_features(text, file), start=1):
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
