"""Sector outlines from a table with a row for each corner."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import shapely

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.cells import cell_text, match_headers, type_table
from atfm_core.files.columns import Column, Table, header_key
from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import find_sheet
from atfm_core.files.sources import Source
from atfm_core.importing.airspace.identities import CENTRE, NAME_KEYS
from atfm_core.importing.airspace.levels import is_about_levels
from atfm_core.importing.airspace.pieces import Piece
from atfm_core.scenario.schema import WAYPOINTS

_FIGURES = (*WAYPOINTS.columns[1:], Column("sequence", "number", synonyms="seq seqno order"))
_MOST_ROWS = 0.75
_PARTS = ("part", "partid", "piece", "ring", "polygon", "polygonid", "shapeid", "block", "airblock", "volume")


def corner_pieces(file: TextFile | Source, skipped: list[Fault]) -> tuple[list[Piece], list[str]] | None:
    """The rings, and the headers that are left to read. None, if the file is no such table.

    Without one of its corners a sector would have another shape, so all of it is skipped.
    """
    sheet = find_sheet(file, {*NAME_KEYS, *(key for column in _FIGURES for key in column.keys)})
    matched = match_headers(sheet.headers, _FIGURES)
    others = {header_key(header): header for header in sheet.headers if header and header not in matched.values()}
    if not matched.keys() >= {"lat", "lon"}:
        return None
    if not (names := [others[key] for key in NAME_KEYS if key in others]):
        raise InputError(Fault("it needs the columns sector, lat, lon.", file.name, sheet.header_row))
    text = sheet.read()
    # A column with a new value in most rows is about the corner, as a row's id or a fix's name is.
    cells = text.cells[
        [h for h in others.values() if 2 * text.cells[h][text.cells[h] != ""].nunique() < len(text.cells)]
    ]
    name = next((header for header in names if header in cells and (cells[header] != "").any()), names[0])
    cells = cells.assign(**{name: text.cells[name]})
    table = Table("corners", (Column(name, required=True), *_FIGURES))
    rows, faults = type_table(replace(text, cells=text.cells[[name, *matched.values()]]), table)
    skipped += faults
    is_unplaced = rows[["lat", "lon"]].isna().any(axis=1) | (rows["sequence"].isna() & rows["sequence"].notna().any())
    rows["is_broken"] = is_unplaced & rows.index.isin([fault.row for fault in faults])

    cells = cells[cells[name] != ""].replace(r"^(\d+)\.0$", r"\1", regex=True)
    centres = [header for header in cells if header != name and CENTRE.fullmatch(header_key(header))]
    cells[centres] = _filled_down(cells, [name])[centres]
    cells = _filled_down(cells, [name, *centres])
    parts = [header for key, header in others.items() if key in _PARTS and header in cells]
    placed = cells[~is_unplaced[cells.index]]
    bounds = [header for header in cells if header in centres or is_about_levels(header_key(header))]
    telling = [name, *(h for h in bounds if h != name and _share_in_rings(placed, [name, h]) > _MOST_ROWS)]
    # Another name with a slip in one row must not cost its sector a corner.
    titles = [header for header in names if header in cells and header not in telling]
    telling += [header for header in titles if _share_in_rings(placed, [name, header]) == 1]
    pieces = []
    for _, group in cells.groupby([*telling, *parts], sort=False):
        corners, first = rows.loc[group.index], group.iloc[0]
        own = {header_key(header): cell for header, cell in first.items() if cell}
        if len(counts := corners["capacity"].dropna()):
            own["capacity"] = cell_text(counts.iloc[0])
        if corners["is_broken"].any():
            skipped.append(Fault(f"sector {quoted(first[name])} has a corner that cannot be read.", file.name))
            continue
        for ring in _rings(corners):
            if len(ring.drop_duplicates()) < 3:
                message = f"sector {quoted(first[name])} needs three corners or more."
                skipped.append(Fault(message, file.name, int(ring.index[0])))
            else:
                pieces.append(Piece(int(ring.index[0]), own, [shapely.Polygon(ring.to_numpy())]))
    return pieces, [header for header in others.values() if header not in parts]


def _filled_down(cells: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    """Often only a sector's first row is full."""
    return cells.mask(cells == "").groupby([cells[header].to_numpy() for header in within]).ffill().fillna("")


def _share_in_rings(cells: pd.DataFrame, headers: list[str]) -> float:
    """Of the rows, those that agree with two others or more."""
    sizes = cells.groupby(headers).size()
    return float(sizes[sizes > 2].sum() / max(len(cells), 1))


def _rings(corners: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Another starts where the sequence starts again, or after a return to the first corner."""
    corners = corners[corners["sequence"].isna() | ~corners.duplicated(["sequence", "lat", "lon"])]
    sequence = corners["sequence"]
    starts = (sequence.diff() < 0) & sequence.dropna().duplicated().any()
    for _, run in corners.groupby(starts.cumsum()):
        ordered, start = run.sort_values("sequence", kind="stable")[["lon", "lat"]], 0
        places = ordered.to_numpy().tolist()
        for end, place in enumerate(places):
            if start + 2 < end < len(places) - 3 and place == places[start]:
                yield ordered.iloc[start : end + 1]
                start = end + 1
        yield ordered.iloc[start:]
