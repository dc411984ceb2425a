"""The map as a Plotly figure, for pictures and reports, and as GeoJSON. Neither needs WebGL or a network."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
import shapely.affinity

from atfm_core.charts import style
from atfm_core.charts.geometry import Frame, land, mercator
from atfm_core.charts.map_events import map_events
from atfm_core.charts.map_scene import Moved, Scene
from atfm_core.charts.map_trouble import CLEAR, FULL, OVER
from atfm_core.charts.style import Chart
from atfm_core.files.times import TIME_FORMAT

_SEA, _LAND, _COAST, _INK = "#dfeaf2", "#fbfaf6", "#b3c2cd", "#2d343e"
_MOST_LINKS, _MOST_LABELS, _MOST_SECTOR_LABELS = 2000, 20, 10


def _paths(paths: Iterable[Any], name: str = "", **trace: Any) -> go.Scatter:
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))], float).reshape(-1, 2)
    trace = {"mode": "lines", "hoverinfo": "skip", "showlegend": bool(name)} | trace
    return go.Scatter(x=points[:, 0], y=mercator(points[:, 1]).round(3), name=name, **trace)


def _flows(table: pd.DataFrame, colour: str, busiest: float, name: str, dash: str = "solid") -> list[go.Scatter]:
    table = table.nlargest(_MOST_LINKS, "flights")
    groups = table.groupby((1 + 5 * (table["flights"] / max(busiest, 10)) ** 0.7).round())
    return [
        _paths(
            links[["source", "target"]].to_numpy(),
            "" if position else name,
            line={"color": colour, "width": 0.7 * width, "dash": dash},
        )
        for position, (width, links) in enumerate(groups)
    ]


def _sector_shapes(sectors: pd.DataFrame) -> list[go.Scatter]:
    hatching = {"shape": "/", "fgcolor": style.OVERLOAD, "bgcolor": style.faded(style.OVERLOAD, 0.15), "solidity": 0.1}
    looks: dict[int, dict[str, Any]] = {
        CLEAR: {"name": "Sector", "line_color": style.FILED},
        FULL: {"name": "Full", "line_color": style.LIMIT, "fill": "toself", "fillcolor": style.faded(style.LIMIT, 0.2)},
        OVER: {"name": "Over its limit", "line_color": style.OVERLOAD, "fill": "toself", "fillpattern": hatching},
    }
    return [
        _paths([ring for rings in alike["rings"] for ring in rings], line_width=1, **looks[state])
        for state, alike in sectors.groupby("state")
    ]


def _event_marks(scene: Scene) -> list[go.Scatter]:
    network, paths, points = scene.briefing.problem.network, [], []
    for event in map_events(scene):
        links = event.places.links
        paths += [event.ring] if event.ring else []
        paths += scene.positions[np.column_stack([network.tail[links], network.head[links]])].tolist()
        paths += [ring for sector in event.places.sectors for ring in scene.sector_rings[sector]]
        points += scene.positions[event.places.points].tolist()
    line = {"color": _INK, "width": 1.5, "dash": "dot"}
    squares = {"symbol": "square-open", "size": 13, "color": _INK}
    return [
        *([_paths(paths, "Event", line=line)] if paths else []),
        *([_paths([points], "Event or measure here", mode="markers", marker=squares)] if points else []),
    ]


def _labelled(airports: pd.DataFrame, frame: Frame) -> pd.Series:
    """By row: the cities of the busiest airports whose labels keep clear of one another."""
    kept: list[int] = []
    clearance = max(frame.east - frame.west, 1.7 * (frame.north - frame.south)) * np.array([0.1, 0.025])
    for row, position in airports.query("movements > 0").sort_values("movements", ascending=False)["position"].items():
        if all((np.abs(np.subtract(position, airports["position"][other])) > clearance).any() for other in kept):
            kept.append(row)
        if len(kept) == _MOST_LABELS:
            break
    return airports.loc[kept, "city"]


def still_map(scene: Scene, moved: Moved | None = None, title: str = "Map") -> Chart:
    """`moved` are the links that rerouted flights take up and leave."""
    frame, traffic, sectors, airports = scene.frame, scene.traffic(), scene.sectors(), scene.airports()
    busiest = traffic["flights"].max() if len(traffic) else 1
    coast = {"color": _COAST, "width": 0.5}
    figure = go.Figure(_paths(land(frame, frame.size / 1500), fill="toself", fillcolor=_LAND, line=coast))
    figure.add_traces(_sector_shapes(sectors))
    colour = style.faded(style.FILED if scene.filed else style.PLAN, 0.25 if moved else 0.7)
    figure.add_traces(_flows(traffic, colour, busiest, "Flights (wider is more)"))
    if moved:
        figure.add_traces(_flows(moved[1], style.FILED, busiest, "Moved off", "dash"))
        figure.add_traces(_flows(moved[0], style.REROUTE, busiest, "Moved onto"))
    figure.add_traces(_event_marks(scene))

    labels = _labelled(airports, frame).map(style.plain).reindex(airports.index, fill_value="")
    dots = {"color": "white", "size": np.where(labels == "", 4, 7), "line": {"color": _INK, "width": 1}}
    names = {"text": labels, "textposition": "top center", "textfont": {"size": 11, "color": _INK}}
    figure.add_trace(_paths([airports["position"]], mode="markers+text", marker=dots, **names))
    drawn = sectors[sectors["rings"].map(len) > 0]
    if len(drawn) > _MOST_SECTOR_LABELS:
        pressed = drawn.assign(excess=drawn["load"] - drawn["limit"])[drawn["state"] > CLEAR]
        drawn = pressed.nlargest(_MOST_SECTOR_LABELS, "excess")
    for row in drawn.itertuples():
        lon, lat = scene.clear_spot(max(row.rings, key=len))
        text = f"<b>{style.plain(row.name)}</b><br>{row.load:g} of {row.limit:g}"
        figure.add_annotation(x=lon, y=float(mercator(lat)), text=text, showarrow=False, font=names["textfont"])

    style.laid_out(figure, None, None, 520).update_layout(plot_bgcolor=_SEA)
    room = 0.04 * frame.size  # for the names at the edge
    figure.update_xaxes(visible=False, range=[frame.west - room, frame.east + room])
    figure.update_yaxes(visible=False, range=mercator([frame.south, frame.north]).tolist(), scaleanchor="x")
    return Chart(title, figure, traffic[["name", "flights"]].rename(columns={"name": "link"}).iloc[::-1])


def map_geojson(scene: Scene) -> bytes:
    """Sectors, airports, links with their volumes, and each flown flight's trajectory. `layer` tells which."""
    result, features = scene.result, []

    def add(layer: str, shape: shapely.Geometry, **properties: Any) -> None:
        features.append(
            {"type": "Feature", "properties": {"layer": layer, **properties}, "geometry": _cut_at_180(shape)}
        )

    for row in scene.sectors().itertuples():
        if row.rings:
            add(
                "sector",
                shapely.MultiPolygon([shapely.Polygon(ring) for ring in row.rings]),
                name=row.name,
                load=row.load,
                limit=row.limit,
            )
    for row in scene.airports().itertuples():
        add("airport", shapely.Point(row.position), name=row.name, movements=row.movements)
    for row in scene.traffic().itertuples():
        add("link", shapely.LineString([row.source, row.target]), name=row.name, flights=row.flights)
    schedule = result.schedule.set_index("flight").loc[result.scenario.flights["flight"]]
    for flight, legs in scene.legs.groupby("flight"):
        row, points = schedule.iloc[flight], [legs["tail"].iloc[0], *legs["head"]]
        times = {end: f"{row[end]:{TIME_FORMAT}}" for end in ("departure", "arrival")}
        add(
            "flight",
            shapely.LineString(scene.positions[points]),
            name=row.name,
            route=row["route"],
            departure_delay_minutes=row["departure_delay_minutes"],
            **times,
            zone="UTC",
        )
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()


def _cut_at_180(shape: shapely.Geometry) -> dict[str, Any]:
    """GeoJSON keeps longitudes within ±180, and so splits what crosses the antimeridian."""
    west, _, east, _ = shape.bounds
    if west < -180 or east > 180:
        parts = []
        for centre in (-360, 0, 360):
            piece = shapely.make_valid(shape).intersection(shapely.box(centre - 180, -90, centre + 180, 90))
            parts += [] if piece.is_empty else [shapely.affinity.translate(piece, -centre)]
        shape = shapely.union_all(parts)
    return shapely.geometry.mapping(shape)
