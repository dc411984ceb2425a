"""The map from the side, in pydeck: each sector as high as its load against its limit, and flows as arcs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pydeck
import shapely

from atfm_core.charts.geometry import Frame, Ring, land, mercator
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.map_trouble import CLEAR, FULL, OVER, sector_days, sector_slots
from atfm_core.charts.style import rgba
from atfm_core.common.wording import counted
from atfm_core.reporting.place_names import place_names

MOST_ARCS = 80
HIGHEST = 4.0  # in limits. A closed sector with a flight in it would have no top.
_LIMIT_HEIGHT = 0.05  # of the frame's size
_METRES_A_DEGREE = 111_000
_PITCH, _BEARING = 48, -8
_NAMED_AIRPORTS = 12
_VERDICTS = {CLEAR: "", FULL: "Full: ", OVER: "Over its limit: "}
_ON_TOP = {"depthCompare": "always", "depthWriteEnabled": False}
_MATTE = {"ambient": 0.8, "diffuse": 0.35, "shininess": 1, "specularColor": [0, 0, 0]}


@dataclass(frozen=True)
class Look:
    """The room for the map, in pixels, and its colours by the names in the canvas map's `palette.js`."""

    width: int
    height: int
    palette: dict[str, str]

    def colour(self, name: str, opacity: float = 1.0) -> list[int]:
        return rgba(self.palette[name][:7], opacity)


def tilted_map(scene: Scene, minute: int | None, look: Look) -> pydeck.Deck:
    """At that minute of the plan's timeline; or with None, the whole day, with each sector at its most pressed."""
    layers = [
        *_ground(scene, look),
        *_sectors(scene, minute, look),
        _arcs(scene, minute, look),
        *_airports(scene, look),
    ]
    style = {
        "background": look.palette["paper"],
        "color": look.palette["ink"],
        "border": f"1px solid {look.palette['coast']}",
        "borderRadius": "6px",
        "fontSize": "13px",
        "padding": "5px 9px",
        "maxWidth": "290px",
    }
    return pydeck.Deck(
        layers,
        initial_view_state=_view_of(scene.frame, look),
        map_provider=None,  # or tiles would be fetched
        tooltip={"text": "{words}", "style": style},
    )


