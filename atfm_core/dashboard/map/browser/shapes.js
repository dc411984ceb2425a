// Rings on the plane: each has xs, ys and its bounding box.

import { clamp, northing } from "./camera.js";

export function ringOf(lons, lats) {
  const [xs, ys] = [Float64Array.from(lons), Float64Array.from(lats, northing)];
  const least = (values) => values.reduce((a, b) => Math.min(a, b));
  const most = (values) => values.reduce((a, b) => Math.max(a, b));
  return { xs, ys, west: least(xs), east: most(xs), south: least(ys), north: most(ys) };
}

export const ringOfCorners = (corners) => ringOf(corners.map(([lon]) => lon), corners.map(([, lat]) => lat));

export function traceRings(pen, camera, rings) {
  pen.beginPath();
  for (const ring of rings) {
    if (!camera.meets(ring)) continue;
    pen.moveTo(camera.left(ring.xs[0]), camera.top(ring.ys[0]));
    for (let i = 1; i < ring.xs.length; i++) pen.lineTo(camera.left(ring.xs[i]), camera.top(ring.ys[i]));
    pen.closePath();
  }
}

export function contains({ xs, ys }, x, y) {
  let isInside = false;
  for (let i = 0, j = xs.length - 1; i < xs.length; j = i++) {
    if (ys[i] > y !== ys[j] > y && x < xs[i] + ((y - ys[i]) * (xs[j] - xs[i])) / (ys[j] - ys[i])) isInside = !isInside;
  }
  return isInside;
}

export function distanceToSegment(x, y, fromX, fromY, toX, toY) {
  const [dx, dy] = [toX - fromX, toY - fromY];
  const along = clamp(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - fromX - along * dx, y - fromY - along * dy);
}

// Pixels in view and inside the rings, those with the most room around them first.
export function roomySpots(camera, rings) {
  const spots = [];
  for (const ring of rings.filter((each) => camera.meets(each))) {
    const [west, east] = [ring.west, ring.east].map((x) => clamp(camera.left(x), 0, camera.width));
    const [north, south] = [ring.north, ring.south].map((y) => clamp(camera.top(y), 0, camera.height));
    const steps = clamp(Math.round(Math.max(east - west, south - north) / 20), 5, 14);
    for (let cell = 0; cell < steps * steps; cell++) {
      const left = west + (((cell % steps) + 0.5) / steps) * (east - west);
      const top = north + ((Math.floor(cell / steps) + 0.5) / steps) * (south - north);
      const [x, y] = camera.toPlane(left, top);
      if (!contains(ring, x, y)) continue;
      let room = Math.min(left, camera.width - left, top, camera.height - top);
      for (let i = 1; i < ring.xs.length; i++) {
        room = Math.min(room, camera.scale * distanceToSegment(x, y, ring.xs[i - 1], ring.ys[i - 1], ring.xs[i], ring.ys[i]));
      }
      spots.push({ left, top, room });
    }
  }
  return spots.sort((a, b) => b.room - a.room);
}
