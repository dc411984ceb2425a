// The map's symbols, in pixels. The legend is drawn with the same ones.

import { faded } from "./palette.js";

export function stroke(pen, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

export function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

// A canvas at the screen's own resolution, cleared, and its pen in CSS pixels.
export function freshPen(canvas, width, height, density = window.devicePixelRatio) {
  const [across, down] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

// These four paint the path that the pen holds. A sector is never tinted, as that would hide land and sea.
export function paintFull(pen, palette) {
  stroke(pen, palette.full, 2);
}

export function paintOver(pen, palette) {
  const density = pen.getTransform().a;
  const tile = document.createElement("canvas");
  const side = Math.round(9 * density);
  const tilePen = freshPen(tile, side, side, 1);
  tilePen.beginPath();
  for (const shift of [-side, 0, side]) traceLine(tilePen, shift, side, shift + side, 0);
  stroke(tilePen, faded(palette.over, 0.5), density);
  const hatching = pen.createPattern(tile, "repeat");
  hatching.setTransform(new DOMMatrix().scale(1 / density));
  fill(pen, hatching);
  stroke(pen, palette.over, 2);
}

export function paintStorm(pen, palette) {
  fill(pen, faded(palette.event, 0.25));
  stroke(pen, palette.event, 2);
}

export function paintEventEdge(pen, palette) {
  stroke(pen, faded(palette.paper, 0.8), 3.5);
  stroke(pen, palette.event, 2.2, [5, 3]);
}

export function traceLine(pen, fromLeft, fromTop, toLeft, toTop) {
  pen.moveTo(fromLeft, fromTop);
  pen.lineTo(toLeft, toTop);
}

export function traceCircle(pen, left, top, radius) {
  pen.moveTo(left + radius, top);
  pen.arc(left, top, radius, 0, 2 * Math.PI);
}

// An arrowhead that points along (right, down).
export function traceDart(pen, left, top, right, down, size) {
  const scale = size / (Math.hypot(right, down) || 1);
  const [dx, dy] = [right * scale, down * scale];
  pen.moveTo(left + dx, top + dy);
  pen.lineTo(left - 0.8 * dx - 0.7 * dy, top - 0.8 * dy + 0.7 * dx);
  pen.lineTo(left - 0.35 * dx, top - 0.35 * dy);
  pen.lineTo(left - 0.8 * dx + 0.7 * dy, top - 0.8 * dy - 0.7 * dx);
  pen.lineTo(left + dx, top + dy);
}

export function paintWarning(pen, palette, left, top, size) {
  pen.beginPath();
  pen.moveTo(left, top - size);
  for (const [right, down] of [[1, 0], [0, 1], [-1, 0]]) pen.lineTo(left + right * size, top + down * size);
  pen.closePath();
  stroke(pen, palette.paper, 2);
  fill(pen, palette.over);
}

export function paintEventPoint(pen, palette, left, top) {
  pen.beginPath();
  pen.rect(left - 6.5, top - 6.5, 13, 13);
  stroke(pen, palette.event, 2);
}

// A late aircraft has a ring around it.
export function paintDart(pen, palette, left, top, right, down, size, isLate) {
  if (isLate) {
    pen.beginPath();
    traceCircle(pen, left, top, size + 1.5);
    fill(pen, faded(palette.paper, 0.85));
    stroke(pen, palette.over, 1.4);
  }
  pen.beginPath();
  traceDart(pen, left, top, right, down, size);
  fill(pen, isLate ? palette.overText : palette.aircraft);
}
