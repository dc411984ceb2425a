"""The interactive map. It brings its own coastlines and asks for no tiles."""

import base64
import json
from typing import Any

import numpy as np
import pandas as pd
import pydeck as pdk

from atfm_core.charts import style
from atfm_core.charts.geometry import land
from atfm_core.charts.map_scene import Moved, Scene

_USUAL_WIDTH_PIXELS = 850
_MOST_AIRPORT_LABELS = 16
_PLANE = '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"><path d="M32 2l5 8v14l25 16v7l-25-8v12l8 7v5l-13-4-13 4v-5l8-7V39L2 47v-7l25-16V10z"/></svg>'  # noqa: E501

# (share of the limit from which it holds, colour, opacity, words)
SECTOR_SHADES = (
    (0.0, style.OTHER_PLAN, 0.08, "Sector under 75% of its limit"),
    (0.75, style.LIMIT, 0.12, "75% or more"),
    (1.0, style.LIMIT, 0.26, "At its limit"),
    (1.0001, style.OVERLOAD, 0.42, "Over its limit"),
)


class _Deck(pdk.Deck):
    def to_json(self) -> str:
        """Without pydeck's indentation, which triples the size and forgoes json's fast encoder."""
        return json.dumps(self, default=pdk.bindings.json_tools.default_serialize, separators=(",", ":"))


def sector_shade(share: float) -> tuple[str, float]:
    return next((colour, opacity) for start, colour, opacity, _ in SECTOR_SHADES[::-1] if share >= start)


def line_widths(flights: pd.Series, busiest: float) -> pd.Series:
    return (1 + 6 * np.sqrt(flights / max(busiest, 10))).round(1)


def _layer(kind: str, name: str, table: pd.DataFrame, **properties: Any) -> pdk.Layer:
    """pydeck reads a bare string as an expression, so constant words are given in quotes."""
    return pdk.Layer(kind, table.to_dict("records"), id=name, pickable="tip" in table, **properties)


def lines(name: str, table: pd.DataFrame, colour: list[int], width: object) -> pdk.Layer:
    kept = table[[column for column in ("resource", "source", "target", "tip") if column in table]]
    return _layer(
        "LineLayer",
        name,
        kept.assign(width=width),
        get_source_position="source",
        get_target_position="target",
        get_color=colour,
        get_width="width",
        auto_highlight=True,
    )


def flow_lines(name: str, table: pd.DataFrame, colour: str, busiest: float, words: str) -> pdk.Layer:
    tips = [f"Link {link}: {count} {words}" for link, count in zip(table["name"], table["flights"], strict=True)]
    return lines(name, table.assign(tip=tips), style.rgba(colour, 0.8), line_widths(table["flights"], busiest))


def _labels(name: str, table: pd.DataFrame, size: int, offset: int) -> pdk.Layer:
    # The space keeps a name that starts with "@@" from being read as an expression.
    return _layer(
        "TextLayer",
        name,
        table[["position"]].assign(text=[f" {text} " for text in table["text"]]),
        get_position="position",
        get_text="text",
        get_size=size,
        get_color=[255, 255, 255],
        get_pixel_offset=[0, offset],
        background=True,
        get_background_color=[45, 52, 62, 205],
        font_family="'sans-serif'",
        character_set="'auto'",
    )


def ground_layers(scene: Scene) -> list[pdk.Layer]:
    coasts = pd.DataFrame({"ring": land(scene.frame)})
    return [
        _layer("SolidPolygonLayer", "land", coasts, get_polygon="ring", get_fill_color=style.rgba(style.FILED, 0.25)),
        lines("airways", scene.airways()[["source", "target"]], style.rgba(style.FILED, 0.35), 0.6),
    ]


def sector_layers(scene: Scene) -> tuple[pdk.Layer, pdk.Layer]:
    """The shaded outlines, and their labels."""
    sectors = scene.sectors()
    when = "at its fullest" if scene.minute is None else "now"
    sectors["text"] = [f"{row.name} {row.load}/{row.limit}" for row in sectors.itertuples()]
    sectors["tip"] = [
        f"Sector {row.name}: {row.load} aircraft {when}, limit {row.limit}" for row in sectors.itertuples()
    ]
    sectors["fill"] = [style.rgba(*sector_shade(share)) for share in sectors["share"]]
    shapes = _layer(
        "PolygonLayer",
        "sectors",
        sectors.explode("rings").dropna(subset="rings")[["resource", "rings", "fill", "tip"]],
        get_polygon="rings",
        get_fill_color="fill",
        get_line_color=style.rgba(style.FILED, 0.9),
        line_width_units="'pixels'",
        get_line_width=1,
    )
    drawn = sectors[sectors["rings"].map(len) > 0].nlargest(_MOST_AIRPORT_LABELS, "share")
    centres = [scene.clear_spot(max(rings, key=len)) for rings in drawn["rings"]]
    return shapes, _labels("sector-labels", drawn.assign(position=centres), 13, 0)


