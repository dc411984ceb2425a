"""A network for a schedule, from a user's airways and sectors. What they lack is generated, and labelled so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import quoted
from atfm_core.files.skipping import PassedOver
from atfm_core.files.sources import Source
from atfm_core.importing.airspace.airway_files import read_airways
from atfm_core.importing.airspace.connections import airport_links, direct_links
from atfm_core.importing.airspace.lattice import lattice, near_arcs
from atfm_core.importing.airspace.levels import given_level
from atfm_core.importing.airspace.sector_files import Sectors, read_sectors
from atfm_core.importing.airspace.segments import Airways, Segment
from atfm_core.importing.airspace.taxi_times import with_taxi_times
from atfm_core.importing.schedule.airports import ENDS
from atfm_core.importing.schedule.rows import ScheduleRows
from atfm_core.importing.schedule.world import Airport
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import directed_links, reachable_airports

GENERATED, GIVEN = "generated", "given"  # in the column `provenance`
LEAST_SHARE_OF_PEAK, MOST_SHARE_OF_PEAK = 0.3, 3
_USUAL_CONNECTION_NM, _FARTHEST_CONNECTION_NM = 60, 250
_LONGEST_DIRECT_NM = 120
_KEPT_WHOLE = 2000  # waypoints, or segments. A larger file is cut to what the flights can use
_KEPT_WITHIN_NM = 300  # of a flight's great circle: a first, rough cut


@dataclass(frozen=True)
class AirspaceChoices:
    """Where the flights fly: on a scenario's network, or else among airways and sectors that may each be missing."""

    network: Scenario | None = None
    airways: Sequence[Source] = ()
    sectors: Source | None = None
    default_aircraft: str | None = None
    encoding: str | None = None
    share_of_peak: float | None = None  # how tight the generated capacities are
    level: float | str | None = None  # at which stacked sectors are cut: a flight level, or in feet

    def __post_init__(self) -> None:
        if self.network and (self.airways or self.sectors):
            raise InputError("give either a network, or airways and sectors, but not both.")
        if self.share_of_peak is not None:
            if self.network:
                raise InputError("a network keeps its own capacities, so none is set as a share of the filed peak.")
            if not LEAST_SHARE_OF_PEAK <= self.share_of_peak <= MOST_SHARE_OF_PEAK:
                raise InputError(
                    f"the share of the filed peak must be from {LEAST_SHARE_OF_PEAK} to {MOST_SHARE_OF_PEAK}, "
                    f"such as 0.9 for 90%, not {quoted(self.share_of_peak)}."
                )


@dataclass(frozen=True, eq=False)
class Airspace:
    """What is new beside the tables of `AirspaceChoices.network`. With such a network, nothing is."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # airports, waypoints and links
    sectors: Sectors | None = None  # the user's
    is_to_be_trimmed: bool = False  # to what the flights can use. A user's small network is kept whole
    notes: list[str] = field(default_factory=list)


def build_airspace(rows: ScheduleRows, known: Mapping[str, Airport], choices: AirspaceChoices) -> Airspace:
    """The airways that the flights need. Those that they give no route are left out."""
    level = None if choices.level is None else given_level(choices.level)
    idle = level is not None and not choices.sectors
    notes: list[str] = [PassedOver("The level had no effect: it chooses among the sectors of a file.")] if idle else []
    if choices.network:
        _leave_out_unroutable(rows, choices.network.airports, choices.network.links)
        return Airspace(notes=notes)
    segments, about_files = read_airways(choices.airways, choices.encoding) if choices.airways else ([], [])
    given = read_sectors(choices.sectors, choices.encoding, level) if choices.sectors else None

    pairs = rows.resolved.groupby(list(ENDS), as_index=False).size()
    used = sorted({*pairs["origin"], *pairs["destination"]})
    airports = pd.DataFrame([known[name] for name in used], columns=list(Airport._fields))
    places = airports.set_index("airport")[["lat", "lon"]]
    arcs = np.hstack([places.loc[pairs[end]].to_numpy(float) for end in ENDS])
    waypoints, links, about_airways = (
        _given_airways(airports, arcs, segments) if segments else _generated_airways(airports, pairs, arcs)
    )
    _leave_out_unroutable(rows, airports, links)
    airports, about_taxiing = with_taxi_times(airports, rows)
    tables = {"airports": airports, "waypoints": waypoints, "links": links}
    notes = [*notes, *about_files, *(given.notes if given else ()), *about_airways, about_taxiing]
    return Airspace(tables, given, not segments or len(segments) > _KEPT_WHOLE, notes)


def _generated_airways(
    airports: pd.DataFrame, pairs: pd.DataFrame, arcs: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    segments, spacings = lattice(arcs, pairs["size"].to_numpy())
    airways = Airways.of(segments, airports["airport"].tolist())
    connections = [airport_links(airports, airways, None, np.inf), direct_links(pairs, arcs, _LONGEST_DIRECT_NM)]
    links = pd.concat([airways.links, *connections], ignore_index=True)
    note = f"The airways are generated, with waypoints {spacings.min():g} NM apart where the traffic is densest."
    return airways.waypoints.assign(provenance=GENERATED), links.assign(provenance=GENERATED), [note]


def _given_airways(
    airports: pd.DataFrame, arcs: np.ndarray, segments: Sequence[Segment]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    airways = Airways.of(segments, airports["airport"].tolist())
    if len(airways.waypoints) > _KEPT_WHOLE:
        near = near_arcs(*airways.waypoints[["lat", "lon"]].to_numpy().T, arcs=arcs, reach_nm=_KEPT_WITHIN_NM)  # type: ignore[misc]
        airways = airways.only(airways.waypoints["waypoint"][near])
    connections = (
        airport_links(airports, airways, _USUAL_CONNECTION_NM, _FARTHEST_CONNECTION_NM) if len(airways.links) else []
    )
    if not len(connections):
        raise InputError(f"no airport of the schedule is within {_FARTHEST_CONNECTION_NM} NM of the airways.")
    links = [airways.links.assign(provenance=GIVEN), pd.DataFrame(connections).assign(provenance=GENERATED)]
    notes = ["The links between the airports and the airways are generated."]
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
