"""A network for a schedule, from a user's airways and sectors. What they lack is generated, and labelled so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.geography import lat_lon, unit_vectors
from atfm_core.files.sources import Source
from atfm_core.importing.airspace.airway_files import read_airways
from atfm_core.importing.airspace.capacities import SHARE_OF_PEAK
from atfm_core.importing.airspace.connections import airport_links, direct_links
from atfm_core.importing.airspace.lattice import lattice, near_arcs
from atfm_core.importing.airspace.sector_files import Sectors, read_sectors
from atfm_core.importing.airspace.sectors import blocks, sectors_at
from atfm_core.importing.airspace.segments import Airways, Segment
from atfm_core.importing.schedule.airports import ENDS, Airport
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.scenario.outlines import Outlines
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import directed_links, reachable_airports

GENERATED, GIVEN = "generated", "given"  # in the column `provenance`
_USUAL_CONNECTION_NM, _FARTHEST_CONNECTION_NM = 60, 250
_KEPT_WHOLE, _KEPT_WITHIN_NM = 2000, 300  # a file of more waypoints is cut to a band around the traffic
_FROM_DEMAND = f"at β = 0.9 the limit is {SHARE_OF_PEAK:.0%} of the filed peak"


@dataclass(frozen=True)
class AirspaceChoices:
    """Where the flights fly: on a scenario's network, or else among airways and sectors that may each be missing."""

    network: Scenario | None = None
    airways: Sequence[Source] = ()
    sectors: Source | None = None
    default_aircraft: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.network and (self.airways or self.sectors):
            raise InputError("give either a network, or airways and sectors, but not both.")


@dataclass(frozen=True, eq=False)
class Airspace:
    """What is new beside the tables of `AirspaceChoices.network`. With such a network, nothing is."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # airports, waypoints, links and sectors
    outlines: Outlines = field(default_factory=dict)
    stated_capacities: dict[str, float] = field(default_factory=dict)  # of sectors. The others' are still to be set.
    notes: list[str] = field(default_factory=list)


class _SectorLayer(NamedTuple):
    table: pd.DataFrame
    outlines: Outlines
    sector_of_link: np.ndarray
    notes: list[str]


def _given_sectors(given: Sectors, lat: np.ndarray, lon: np.ndarray) -> _SectorLayer:
    """`lat` and `lon` are those of the links' midpoints."""
    sector_of_link, notes = sectors_at(given.outlines, lat, lon), []
    if (outside := int((sector_of_link == "").sum())) == len(lat):
        raise InputError("no link lies in any of the sector outlines. Are latitude and longitude the right way round?")
    if outside:
        notes.append(f"{outside:,} of {len(lat):,} links lie outside every sector.")
    if unstated := len(given.outlines.keys() - given.capacities.keys()):
        notes.append(f"The capacities of {unstated:,} sectors are generated: {_FROM_DEMAND}.")
    provenance = [GIVEN if name in given.capacities else f"capacity {GENERATED}" for name in given.outlines]
    table = pd.DataFrame({"sector": list(given.outlines), "capacity": 0, "provenance": provenance, "name": ""})
    return _SectorLayer(table, given.outlines, sector_of_link, notes)


def _generated_sectors(lat: np.ndarray, lon: np.ndarray) -> _SectorLayer:
    sector_of_link, outlines = blocks(lat, lon)
    table = pd.DataFrame({"sector": list(outlines), "capacity": 0, "provenance": GENERATED, "name": "Generated sector"})
    note = f"The {len(outlines)} sectors and their capacities are generated: {_FROM_DEMAND}."
    return _SectorLayer(table, outlines, sector_of_link, [note])


