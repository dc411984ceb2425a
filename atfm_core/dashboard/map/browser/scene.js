// Reading what payload.py sends, and what it says of any minute. A minute of null is the whole day.

import { northing } from "./camera.js";
import { ringOf, ringOfCorners } from "./shapes.js";

export const [CLEAR, FULL, OVER] = [0, 1, 2];
export const LATE_MINUTES = 15;
const ARRAYS = { int8: Int8Array, int16: Int16Array, int32: Int32Array };
const PARTS_KEPT = 12;
const partsRead = new Map();

export function unpack({ packed, type, perUnit }) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const whole = new ARRAYS[type](bytes.buffer);
  return perUnit === 1 ? whole : new Float64Array(whole).map((value) => value / perUnit);
}

function unpackAll(object) {
  for (const [name, value] of Object.entries(object)) {
    if (value?.constructor === Object) object[name] = "packed" in value ? unpack(value) : unpackAll(value);
  }
  return object;
}

const readOnce = (complete) => (part) => {
  const read = partsRead.get(part.id) ?? complete(unpackAll(JSON.parse(part.json)));
  partsRead.delete(part.id);
  partsRead.set(part.id, read);
  if (partsRead.size > PARTS_KEPT) partsRead.delete(partsRead.keys().next().value);
  return read;
};

const everyOther = (values, first) => values.filter((_, i) => i % 2 === first);
const boxOf = (frame) => ({ ...frame, south: northing(frame.south), north: northing(frame.north) });

function startsOf(lengths) {
  const starts = [0];
  for (const length of lengths) starts.push(starts.at(-1) + length);
  return starts;
}

export const readGround = readOnce((ground) => {
  const [lons, lats, starts] = [everyOther(ground.land.corners, 0), everyOther(ground.land.corners, 1), startsOf(ground.land.lengths)];
  const [xs, ys] = [everyOther(ground.positions, 0), everyOther(ground.positions, 1).map(northing)];
  const lengths = Float64Array.from(ground.tails, (tail, link) => Math.hypot(xs[ground.heads[link]] - xs[tail], ys[ground.heads[link]] - ys[tail]));
  const airports = ground.cities.map((city, i) => ({ point: ground.waypoints + i, city, movements: ground.movements[i] }));
  return {
    ...ground, xs, ys,
    home: boxOf(ground.home),
    whole: boxOf(ground.whole),
    land: starts.slice(1).map((end, i) => ringOf(lons.subarray(starts[i], end), lats.subarray(starts[i], end))),
    sectors: ground.sectors.map((sector) => ({ ...sector, rings: sector.rings.map(ringOfCorners) })),
    airports: airports.sort((a, b) => b.movements - a.movements),
    usualLinkLength: lengths.sort()[lengths.length >> 1] ?? 1,
  };
});

export const readEvent = (event) => ({ ...event, ring: event.ring && ringOfCorners(event.ring) });
export const readDay = readOnce((day) => ({ ...day, events: day.events.map(readEvent) }));

export const readMotion = readOnce((motion) => {
  const { tracks } = motion;
  tracks.starts = startsOf(tracks.lengths);
  const durations = Array.from(tracks.lengths, (_, i) => tracks.minutes.subarray(tracks.starts[i], tracks.starts[i + 1]).reduce((a, b) => a + b, 0));
  let [first, last] = [Infinity, 0];
  for (const side of [motion.filed, motion.planned]) {
    side.arrival = Int32Array.from(side.departure, (departure, i) => departure + durations[side.track[i]]);
    first = side.departure.reduce((a, b) => Math.min(a, b), first);
    last = side.arrival.reduce((a, b) => Math.max(a, b), last);
  }
  return { ...motion, first: Math.min(first, last), last };
});

// Each sector's state, load and limit. `side` is the filed or the planned part of a motion.
export function sectorsAt(day, side, slot) {
  if (slot === null) return day.sectors;
  const slots = side.state.length / day.sectors.length;
  return day.sectors.map((_, sector) => {
    const cell = sector * slots + slot;
    return { state: side.state[cell], load: side.load[cell], limit: side.limit[cell], slot };
  });
}

// The other limits that are passed, each at its worst.
export function overloadsAt(day, slot) {
  return day.overloads.flatMap((overload) => {
    const cells = overload.slots.filter(([each]) => slot === null || each === slot);
    if (!cells.length) return [];
    const [when, load, limit] = cells.reduce((a, b) => (b[1] - b[2] > a[1] - a[2] ? b : a));
    return [{ ...overload, slot: when, load, limit }];
  });
}

export const eventsAt = (day, minute) => day.events.filter(({ start, end }) => minute === null || (start <= minute && minute < end));

export function aircraftAt(ground, { tracks }, side, minute) {
  const { xs, ys } = ground;
  const aircraft = [];
  for (let journey = 0; journey < side.departure.length; journey++) {
    if (minute < side.departure[journey] || minute >= side.arrival[journey]) continue;
    let [leg, flown] = [tracks.starts[side.track[journey]], minute - side.departure[journey]];
    while (flown >= tracks.minutes[leg]) flown -= tracks.minutes[leg++];
    const [tail, head, share] = [ground.tails[tracks.links[leg]], ground.heads[tracks.links[leg]], flown / tracks.minutes[leg]];
    const [east, north] = [xs[head] - xs[tail], ys[head] - ys[tail]];
    aircraft.push({ journey, x: xs[tail] + share * east, y: ys[tail] + share * north, east, north, isLate: side.delay[journey] >= LATE_MINUTES });
  }
  return aircraft;
}

// By slot: how many limits are passed, how many sectors are full, and how many aircraft are in the air.
export function countsBySlot(day, side, clock) {
  const counts = clock.local.map(() => ({ over: 0, full: 0, airborne: 0 }));
  side.state.forEach((state, cell) => {
    if (state !== CLEAR) counts[cell % counts.length][state === OVER ? "over" : "full"]++;
  });
  const seen = new Set(); // a measure has two rates, and counts once
  for (const { title, slots } of day.overloads) {
    for (const [slot] of slots) if (seen.size < seen.add(`${slot} ${title}`).size) counts[slot].over++;
  }
  side.departure.forEach((departure, journey) => {
    for (let slot = Math.ceil(departure / clock.slotMinutes); slot * clock.slotMinutes < side.arrival[journey]; slot++) counts[slot].airborne++;
  });
  return counts;
}
