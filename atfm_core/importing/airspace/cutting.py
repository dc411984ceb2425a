"""Invented sectors: the airspace is cut in two, and each half again, until one controller could work every part."""

import json
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from atfm_core.common.geography import central_longitude, lat_lon, samples_along, unwrap
from atfm_core.importing.airspace.traffic import Traffic

MOST_AIRCRAFT, FEWEST_AIRCRAFT = 40, 15  # at the filed peak, on all flight levels together
_LONGEST_NM = 2400  # a longer sector is cut too, however quiet it is
_ANGLES = np.radians(np.arange(0, 180, 15))  # of the cuts that are tried
_BEYOND_THE_MAP = 1000  # degrees


@dataclass(frozen=True, eq=False)
class Cell:
    """Longitudes run on past ±180°, so that the traffic is in one piece."""

    shape: shapely.Geometry
    links: np.ndarray
    traffic: Traffic

    @property
    def outline(self) -> dict[str, Any]:
        """As GeoJSON, which is cut at the antimeridian."""
        world = shapely.box(-180, -90, 180, 90)
        pieces = [affinity.translate(self.shape, turn).intersection(world) for turn in (-360, 0, 360)]
        polygons = [part for part in shapely.get_parts(shapely.set_precision(pieces, 0.001)) if part.area]
        return json.loads(shapely.to_geojson(polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)))


def cut_sectors(arcs: np.ndarray, midpoints: np.ndarray, links: np.ndarray, traffic: Traffic) -> list[Cell]:
    """Share out these `links`. `arcs` has the ends of every link, and `midpoints` its (lat, lon)."""
    lat, lon = lat_lon(samples_along(arcs[links], 30)[0])
    centre = central_longitude(lon.round())
    places = np.column_stack([unwrap(midpoints[:, 1], centre), midpoints[:, 0]])
    covered = np.vstack([np.column_stack([unwrap(lon, centre), lat]), places[links]])
    return list(_parts(Cell(_region(covered, centre), links, traffic), places))


def _region(places: np.ndarray, centre: float) -> shapely.Geometry:
    """A smooth shape around the places, without the gaps between airways."""
    west, south = np.unique(np.floor(places), axis=0).T
    squares = shapely.union_all(shapely.box(west, south, west + 1, south + 1))
    parts = shapely.get_parts(squares.buffer(3, quad_segs=2).buffer(-2.4, quad_segs=2).simplify(0.5))
    region = shapely.union_all([shapely.Polygon(part.exterior) for part in parts])
    return region.intersection(shapely.box(centre - 180, -90, centre + 180, 90))


def _parts(cell: Cell, places: np.ndarray) -> Iterator[Cell]:
    squeeze = max(np.cos(np.radians(places[cell.links, 1].mean())), 0.2)  # a degree of longitude, in those of latitude
    is_busy = cell.traffic.peak > MOST_AIRCRAFT
    is_long = 60 * np.hypot(*np.ptp(places[cell.links], axis=0) * (squeeze, 1)) > _LONGEST_NM
    cuts = [
        _cut(cell, places, np.array([np.cos(a) * squeeze, np.sin(a)]), is_busy) for a in _ANGLES if is_busy or is_long
    ]
    if not (possible := [halves for halves in cuts if halves]):
        yield cell
        return
    for half in min(possible, key=lambda halves: _drawback(halves, squeeze)):
        yield from _parts(half, places)


def _cut(cell: Cell, places: np.ndarray, across: np.ndarray, by_load: bool) -> tuple[Cell, Cell] | None:
    """By a straight line that leaves both halves the same peak; or else the same length."""
    position = places @ across
    flown = np.unique(position[cell.traffic.link if by_load else cell.links])
    if len(flown) < 2:
        return None
    lines, leg_position = (flown[1:] + flown[:-1]) / 2, position[cell.traffic.link]

    def lead_of_first_half(line: float) -> int:
        return cell.traffic.only(leg_position < line).peak - cell.traffic.only(leg_position >= line).peak

    line = lines[bisect_left(lines, 0, hi=len(lines) - 1, key=lead_of_first_half)] if by_load else flown[[0, -1]].mean()

    def half(side: int) -> Cell:
        unit = across / np.hypot(*across)
        foot, along = unit * line / np.hypot(*across), _BEYOND_THE_MAP * np.array([-unit[1], unit[0]])
        plane = shapely.Polygon([foot - along, foot + along, foot + side * _BEYOND_THE_MAP * unit])
        on_side = (position < line) == (side < 0)
        links, traffic = cell.links[on_side[cell.links]], cell.traffic.only(on_side[cell.traffic.link])
        return Cell(cell.shape.intersection(plane), links, traffic)

    return half(-1), half(1)


def _drawback(halves: tuple[Cell, Cell], squeeze: float) -> float:
    """Least for round halves of even load. A half that is in pieces has a long way round it."""
    shapes = [affinity.scale(half.shape, squeeze, 1) for half in halves]
    sprawl = sum(max(shape.length, shape.convex_hull.length) ** 2 / max(shape.area, 1e-9) for shape in shapes)
    quieter, busier = sorted(half.traffic.peak for half in halves)
    return sprawl * ((busier + 1) / (quieter + 1)) ** 0.5