def build_airspace(rows: ScheduleRows, known: Mapping[str, Airport], choices: AirspaceChoices) -> Airspace:
    """The airspace that the flights need. Those that it gives no route are left out."""
    if choices.network:
        _leave_out_unroutable(rows, choices.network.airports, choices.network.links)
        return Airspace(outlines=choices.network.outlines)
    segments, notes = read_airways(choices.airways, choices.encoding) if choices.airways else ([], [])
    given = read_sectors(choices.sectors, choices.encoding) if choices.sectors else Sectors({})

    pairs = rows.resolved[list(ENDS)].drop_duplicates()
    used = sorted({*pairs["origin"], *pairs["destination"]})
    airports = pd.DataFrame([known[name] for name in used], columns=list(Airport._fields))
    places = airports.set_index("airport")[["lat", "lon"]]
    arcs = np.hstack([places.loc[pairs[end]].to_numpy(float) for end in ENDS])
    waypoints, links, about_airways = (
        _given_airways(airports, arcs, segments) if segments else _generated_airways(airports, pairs, arcs)
    )

    places = pd.concat([places, waypoints.set_index("waypoint")[["lat", "lon"]]])
    tails, heads = (unit_vectors(*places.loc[links[end]].to_numpy(float).T) for end in ("from", "to"))
    midpoints = lat_lon(tails + heads)
    layer = _given_sectors(given, *midpoints) if choices.sectors else _generated_sectors(*midpoints)

    _leave_out_unroutable(rows, airports, links)
    links["sector"] = layer.sector_of_link
    tables = {"airports": airports, "waypoints": waypoints, "links": links, "sectors": layer.table}
    return Airspace(tables, layer.outlines, given.capacities, [*notes, *given.notes, *about_airways, *layer.notes])


def _generated_airways(
    airports: pd.DataFrame, pairs: pd.DataFrame, arcs: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    segments, spacing = lattice(arcs)
    airways = Airways.of(segments, airports["airport"].tolist())
    connections = [airport_links(airports, airways, 1.5 * spacing, np.inf), direct_links(pairs, arcs, 2 * spacing)]
    links = pd.concat([airways.links, *connections], ignore_index=True)
    note = f"The airways are generated: a lattice of {len(airways.waypoints):,} waypoints, {spacing:g} NM apart."
    return airways.waypoints.assign(provenance=GENERATED), links.assign(provenance=GENERATED), [note]


def _given_airways(
    airports: pd.DataFrame, arcs: np.ndarray, segments: Sequence[Segment]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    airways, notes = Airways.of(segments, airports["airport"].tolist()), []
    if (count := len(airways.waypoints)) > _KEPT_WHOLE:
        near = near_arcs(*airways.waypoints[["lat", "lon"]].to_numpy().T, arcs=arcs, reach_nm=_KEPT_WITHIN_NM)  # type: ignore[misc]
        airways = airways.only(airways.waypoints["waypoint"][near])
        notes.append(f"{len(airways.waypoints):,} of {count:,} waypoints are near the traffic and were kept.")
    connections = (
        airport_links(airports, airways, _USUAL_CONNECTION_NM, _FARTHEST_CONNECTION_NM) if len(airways.links) else []
    )
    if not len(connections):
        raise InputError(f"no airport of the schedule is within {_FARTHEST_CONNECTION_NM} NM of the airways.")
    links = [airways.links.assign(provenance=GIVEN), pd.DataFrame(connections).assign(provenance=GENERATED)]
    notes.append(f"{len(connections):,} links between the airports and the airways are generated.")
    return airways.waypoints.assign(provenance=GIVEN), pd.concat(links, ignore_index=True), notes


def _leave_out_unroutable(rows: ScheduleRows, airports: pd.DataFrame, links: pd.DataFrame) -> None:
    names, linked = set(airports["airport"]), {*links["from"], *links["to"]}
    for end in ENDS:
        airport = rows.resolved[end]
        rows.leave_out(~airport.isin(names), airport + " is not in the network")
        rows.leave_out(~airport.isin(linked), airport + f" has no airway within {_FARTHEST_CONNECTION_NM} NM")
    origins, destinations = (rows.resolved[end] for end in ENDS)
    reachable = reachable_airports(directed_links(links), names, set(origins))
    has_route = [destination in reachable[origin] for origin, destination in zip(origins, destinations, strict=True)]
    rows.leave_out(~pd.Series(has_route, origins.index, bool), "no route leads from " + origins + " to " + destinations)
