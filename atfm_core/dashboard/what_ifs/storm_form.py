"""Placing a storm, on the Map page or in its form, and seeing what it would close."""

import streamlit as st

from atfm_core.common.errors import InputError
from atfm_core.common.geography import distance_nm
from atfm_core.common.wording import counted, first_few, listed
from atfm_core.dashboard.entries import entry
from atfm_core.dashboard.map.maps import storm_map
from atfm_core.dashboard.map.spot import Place, Spot, choose, chosen, spot_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.what_ifs.inputs import Builder, PeriodInputs, filed_day, previewing
from atfm_core.dashboard.widgets import literal
from atfm_core.model.problem import Problem
from atfm_core.reporting.place_names import place_names
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.effects import storm_effect
from atfm_core.studies.what_ifs.kinds import Storm

_MAP_HEIGHT = 330


def storm_form(session: Session, scenario: Scenario) -> Builder:
    storm = storm_inputs(session, scenario)
    if storm and session.briefing:
        storm_map(session.briefing, storm, _MAP_HEIGHT, move_storm)
    return lambda title: named(storm, scenario, title)


def move_storm(spot: Spot) -> None:
    """It keeps its period, wherever the map's clock stands."""
    earlier = chosen()
    choose(spot._replace(time=earlier and earlier.time))


def named(storm: Storm | None, scenario: Scenario, title: str = "") -> Storm:
    if not storm:
        raise InputError("Choose a period in which flights fly.")
    if not storm.covered(filed_day(scenario).problem.network):
        raise InputError("That circle covers no link, waypoint or airport.")
    return storm.model_copy(update={"name": title or storm.name})


def storm_inputs(session: Session, scenario: Scenario) -> Storm | None:
    """At the chosen spot. None if its period is outside the day."""
    day = filed_day(scenario)
    with st.container(horizontal=True, wrap=False):
        lat, lon, where = _centre(session, scenario)
        radius = st.number_input(
            "Radius (NM)", 1.0, 3000.0, step=10.0, format="%g", width=130, **entry("storm-radius", 40.0)
        )
    period = PeriodInputs(session, scenario, "storm")
    with previewing():
        storm = Storm(name=f"Storm {where}, {period}", lat=lat, lon=lon, radius_nm=radius, **period.in_utc())
        effect = storm_effect(day, storm)
        closed = [
            counted(count, noun) for count, noun in ((effect.links, "link"), (effect.waypoints, "waypoint")) if count
        ]
        if effect.airports:
            closed.append(f"{counted(len(effect.airports), 'airport')} ({literal(first_few(effect.airports, 4))})")
        met = f"**{counted(effect.flights, 'flight')}** would meet it as filed."
        st.markdown(f"Capacity and limit fall to **0** at {listed(closed)}. {met}" if closed else "It covers nothing.")
        return storm
    return None


def _centre(session: Session, scenario: Scenario) -> tuple[float, float, str]:
    """(lat, lon, where in words). The list is the keyboard's way to a spot."""
    problem = filed_day(scenario).problem
    network, busiest = problem.network, scenario.flights["origin"].value_counts().index
    places = [Place("airport", code) for code in dict.fromkeys([*busiest, *network.points[network.waypoints :]])]
    places += [Place("waypoint", name) for name in network.points[: network.waypoints]]
    spot = chosen() or spot_of(problem, places[0])
    place = spot.place if spot.place and spot.place.kind in ("airport", "waypoint") else None
    by_words = {each.words(problem): each for each in places}

    def take(words: str | None) -> None:
        if words:
            move_storm(spot_of(problem, by_words[words]))

    st.selectbox(
        "Centred on",
        list(by_words),
        places.index(place) if place else None,
        placeholder=f"{abs(spot.lat):.1f}°{'NS'[spot.lat < 0]} {abs(spot.lon):.1f}°{'EW'[spot.lon < 0]}",
        **session.controls.bind("storm-centre", place and place.words(problem), take),
    )
    if place:
        spot = spot_of(problem, place)
        return spot.lat, spot.lon, f"at {_short_name(problem, place)}"
    airports = slice(network.waypoints, None)
    nearest = distance_nm(spot.lat, spot.lon, network.lat[airports], network.lon[airports]).argmin()
    return spot.lat, spot.lon, f"near {_short_name(problem, Place('airport', network.points[airports][nearest]))}"


def _short_name(problem: Problem, place: Place) -> str:
    return place_names(problem).city(place.name) if place.kind == "airport" else place.name
