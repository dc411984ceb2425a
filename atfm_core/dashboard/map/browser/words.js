// Times, names and figures as they are written on the map.

const DAY = new Intl.DateTimeFormat("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
const NO_LIMIT = 1e6;

export const slotOf = (clock, minute) => Math.min(Math.floor(minute / clock.slotMinutes), clock.local.length - 1);

export function localMinute(clock, minute) {
  const slot = slotOf(clock, minute);
  return clock.local[slot] + Math.floor(minute) - slot * clock.slotMinutes;
}

export const timeWords = (clock, minute) => new Date(localMinute(clock, minute) * 60000).toISOString().slice(11, 16);
export const dayWords = (clock, minute) => DAY.format(localMinute(clock, minute) * 60000);
export const momentWords = (clock, minute) => `${dayWords(clock, minute)}, ${timeWords(clock, minute)} (${clock.zone})`;
export const periodWords = (clock, start, end) => `${timeWords(clock, start)}–${timeWords(clock, end)} (${clock.zone})`;
export const slotWords = (clock, slot) => periodWords(clock, slot * clock.slotMinutes, (slot + 1) * clock.slotMinutes);

export const figure = (value) => (value >= NO_LIMIT ? "none" : value.toLocaleString("en-US", { maximumFractionDigits: 1 }));
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export const shortName = (ground, point) => ground.cities[point - ground.waypoints] || ground.points[point];

export function pointName(ground, point) {
  const [code, city] = [ground.points[point], shortName(ground, point)];
  if (point < ground.waypoints) return `Waypoint ${code}`;
  return city === code ? `Airport ${code}` : `${city} (${code})`;
}

export const sectorName = ({ code, name }) => (name && name !== code ? `${name} (${code})` : `Sector ${code}`);
export const linkName = (ground, link) => `${shortName(ground, ground.tails[link])} → ${shortName(ground, ground.heads[link])}`;
