"""Fitting the airspace to the flights as filed: which airways are kept, where sectors lie, and their capacities."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, first_few, listed
from atfm_core.files.skipping import Doubt
from atfm_core.importing.airspace.building import GENERATED, GIVEN, Airspace
from atfm_core.importing.airspace.capacities import airport_rates, airway_capacities, sector_capacities
from atfm_core.importing.airspace.connections import ends_of, midpoints_of
from atfm_core.importing.airspace.cutting import FEWEST_AIRCRAFT, cut_sectors
from atfm_core.importing.airspace.sector_files import Sectors
from atfm_core.importing.airspace.sector_names import centre_of, name_sectors
from atfm_core.importing.airspace.sectors import sectors_at
from atfm_core.importing.airspace.traffic import Traffic, filed_loads, usable_rows
from atfm_core.model.problem import Problem
from atfm_core.scenario.outlines import Outlines
from atfm_core.scenario.reading import blank_scenario
from atfm_core.scenario.scenario import Scenario

_MOST_NAMED = 5
_MOST_UNCOVERED = 0.5  # of the flying time: oceans and neighbours explain less


@dataclass(frozen=True, eq=False)
class FittedAirspace:
    tables: dict[str, pd.DataFrame]  # airports, waypoints, links and sectors, typed as a scenario's are
    outlines: Outlines
    notes: list[str]  # what was generated


def fitted_to_traffic(problem: Problem, airspace: Airspace, share_of_peak: float) -> FittedAirspace:
    """`problem` has the airways of `airspace`, and no sectors yet.

    Its tables stay valid: they only gain figures and sectors, and lose what no flight can use.
    """
    scenario, loads = problem.scenario, filed_loads(problem)
    traffic, arcs = Traffic.of(loads), ends_of(scenario.links, scenario.airports, scenario.waypoints)
    is_kept = usable_rows(problem) if airspace.is_to_be_trimmed else np.ones(len(arcs), bool)
    link_capacity, waypoint_capacity = airway_capacities(loads)
    links = scenario.links.assign(capacity=link_capacity)
    waypoints = scenario.waypoints.assign(capacity=waypoint_capacity)

    given = airspace.sectors
    if given:
        links["sector"], sectors, outlines, notes = _given_sectors(given, midpoints_of(arcs), is_kept)
        notes += _uncovered_traffic(links["sector"].to_numpy(), traffic)
    else:
        links["sector"], sectors, outlines, notes = _generated_sectors(scenario, arcs, is_kept, traffic)
    capacities = sector_capacities(links["sector"], traffic, share_of_peak, are_of_one_size=not given)
    capacities |= given.capacities if given else {}
    sectors["capacity"] = [capacities.get(name, FEWEST_AIRCRAFT) for name in sectors["sector"]]
    airports = scenario.airports.assign(**airport_rates(loads, share_of_peak))
    airports["provenance"] = np.where(airports["departures_per_hour"].notna(), f"rates {GENERATED}", "")

    links = links[is_kept]
    if not is_kept.all():
        waypoints = waypoints[waypoints["waypoint"].isin({*links["from"], *links["to"]})]
        notes.insert(0, f"The flights can use {len(links):,} links and {len(waypoints):,} waypoints, which were kept.")
    tables = {
        "airports": airports,
        "waypoints": waypoints.reset_index(drop=True),
        "links": links.astype({"sector": "str"}).reset_index(drop=True),
        "sectors": blank_scenario().with_tables(sectors=sectors).sectors,
    }
    notes += _about_capacities(tables, _movements(scenario), share_of_peak)
    return FittedAirspace(tables, outlines, notes)


SectorLayer = tuple[np.ndarray, pd.DataFrame, Outlines, list[str]]  # each link's sector, the table, outlines, notes


def _given_sectors(given: Sectors, midpoints: np.ndarray, is_kept: np.ndarray) -> SectorLayer:
    sector_of_link, notes = np.full(len(midpoints), "", object), []
    lat, lon = midpoints[is_kept].T
    sector_of_link[is_kept] = sectors_at(given.outlines, lat, lon)
    if (outside := int((sector_of_link[is_kept] == "").sum())) == len(lat):
        raise InputError("no link lies in any of the sector outlines. Are latitude and longitude the right way round?")
    if outside:
        notes.append(f"{outside:,} of {len(lat):,} links lie outside every sector.")
    holds = {name: sectors_at({name: outline}, lat, lon) != "" for name, outline in given.outlines.items()}
    outlines = {name: outline for name, outline in given.outlines.items() if holds[name].any()}
    is_shared = np.sum([holds[name] for name in outlines], axis=0) > 1
    if overlapping := [name for name in outlines if (holds[name] & is_shared).any()]:
        notes.append(
            f"Outlines overlap at {counted(is_shared.sum(), 'link')}, and the smallest takes each: "
            f"{first_few(overlapping, _MOST_NAMED)}. If they are stacked, give each its floor and ceiling."
        )
    if away := [name for name in given.outlines if name not in outlines]:
        notes.append(f"No airway that the flights can use lies in {first_few(away, _MOST_NAMED)}, so each is left out.")
    provenance = [GIVEN if name in given.capacities else f"capacity {GENERATED}" for name in outlines]
    titles = [given.titles.get(name, "") for name in outlines]
    table = pd.DataFrame({"sector": list(outlines), "name": titles, "provenance": provenance})
    return sector_of_link, table, outlines, notes


def _uncovered_traffic(sector_of_link: np.ndarray, traffic: Traffic) -> list[str]:
    minutes = traffic.leaves - traffic.enters
    share = minutes[sector_of_link[traffic.link] == ""].sum() / max(minutes.sum(), 1)
    template = (
        "{share:.0%} of the flying time is in no sector, where no sector's capacity limits it. "
        "Do the outlines cover these flights, at this level?"
    )
    return [Doubt(template, share=share)] if share > _MOST_UNCOVERED else []


def _generated_sectors(scenario: Scenario, arcs: np.ndarray, is_kept: np.ndarray, traffic: Traffic) -> SectorLayer:
    midpoints = midpoints_of(arcs)
    cells = cut_sectors(arcs, midpoints, np.flatnonzero(is_kept), traffic)
    centres = [centre_of(midpoints[np.append(cell.links, cell.traffic.link)]) for cell in cells]
    table = name_sectors(centres, scenario.airports, _movements(scenario).to_numpy()).assign(provenance=GENERATED)
    sector_of_link = np.full(len(arcs), "", object)
    for name, cell in zip(table["sector"], cells, strict=True):
        sector_of_link[cell.links] = name
    outlines = {name: cell.outline for name, cell in zip(table["sector"], cells, strict=True)}
    peak = max(cell.traffic.peak for cell in cells)
    note = f"The airspace is cut into {counted(len(cells), 'generated sector')}, with at most {peak:,} aircraft each."
    return sector_of_link, table.sort_values("sector"), outlines, [note]


def _movements(scenario: Scenario) -> pd.Series:
    counts = pd.concat([scenario.flights["origin"], scenario.flights["destination"]]).value_counts()
    return counts.reindex(scenario.airports["airport"], fill_value=0)


def _about_capacities(tables: Mapping[str, pd.DataFrame], movements: pd.Series, share_of_peak: float) -> Iterator[str]:
    """What was set from the filed peaks, and which real figures would change the plan most."""
    is_rated = tables["airports"]["departures_per_hour"].notna().to_numpy()
    sectors = tables["sectors"][tables["sectors"]["provenance"] != GIVEN]
    generated, wanted = [], []
    if is_rated.any():
        busiest = movements[is_rated].sort_values(ascending=False, kind="stable").index[:_MOST_NAMED]
        generated.append(f"the hourly rates of {counted(is_rated.sum(), 'busy airport')}")
        wanted.append(f"the hourly rates of {listed(busiest.tolist())}")
    if len(sectors):
        generated.append(f"the capacities of {counted(len(sectors), 'sector')}")
        wanted.append(
            "the sectors' outlines and capacities"
            if (sectors["provenance"] == GENERATED).any()
            else "the sectors' capacities"
        )
    if generated:
        yield f"Generated from the filed peaks, at {share_of_peak:.0%}: {listed(generated)}."
        yield f"Before you act on a plan, put in real figures: first {', then '.join(wanted)}."
