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
from atfm_core.charts.deck import SECTOR_SHADES, labelled_airports, line_widths, sector_shade
from atfm_core.charts.geometry import land, mercator
from atfm_core.charts.map_scene import Moved, Scene
from atfm_core.charts.style import Chart
from atfm_core.files.times import TIME_FORMAT


def _paths(paths: Iterable[Any], name: str = "", **trace: Any) -> go.Scatter:
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))], float).reshape(-1, 2)
    trace = {"mode": "lines", "hoverinfo": "skip", "showlegend": bool(name)} | trace
    return go.Scatter(x=points[:, 0], y=mercator(points[:, 1]).round(3), name=name, **trace)


def _flows(table: pd.DataFrame, colour: str, busiest: float, name: str) -> list[go.Scatter]:
    groups = table.groupby(line_widths(table["flights"], busiest).round())
    return [
        _paths(
            links[["source", "target"]].to_numpy(),
            "" if position else name,
            line={"color": colour, "width": 0.8 * width},
        )
        for position, (width, links) in enumerate(groups)
    ]


def still_map(scene: Scene, moved: Moved | None = None, title: str = "Map") -> Chart:
    """`moved` are the links that rerouted flights take up and leave."""
    frame, traffic, sectors = scene.frame, scene.traffic(), scene.sectors()
    busiest = traffic["flights"].max() if len(traffic) else 1
    figure = go.Figure(_paths(land(frame), fill="toself", fillcolor=style.faded(style.FILED, 0.25), line_width=0))
    for _, colour, opacity, words in SECTOR_SHADES:
        rings = [
            ring for row in sectors.itertuples() if sector_shade(row.share) == (colour, opacity) for ring in row.rings
        ]
        if rings:
            name = words if words.startswith("Sector") else f"Sector: {words.lower()}"
            figure.add_trace(
                _paths(
                    rings,
                    name,
                    fill="toself",
                    fillcolor=style.faded(colour, opacity),
                    line={"color": style.FILED, "width": 1},
                )
            )
    figure.add_traces(
        _flows(traffic, style.faded(style.PLAN, 0.25 if moved else 0.9), busiest, "Flights (wider is more)")
    )
    if moved:
        figure.add_traces(
            _flows(moved[1], style.FILED, busiest, "Moved off") + _flows(moved[0], style.REROUTE, busiest, "Moved onto")
        )
    if marks := scene.event_paths():
        figure.add_trace(
            _paths([mark["path"] for mark in marks], "Event", line={"color": style.OVERLOAD, "width": 2, "dash": "dot"})
        )

    airports = scene.airports()
    labels = labelled_airports(scene, airports)["name"].map(style.plain).reindex(airports.index, fill_value="")
    dots = {"color": "white", "size": 7, "line": {"color": "#2d343e", "width": 1.5}}
    figure.add_trace(
        _paths(
            [airports["position"]],
            mode="markers+text",
            marker=dots,
            text=labels,
            textposition="top center",
            textfont_size=11,
        )
    )
    if len(aircraft := scene.aircraft()):
        colours = np.where(aircraft["departure_delay_minutes"] > 0, style.OVERLOAD, style.PLAN)
        planes = {"symbol": "arrow", "angle": (aircraft["heading"] + 180) % 360 - 180, "size": 12, "color": colours}
        figure.add_trace(_paths([aircraft["position"]], "Aircraft (red if delayed)", mode="markers", marker=planes))
    for row in sectors[sectors["rings"].map(len) > 0].nlargest(16, "share").itertuples():
        lon, lat = scene.clear_spot(max(row.rings, key=len))
        figure.add_annotation(
            x=lon,
            y=float(mercator(lat)),
            text=f"<b>{style.plain(row.name)} {row.load}/{row.limit}</b>",
            showarrow=False,
        )

    style.laid_out(figure, None, None, 520)
    figure.update_xaxes(visible=False, range=[frame.west, frame.east])
    figure.update_yaxes(visible=False, range=mercator([frame.south, frame.north]).tolist(), scaleanchor="x")
    return Chart(title, figure, traffic[["name", "flights"]].rename(columns={"name": "link"}).iloc[::-1])


def map_geojson(scene: Scene) -> bytes:
    """Sectors, airports, links with their volumes, and each flown flight's trajectory. `layer` tells which."""
    result, features = scene.briefing.result, []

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
    for flight, legs in scene.chosen(scene.briefing.legs).groupby("flight"):
        row, points = schedule.iloc[flight], [legs["tail"].iloc[0], *legs["head"]]
        times = {end: f"{row[end]:{TIME_FORMAT}}" for end in ("departure", "arrival")}
        add(
            "flight",
            shapely.LineString(scene.positions[points]),
            name=row.name,
            route=row["route"],
            departure_delay_minutes=row["departure_delay_minutes"],
            **times,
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