def labelled_airports(scene: Scene, airports: pd.DataFrame) -> pd.DataFrame:
    """The busiest airports whose labels keep clear of one another at the opening zoom."""
    frame = scene.frame
    kept: list[int] = []
    clearance = max(frame.east - frame.west, 1.7 * (frame.north - frame.south)) * np.array([0.06, 0.025])
    for row, position in airports.query("movements > 0").sort_values("movements", ascending=False)["position"].items():
        if all((np.abs(np.subtract(position, airports["position"][other])) > clearance).any() for other in kept):
            kept.append(row)
        if len(kept) == _MOST_AIRPORT_LABELS:
            break
    return airports.loc[kept]


def airport_layers(scene: Scene) -> list[pdk.Layer]:
    airports = scene.airports()
    airports["tip"] = [
        f"Airport {row.name} {row.full_name}: {row.movements} movements" for row in airports.itertuples()
    ]
    dots = _layer(
        "ScatterplotLayer",
        "airports",
        airports[["position", "tip"]],
        get_position="position",
        get_radius=4,
        radius_units="'pixels'",
        get_fill_color=[255, 255, 255],
        stroked=True,
        get_line_color=[45, 52, 62],
        line_width_min_pixels=1.5,
    )
    return [
        dots,
        _labels("airport-labels", labelled_airports(scene, airports).rename(columns={"name": "text"}), 11, -13),
    ]


def aircraft_layer(scene: Scene) -> pdk.Layer:
    aircraft = scene.aircraft()
    delays = aircraft["departure_delay_minutes"]
    table = aircraft[["position"]].assign(
        icon="plane",
        angle=-aircraft["heading"],
        colour=[style.rgba(style.OVERLOAD if delay > 0 else style.PLAN) for delay in delays],
        tip=[
            f"Flight {row.flight}, {row.origin} to {row.destination}: held {row.departure_delay_minutes:.0f} min"
            for row in aircraft.itertuples()
        ],
    )
    return _layer(
        "IconLayer",
        "aircraft",
        table,
        icon_atlas=f"'data:image/svg+xml;base64,{base64.b64encode(_PLANE.encode()).decode()}'",
        icon_mapping={"plane": {"x": 0, "y": 0, "width": 64, "height": 64, "mask": True}},
        get_icon="icon",
        get_position="position",
        get_angle="angle",
        get_color="colour",
        get_size=20,
    )


def event_layer(scene: Scene) -> pdk.Layer:
    marks = pd.DataFrame(scene.event_paths(), columns=["path", "tip"])
    return _layer(
        "PathLayer",
        "events",
        marks,
        get_path="path",
        get_color=style.rgba(style.OVERLOAD),
        get_width=2,
        width_units="'pixels'",
    )


def deck_of(scene: Scene, layers: list[pdk.Layer], height: int, width: int = _USUAL_WIDTH_PIXELS) -> pdk.Deck:
    frame = scene.frame
    view = pdk.ViewState(longitude=frame.centre_lon, latitude=frame.centre_lat, zoom=frame.zoom(width, height - 20))
    return _Deck(layers, initial_view_state=view, map_provider=None, tooltip={"text": "{tip}"})


def traffic_deck(scene: Scene, height: int, moved: Moved | None = None, width: int = _USUAL_WIDTH_PIXELS) -> pdk.Deck:
    traffic, (sectors, sector_labels) = scene.traffic(), sector_layers(scene)
    busiest = traffic["flights"].max() if len(traffic) else 1
    coasts, airways = ground_layers(scene)
    flows = flow_lines("links", traffic, style.PLAN, busiest, "flights in the day")
    layers = [coasts, sectors, airways, flows]
    if scene.flights is not None:
        flows.get_width = 3
    if (moved and scene.marked is None) or (scene.minute is not None and scene.flights is None):
        flows.get_color = style.rgba(style.PLAN, 0.22)
    if moved:
        taken, left = moved
        layers.append(flow_lines("left", left, style.FILED, busiest, "flights moved off it"))
        layers.append(flow_lines("taken", taken, style.REROUTE, busiest, "flights moved onto it"))
    return deck_of(
        scene,
        [*layers, event_layer(scene), *airport_layers(scene), sector_labels, aircraft_layer(scene)],
        height,
        width,
    )
