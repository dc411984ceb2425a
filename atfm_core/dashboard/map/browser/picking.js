// What is under a pixel, and what to say of it.

import { isCloseUp, segmentOf } from "./paint_ground.js";
import { pixelOf } from "./paint_sky.js";
import { CLEAR, OVER } from "./scene.js";
import { contains, distanceToSegment } from "./shapes.js";
import { counted, figure, linkName, periodWords, pointName, sectorName, shortName, slotWords, timeWords } from "./words.js";

const SHORTEST_LINK_TO_PICK = 30; // pixels; among shorter ones no sector could be hit

function nearest(candidates, reach, distanceTo) {
  let best = null;
  for (const candidate of candidates) {
    const distance = distanceTo(candidate);
    if (distance < reach) [best, reach] = [candidate, distance];
  }
  return best;
}

// { kind: "point", "link" or "sector", number }, or null. `drawn` has the links and the labels on show.
export function placeAt(view, drawn, left, top) {
  const { camera, ground } = view;
  const toPoint = (point) => Math.hypot(camera.left(ground.xs[point]) - left, camera.top(ground.ys[point]) - top);
  const airport = nearest(ground.airports, 8, ({ point, movements }) => toPoint(point) - 3 * (movements / (ground.airports[0].movements || 1)));
  if (airport) return { kind: "point", number: airport.point };
  const label = drawn.labels.find((box) => box.place && left >= box.left && left <= box.left + box.width && top >= box.top && top <= box.top + box.height);
  if (label) return label.place;

  const marked = [...view.overloads, ...view.events.filter(({ ring }) => !ring)].map(({ places }) => places);
  const waypoint = nearest(isCloseUp(view) ? Array(ground.waypoints).keys() : marked.flatMap(({ points }) => points), 6, toPoint);
  if (waypoint !== null) return { kind: "point", number: waypoint };
  const markedLinks = new Set(marked.flatMap(({ links }) => links));
  const link = nearest([...markedLinks, ...drawn.links], 5, (each) => {
    const [x0, y0, x1, y1] = segmentOf(view, each);
    if (Math.hypot(x1 - x0, y1 - y0) < SHORTEST_LINK_TO_PICK && !markedLinks.has(each)) return Infinity;
    const isOnItsLeft = (x1 - x0) * (top - y0) - (y1 - y0) * (left - x0) < 0; // where the opposite direction is drawn
    return distanceToSegment(left, top, x0, y0, x1, y1) + (isOnItsLeft ? 0.5 : 0);
  });
  if (link !== null) return { kind: "link", number: link };
  const sector = ground.sectors.findIndex(({ rings }) => rings.some((ring) => contains(ring, ...camera.toPlane(left, top))));
  return sector < 0 ? null : { kind: "sector", number: sector };
}

// The lines of a tooltip, the heading first.
export function wordsAt(view, place, left, top) {
  const { camera, clock } = view;
  const aircraft = nearest(view.aircraft, isCloseUp(view) ? 7 : 3, ({ x, y }) => Math.hypot(camera.left(x) - left, camera.top(y) - top));
  if (aircraft && place?.kind !== "point") return flightWords(view, aircraft.journey);
  const isHere = ({ places }) => place && places[`${place.kind}s`].includes(place.number);
  const events = view.events.filter((event) => isHere(event) || (event.ring && contains(event.ring, ...camera.toPlane(left, top))));
  return [
    ...(place ? placeWords(view, place) : []),
    ...view.overloads.filter(isHere).slice(0, 4).map(({ title, load, limit, unit, slot }) =>
      `Over the limit. ${title}: ${load} ${unit}, limit ${limit}, ${slotWords(clock, slot)}`),
    ...events.map(({ title, start, end }) => (view.isMarking ? "Full or closed" : eventWords(clock, title, start, end))),
  ];
}

export function eventWords(clock, title, start, end) {
  return title.includes(`${timeWords(clock, start)}–${timeWords(clock, end)}`) ? title : `${title}: ${periodWords(clock, start, end)}`;
}

function placeWords(view, { kind, number }) {
  const { ground, day, moved } = view;
  if (kind === "link") {
    const changes = ["onto", "off"].filter((way) => moved?.[way][number]).map((way) => `${figure(moved[way][number])} moved ${way} it`);
    return [linkName(ground, number), `${counted(day.flows[number], "flight")} in the day`, ...changes];
  }
  if (kind === "point") {
    const sum = (ends) => ends.reduce((flights, end, link) => flights + (end === number ? day.flows[link] : 0), 0);
    const traffic = number < ground.waypoints ? counted(sum(ground.heads), "flight") : `${counted(sum(ground.tails), "departure")} and ${counted(sum(ground.heads), "arrival")}`;
    return [pointName(ground, number), `${traffic} in the day`];
  }
  const now = view.sectors[number];
  if (!now) return [sectorName(ground.sectors[number])];
  const verdict = now.state === CLEAR ? "" : now.state === OVER ? "Over its limit: " : "Full: ";
  return [
    sectorName(ground.sectors[number]),
    `${verdict}${figure(now.load)} aircraft${day.isExpected ? " expected" : ""}, limit ${figure(now.limit)}`,
    `${view.minute === null ? "Most pressed at" : "The peak of"} ${slotWords(view.clock, now.slot)}`,
  ];
}

function flightWords({ ground, motion, side, clock }, journey) {
  const { starts, links } = motion.tracks;
  const [origin, destination] = [ground.tails[links[starts[side.track[journey]]]], ground.heads[links[starts[side.track[journey] + 1] - 1]]];
  const delay = side.delay[journey];
  return [
    `Flight ${motion.flights[side.flight[journey]]}`,
    `${shortName(ground, origin)} → ${shortName(ground, destination)}, ${periodWords(clock, side.departure[journey], side.arrival[journey])}`,
    delay > 0 ? `Held ${delay} min on the ground` : "Not held",
  ];
}

// The pixel to bring into view for a place. A sector that is partly in view needs none.
export function pixelOfPlace(view, { kind, number }) {
  const { camera, ground } = view;
  if (kind !== "sector") return pixelOf(view, kind === "link" ? ground.tails[number] : number);
  const [ring] = ground.sectors[number].rings;
  if (!ring || camera.meets(ring)) return null;
  return camera.middleOf(ring);
}