def raised_sectors(scene: Scene, minute: int | None) -> pd.DataFrame:
    """A row for each sector, with its `height` in limits. One without a limit lies flat."""
    if minute is None:
        sectors = sector_days(scene.result)
    else:
        load, limit, state = sector_slots(scene.result)
        slot = min(minute // scene.briefing.problem.timeline.slot_minutes, load.shape[1] - 1)
        names = scene.result.scenario.sectors["sector"]
        sectors = pd.DataFrame({"name": names, "load": load[:, slot], "limit": limit[:, slot], "state": state[:, slot]})
    return sectors.assign(height=(sectors["load"] / sectors["limit"].clip(lower=1e-9)).clip(upper=HIGHEST))


def flows(scene: Scene, minute: int | None) -> pd.DataFrame:
    """By origin and destination, the flights in the air at that minute, or in the day: `filed` and `planned`."""
    briefing, counts = scene.briefing, {}
    for name, legs in (("filed", scene.chosen(briefing.filed_legs)), ("planned", scene.chosen(briefing.legs))):
        flying = legs if minute is None else legs[(legs["enters"] <= minute) & (minute < legs["leaves"])]
        flights = briefing.result.scenario.flights.iloc[flying["flight"].unique()]
        counts[name] = flights.groupby(["origin", "destination"]).size()
    return pd.DataFrame(counts).fillna(0).astype(int).reset_index()


def _view_of(frame: Frame, look: Look) -> pydeck.ViewState:
    across, up = frame.east - frame.west, float(mercator(frame.north) - mercator(frame.south))
    pixels_a_degree = min(0.82 * look.width / across, 1.02 * look.height / up)
    return pydeck.ViewState(
        longitude=frame.centre_lon,
        latitude=frame.south + 0.47 * (frame.north - frame.south),
        zoom=round(float(np.log2(pixels_a_degree * 360 / 512)), 2),  # the world is 512 pixels wide at zoom 0
        pitch=_PITCH,
        bearing=_BEARING,
    )


def _layer(kind: str, name: str, rows: list[dict[str, Any]], **properties: Any) -> pydeck.Layer:
    """With the same id each time, so that the browser changes the layer and does not build another."""
    return pydeck.Layer(kind, rows, id=name, **properties)


def _as_text(words: str) -> str:
    """deck.gl would run a string that begins with "@@" as an expression."""
    return f"\u2060{words}" if words.startswith("@@") else words


def _ground(scene: Scene, look: Look) -> list[pydeck.Layer]:
    whole = scene.whole_frame
    west, east = whole.centre_lon - 180, whole.centre_lon + 180
    sea = [{"ring": [[west, -85], [east, -85], [east, 85], [west, 85]]}]
    coasts = [{"ring": ring} for ring in land(whole, scene.frame.size / 600)]
    flat = {"get_polygon": "ring", "parameters": _ON_TOP}
    return [
        _layer("SolidPolygonLayer", "sea", sea, get_fill_color=look.colour("sea"), **flat),
        _layer(
            "PolygonLayer",
            "land",
            coasts,
            get_fill_color=look.colour("land"),
            get_line_color=look.colour("coast"),
            line_width_min_pixels=0.7,
            **flat,
        ),
    ]


@lru_cache(4096)
def _footprints(ring: tuple[tuple[float, ...], ...], gap: float) -> list[Ring]:
    """A little inside the outline, so that neighbours stand apart."""
    whole = shapely.make_valid(shapely.Polygon(ring)).buffer(0)
    inner = whole.buffer(-gap, join_style="mitre")
    parts = shapely.get_parts((whole if inner.is_empty else inner).simplify(gap / 2))
    return [shapely.get_coordinates(part.exterior).round(3).tolist() for part in parts if not part.is_empty]


def _sectors(scene: Scene, minute: int | None, look: Look) -> list[pydeck.Layer]:
    names, at_limit = place_names(scene.briefing.problem), round(_LIMIT_HEIGHT * scene.frame.size * _METRES_A_DEGREE)
    blocks, limits = [], []
    for sector, rings in zip(raised_sectors(scene, minute).itertuples(), scene.sector_rings, strict=True):
        has_limit = np.isfinite(sector.limit)
        against = f"limit {round(sector.limit, 1):g}" if has_limit else "no limit"
        words = f"{names.sector(sector.name)}\n{_VERDICTS[sector.state]}load {round(sector.load, 1):g}, {against}"
        colour = {
            CLEAR: look.colour("block", 0.1 + 0.35 * min(sector.height, 1)),
            FULL: look.colour("full", 0.42),
            OVER: look.colour("over", 0.42),
        }[sector.state]
        block = {
            "height": round(sector.height * at_limit),
            "colour": colour,
            "edge": [*colour[:3], 170],
            "words": _as_text(words),
        }
        for ring in rings:
            for footprint in _footprints(tuple(map(tuple, ring)), scene.frame.size / 500):
                blocks.append(block | {"ring": footprint})
                if sector.state != CLEAR:
                    limits.append({"path": [[*corner, at_limit] for corner in footprint]})
    return [
        _layer(
            "SolidPolygonLayer",
            "sectors",
            sorted(blocks, key=lambda block: block["height"]),  # a clear block hides what is drawn behind it later
            get_polygon="ring",
            get_elevation="height",
            get_fill_color="colour",
            get_line_color="edge",
            extruded=True,
            wireframe=True,
            material=_MATTE,
            pickable=True,
        ),
        _layer(
            "PathLayer",
            "limits",
            limits,
            get_path="path",
            get_color=look.colour("ink", 0.9),
            width_min_pixels=1.5,
            billboard=True,
        ),
    ]


def _arcs(scene: Scene, minute: int | None, look: Look) -> pydeck.Layer:
    problem, side = scene.briefing.problem, "filed" if scene.filed else "planned"
    table, names = flows(scene, minute), place_names(problem)
    busiest, when = table[table[side] > 0].nlargest(MOST_ARCS, side), "in the day" if minute is None else "in the air"
    codes = problem.scenario.airports["airport"]
    positions = dict(zip(codes, scene.positions[problem.network.waypoints :].tolist(), strict=True))
    most = max(table["filed"].to_numpy().max(initial=0), table["planned"].to_numpy().max(initial=0), 6)
    arcs = [
        {
            "source": positions[flow.origin],
            "target": positions[flow.destination],
            "width": round(0.7 + 2 * getattr(flow, side) / most, 2),
            "words": _as_text(
                f"{names.city(flow.origin)} → {names.city(flow.destination)}\n"
                f"{counted(flow.filed, 'flight')} {when} as filed, {flow.planned:,} as planned"
            ),
        }
        for flow in busiest[::-1].itertuples()
    ]
    colour = "faint" if scene.result.method == "as-filed" else "planned"
    return _layer(
        "ArcLayer",
        "flows",
        arcs,
        get_source_position="source",
        get_target_position="target",
        get_source_color=look.colour(colour, 0.3),
        get_target_color=look.colour(colour, 0.85),
        get_width="width",
        get_height=0.3,
        get_tilt=8,  # parts the two directions of a pair
        parameters=_ON_TOP,
        pickable=True,
    )


def _airports(scene: Scene, look: Look) -> list[pydeck.Layer]:
    problem, names = scene.briefing.problem, place_names(scene.briefing.problem)
    codes, positions = problem.scenario.airports["airport"].tolist(), scene.positions[problem.network.waypoints :]
    used = [number for number in np.argsort(-scene.movements, kind="stable") if scene.movements[number]]
    named: list[int] = []
    for number in used:
        apart = np.abs(positions[named] - positions[number]) > scene.frame.size * np.array([0.1, 0.045])
        if len(named) < _NAMED_AIRPORTS and apart.any(axis=1).all():
            named.append(number)
    dots = [{"at": positions[each].tolist(), "words": _as_text(names.airport(codes[each]))} for each in used]
    labels = [{"at": positions[each].tolist(), "city": _as_text(names.city(codes[each]))} for each in named]
    shared = {"get_position": "at", "parameters": _ON_TOP}
    return [
        _layer(
            "ScatterplotLayer",
            "airports",
            dots,
            get_fill_color=look.colour("ink", 0.7),
            radius_min_pixels=1.5,
            pickable=True,
            **shared,
        ),
        _layer(
            "TextLayer",
            "cities",
            labels,
            get_text="city",
            get_size=12,
            get_color=look.colour("ink"),
            get_pixel_offset=[0, 13],
            character_set=pydeck.types.String("auto"),
            font_family=pydeck.types.String("sans-serif"),
            font_settings={"fontSize": 24},
            background=True,
            background_padding=[3, 1],
            get_background_color=look.colour("paper", 0.75),
            **shared,
        ),
    ]
