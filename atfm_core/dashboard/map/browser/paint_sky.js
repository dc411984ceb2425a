// What changes with the minute: trouble, events and aircraft; and the airports, which lie on top of them.

import { clamp } from "./camera.js";
import { fill, paintDart, paintEventEdge, paintEventPoint, paintFull, paintOver, paintStorm, paintWarning, stroke, traceCircle } from "./marks.js";
import { isCloseUp, traceLinks } from "./paint_ground.js";
import { FULL, OVER } from "./scene.js";
import { traceRings } from "./shapes.js";

export const pixelOf = ({ ground, camera }, point) => [camera.left(ground.xs[point]), camera.top(ground.ys[point])];
export const airportRadius = ({ ground }, { movements }) => 1.4 + 3.1 * Math.sqrt(movements / (ground.airports[0].movements || 1));

export function paintSky(pen, view) {
  paintSectors(pen, view);
  for (const event of view.events) paintEvent(pen, view, event);
  traceLinks(pen, view, view.overloads.flatMap(({ places }) => places.links));
  stroke(pen, view.palette.over, 3, [2, 2]);
  paintAircraft(pen, view);
  paintAirports(pen, view);
  for (const { places, load, limit } of view.overloads) {
    const size = clamp(2.5 + 0.9 * (load - limit), 3.4, 6.5);
    for (const point of places.points) paintWarning(pen, view.palette, ...pixelOf(view, point), point < view.ground.waypoints ? size : 6.5);
  }
  if (view.selected) paintSelection(pen, view, view.selected);
}

function traceSectors(pen, { ground, camera }, numbers) {
  traceRings(pen, camera, numbers.flatMap((number) => ground.sectors[number].rings));
}

function paintSectors(pen, view) {
  const inState = (state) => [...view.sectors.keys()].filter((number) => view.sectors[number].state === state);
  const over = new Set([...inState(OVER), ...view.overloads.flatMap(({ places }) => places.sectors)]);
  traceSectors(pen, view, inState(FULL).filter((number) => !over.has(number)));
  paintFull(pen, view.palette);
  traceSectors(pen, view, [...over]);
  if (over.size) paintOver(pen, view.palette);
}

function paintEvent(pen, view, { ring, places }) {
  const { camera, ground, palette } = view;
  traceSectors(pen, view, places.sectors);
  paintEventEdge(pen, palette);
  traceLinks(pen, view, places.links);
  if (ring) {
    stroke(pen, palette.event, 1.1, [3, 3]);
    traceRings(pen, camera, [ring]);
    paintStorm(pen, palette);
  } else paintEventEdge(pen, palette);
  for (const point of places.points) {
    if (!ring || (point >= ground.waypoints && isCloseUp(view))) paintEventPoint(pen, palette, ...pixelOf(view, point));
  }
}

function paintAircraft(pen, { aircraft, camera, ground, palette, isFewFlights }) {
  const size = isFewFlights ? 7 : clamp((ground.usualLinkLength * camera.scale) / 6, 2.6, 6);
  for (const late of [false, true]) {
    for (const { x, y, east, north, isLate } of aircraft) {
      const [left, top] = [camera.left(x), camera.top(y)];
      if (isLate === late && camera.shows(left, top, size)) paintDart(pen, palette, left, top, east, -north, size, isLate);
    }
  }
}

function paintAirports(pen, view) {
  pen.beginPath();
  for (const airport of view.ground.airports) traceCircle(pen, ...pixelOf(view, airport.point), airportRadius(view, airport));
  stroke(pen, view.palette.faint, 2);
  fill(pen, view.palette.paper);
}

function paintSelection(pen, view, { kind, number }) {
  if (kind === "sector") traceSectors(pen, view, [number]);
  else if (kind === "link") traceLinks(pen, view, [number]);
  else {
    pen.beginPath();
    traceCircle(pen, ...pixelOf(view, number), 9);
  }
  stroke(pen, view.palette.paper, 5);
  stroke(pen, view.palette.ink, 2.5);
}
