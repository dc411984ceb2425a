"""A network for a schedule, from a user's airways and sectors. What they lack is generated, and labelled so."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm_core.analysis.importing.capacities import SHARE_OF_PEAK
from atfm_core.analysis.importing.connections import airport_links, direct_links
from atfm_core.analysis.importing.lattice import lattice, near_arcs
from atfm_core.analysis.importing.sectors import blocks, sectors_at
from atfm_core.errors import InputError
from atfm_core.geography import lat_lon, unit_vectors
from atfm_core.io.airspace.sectors import Sectors
from atfm_core.io.airspace.segments import Airways, Segment
from atfm_core.scenario.outlines import Outlines

GENERATED, GIVEN = "generated", "given"  # in the column `provenance`
_USUAL_CONNECTION_NM, FARTHEST_CONNECTION_NM = 60, 250
_KEPT_WHOLE, _KEPT_WITHIN_NM = 2000, 300  # a file of more waypoints is cut to a band around the traffic


@dataclass(frozen=True, eq=False)
class Airspace:
    tables: dict[str, pd.DataFrame]  # waypoints, links and sectors, whose capacities are still to be set
    outlines: Outlines
    notes: list[str]


def build_airspace(
    airports: pd.DataFrame, pairs: pd.DataFrame, segments: Sequence[Segment] | None, sectors: Sectors | None
) -> Airspace:
    """`pairs` has the origins and destinations that are flown."""
    places = airports.set_index("airport")[["lat", "lon"]]
    arcs = np.hstack([places.loc[pairs[end]].to_numpy(float) for end in ("origin", "destination")])
    waypoints, links, notes = _given(airports, arcs, segments) if segments else _generated(airports, pairs, arcs)
    places = pd.concat([places, waypoints.set_index("waypoint")[["lat", "lon"]]])
    midpoints = lat_lon(sum(unit_vectors(*places.loc[links[end]].to_numpy(float).T) for end in ("from", "to")))  # type: ignore[arg-type]
    demand = f"at β = 0.9 the limit is {SHARE_OF_PEAK:.0%} of the filed peak"
    if sectors:
        links["sector"], outlines = sectors_at(sectors.outlines, *midpoints), sectors.outlines
        if not (inside := links["sector"] != "").any():
            raise InputError(
                "no link lies in any of the sector outlines. Are latitude and longitude the right way round?"
            )
        notes += [f"{(~inside).sum():,} of {len(links):,} links lie outside every sector."] * (not inside.all())
        provenance = [GIVEN if name in sectors.capacities else f"capacity {GENERATED}" for name in outlines]
        if unstated := len(outlines.keys() - sectors.capacities.keys()):
            notes.append(f"The capacities of {unstated:,} sectors are generated: {demand}.")
    else:
        links["sector"], outlines = blocks(*midpoints)
        provenance = [GENERATED] * len(outlines)
        notes.append(f"The {len(outlines)} sectors and their capacities are generated: {demand}.")
    table = pd.DataFrame({"sector": list(outlines), "capacity": 0, "provenance": provenance})
    table["name"] = "" if sectors else "Generated sector"
    return Airspace({"waypoints": waypoints, "links": links, "sectors": table}, outlines, notes)


def _generated(
    airports: pd.DataFrame, pairs: pd.DataFrame, arcs: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    segments, spacing = lattice(arcs)
    airways = Airways.of(segments, airports["airport"].tolist())
    connections = [airport_links(airports, airways, 1.5 * spacing, np.inf), direct_links(pairs, arcs, 2 * spacing)]
    links = pd.concat([airways.links, *connections], ignore_index=True)
    note = f"The airways are generated: a lattice of {len(airways.waypoints):,} waypoints, {spacing:g} NM apart."
    return airways.waypoints.assign(provenance=GENERATED), links.assign(provenance=GENERATED), [note]


def _given(
    airports: pd.DataFrame, arcs: np.ndarray, segments: Sequence[Segment]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    airways, notes = Airways.of(segments, airports["airport"].tolist()), []
    if (count := len(airways.waypoints)) > _KEPT_WHOLE:
        near = near_arcs(*airways.waypoints[["lat", "lon"]].to_numpy().T, arcs=arcs, reach_nm=_KEPT_WITHIN_NM)  # type: ignore[misc]
        airways = airways.only(airways.waypoints["waypoint"][near])
        notes.append(f"{len(airways.waypoints):,} of {count:,} waypoints are near the traffic and were kept.")
    connections = (
        airport_links(airports, airways, _USUAL_CONNECTION_NM, FARTHEST_CONNECTION_NM) if len(airways.links) else []
    )
    if not len(connections):
        raise InputError(f"no airport of the schedule is within {FARTHEST_CONNECTION_NM} NM of the airways.")
    links = [airways.links.assign(provenance=GIVEN), pd.DataFrame(connections).assign(provenance=GENERATED)]
    notes.append(f"{len(connections):,} links between the airports and the airways are generated.")
    return airways.waypoints.assign(provenance=GIVEN), pd.concat(links, ignore_index=True), notes
