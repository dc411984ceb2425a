// What stays put while the day plays: land, sector outlines, airways and the day's flows.

import { clamp } from "./camera.js";
import { fill, stroke, traceCircle, traceDart, traceLine } from "./marks.js";
import { faded } from "./palette.js";
import { traceRings } from "./shapes.js";

const WIDTH_CLASSES = 7;
const PIXELS_A_FLOW = 330; // of the map's area: quieter links wait until it is zoomed in
const PIXELS_BETWEEN_ARROWS = 44;
const MOST_AIRWAYS = 1200;

export const isCloseUp = ({ ground, camera }) => ground.usualLinkLength * camera.scale >= 34;

export function segmentOf({ ground, camera }, link) {
  const [tail, head] = [ground.tails[link], ground.heads[link]];
  return [camera.left(ground.xs[tail]), camera.top(ground.ys[tail]), camera.left(ground.xs[head]), camera.top(ground.ys[head])];
}

export function traceLinks(pen, view, links) {
  pen.beginPath();
  for (const link of links) traceLine(pen, ...segmentOf(view, link));
}

function linksInView(view) {
  const { width, height } = view.camera;
  return Array.from(view.ground.tails.keys()).filter((link) => {
    const [x0, y0, x1, y1] = segmentOf(view, link);
    return Math.max(x0, x1) >= 0 && Math.min(x0, x1) <= width && Math.max(y0, y1) >= 0 && Math.min(y0, y1) <= height;
  });
}

// Returns the links that it drew flows on.
export function paintGround(pen, view) {
  const { ground, camera, palette, day, moved } = view;
  pen.fillStyle = palette.sea;
  pen.fillRect(0, 0, camera.width, camera.height);
  traceRings(pen, camera, ground.land);
  fill(pen, palette.land);
  stroke(pen, palette.coast, 0.8);

  const links = linksInView(view);
  if (links.length <= MOST_AIRWAYS) {
    traceLinks(pen, view, links);
    stroke(pen, palette.airway, 0.7);
  }
  traceRings(pen, camera, ground.sectors.flatMap((sector) => sector.rings));
  stroke(pen, palette.sectorEdge, ground.sectors.length > 30 ? 0.7 : 1.1);

  const isBackdrop = !view.isFewFlights && (moved || view.minute !== null);
  const colour = day.isFiled ? palette.filed : palette.planned;
  const drawn = paintFlows(pen, view, links, day.flows, { colour, opacity: isBackdrop ? 0.45 : 1, hasArrows: !moved || view.isFewFlights });
  if (moved) {
    const busiest = [moved.onto, moved.off].reduce((most, flows) => flows.reduce((a, b) => Math.max(a, b), most), 1);
    drawn.push(...paintFlows(pen, view, links, moved.off, { colour: palette.faint, busiest, dashes: [4, 3] }));
    drawn.push(...paintFlows(pen, view, links, moved.onto, { colour: palette.reroute, busiest, hasArrows: true }));
  }
  if (isCloseUp(view)) {
    pen.beginPath();
    for (let point = 0; point < ground.waypoints; point++) traceCircle(pen, camera.left(ground.xs[point]), camera.top(ground.ys[point]), 1.6);
    fill(pen, faded(palette.faint, 0.6));
  }
  return drawn;
}

// Each direction keeps to its right, as on a road.
function paintFlows(pen, view, links, flows, { colour, opacity = 1, busiest = undefined, dashes = [], hasArrows = false }) {
  const { camera, ground } = view;
  const most = Math.max((camera.width * camera.height) / PIXELS_A_FLOW, 400);
  const used = links.filter((link) => flows[link] > 0).sort((a, b) => flows[b] - flows[a]).slice(0, most);
  const widest = view.isFewFlights ? 2.8 : clamp((ground.usualLinkLength * camera.scale) / 6, 2.2, 5);
  const classes = Array.from({ length: WIDTH_CLASSES }, () => []);
  for (const link of used) classes[Math.ceil(WIDTH_CLASSES * (flows[link] / (busiest ?? flows[used[0]])) ** 0.7) - 1].push(link);

  const arrows = [];
  classes.forEach((alike, rank) => {
    const share = (rank + 1) / WIDTH_CLASSES;
    const width = Math.max(0.7, widest * share);
    const aside = view.isFewFlights ? 0 : width / 2 + 0.2;
    pen.beginPath();
    for (const link of alike) {
      const [x0, y0, x1, y1] = segmentOf(view, link);
      const length = Math.hypot(x1 - x0, y1 - y0) || 1;
      const [dx, dy] = [((y0 - y1) / length) * aside, ((x1 - x0) / length) * aside];
      traceLine(pen, x0 + dx, y0 + dy, x1 + dx, y1 + dy);
      if (length > 9 && (rank > 0 || length > 60)) {
        arrows.push({ flights: flows[link], left: x0 + 0.6 * (x1 - x0) + dx, top: y0 + 0.6 * (y1 - y0) + dy, right: x1 - x0, down: y1 - y0, width });
      }
    }
    stroke(pen, faded(colour, opacity * (0.4 + 0.5 * share)), width, dashes);
  });
  // While aircraft fly they show the direction, and arrows would be taken for more of them.
  if (hasArrows && view.minute === null) paintArrows(pen, arrows, colour);
  return used;
}

function paintArrows(pen, arrows, colour) {
  const kept = [];
  pen.beginPath();
  for (const arrow of arrows.sort((a, b) => b.flights - a.flights)) {
    if (kept.some(({ left, top }) => Math.hypot(left - arrow.left, top - arrow.top) < PIXELS_BETWEEN_ARROWS)) continue;
    kept.push(arrow);
    traceDart(pen, arrow.left, arrow.top, arrow.right, arrow.down, 3.2 + 0.8 * arrow.width);
  }
  fill(pen, colour);
}
