// Names and figures, the most important first. One that finds no free room is left out.

import { fill, stroke } from "./marks.js";
import { segmentOf } from "./paint_ground.js";
import { airportRadius, pixelOf } from "./paint_sky.js";
import { faded } from "./palette.js";
import { CLEAR, OVER } from "./scene.js";
import { roomySpots } from "./shapes.js";
import { figure, shortName } from "./words.js";

const LINE_PIXELS = 14;
const PIXELS_A_CITY = 12000; // of the map's area
const PIXELS_A_SECTOR = 30000;
const MOST_EVENT_LABELS = 3;
const MOST_CLEAR_SECTORS_NAMED = 24; // in view
const FEW_SECTORS = 12; // then one in trouble is named, on a leader line if it has no room inside
const ROOM_FOR_A_NAME = 34;
const LEADER_PIXELS = [16, 32, 48, 64];

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

// The names that depend on the view alone. They hold their places while the day plays.
export class Labels {
  camera; font; spots; fixed;

  constructor(pen, view, covered) {
    Object.assign(this, { camera: view.camera, font: view.font, spots: new Map(), fixed: [] });
    const { camera, ground, palette } = view;
    const dots = ground.airports.slice(0, 12).map(({ point }) => pixelOf(view, point));
    this.covered = [...covered, ...dots.map(([left, top]) => ({ left: left - 3, top: top - 3, width: 6, height: 6 }))];
    const named = new Set();
    for (const airport of ground.airports) {
      if (this.fixed.length >= Math.max(8, (camera.width * camera.height) / PIXELS_A_CITY)) break;
      const [name, [left, top]] = [shortName(ground, airport.point), pixelOf(view, airport.point)];
      if (named.has(name) || !camera.shows(left, top) || (view.isFewFlights && !airport.movements)) continue;
      const isMajor = this.fixed.length < 6;
      const lines = [{ text: shortened(name, 22), colour: palette.ink, weight: isMajor ? 600 : 400, size: isMajor ? 13 : 12 }];
      const label = { lines, isMajor, place: { kind: "point", number: airport.point } };
      if (this.put(pen, this.fixed, label, beside(left, top, airportRadius(view, airport) + 3))) named.add(name);
    }
  }

  // `corners` gives the places to try, for a label of some width and height.
  put(pen, placed, label, corners) {
    const widths = label.lines.map((line) => {
      pen.font = this.fontOf(line);
      return pen.measureText(line.text).width;
    });
    const [width, height] = [Math.max(...widths) + (label.edge ? 10 : 4), LINE_PIXELS * label.lines.length + (label.edge ? 4 : 0)];
    for (const [left, top] of corners(width, height)) {
      const box = { left, top, width, height };
      const isInView = this.camera.shows(left, top, -2) && this.camera.shows(left + width, top + height, -2);
      if (isInView && !this.covered.some((each) => overlap(each, box)) && !placed.some((each) => overlap(each, box))) {
        placed.push({ ...label, ...box });
        return true;
      }
    }
    return false;
  }

  fontOf({ weight = 400, size = 12 }) {
    return `${weight} ${size}px ${this.font}`;
  }

  spotsIn(sector) {
    if (!this.spots.has(sector)) this.spots.set(sector, roomySpots(this.camera, sector.rings));
    return this.spots.get(sector);
  }

  // Returns the labels that it drew.
  paint(pen, view) {
    const placed = this.fixed.filter(({ isMajor }) => isMajor); // lesser cities give way to figures
    for (const event of view.events.slice(-MOST_EVENT_LABELS).reverse()) this.putEvent(pen, view, placed, event);
    this.putSectors(pen, view, placed);
    placed.push(...this.fixed.filter((city) => !city.isMajor && !placed.some((each) => overlap(each, city))));
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    for (const { pointsAt, edge, left, top, width, height } of placed.filter((label) => label.pointsAt)) {
      pen.beginPath();
      pen.moveTo(pointsAt.left, pointsAt.top);
      pen.lineTo(left + width / 2, top + height / 2);
      stroke(pen, edge, 1);
    }
    for (const { lines, edge, left, top, width, height } of placed) {
      if (edge) {
        pen.beginPath();
        pen.roundRect(left, top, width, height, 4);
        fill(pen, faded(view.palette.paper, 0.92));
        stroke(pen, edge, 1);
      }
      lines.forEach((line, row) => {
        const at = [line.text, left + width / 2, top + height / 2 + LINE_PIXELS * (row - (lines.length - 1) / 2) + 0.5];
        Object.assign(pen, { font: this.fontOf(line), fillStyle: line.colour, strokeStyle: faded(view.palette.land, 0.85), lineWidth: 3 });
        if (!edge) pen.strokeText(...at);
        pen.fillText(...at);
      });
    }
    return placed;
  }

  putEvent(pen, view, placed, { title, ring, places }) {
    const { camera, ground, palette } = view;
    const label = { lines: [{ text: shortened(title, 46), colour: palette.event, weight: 600 }], edge: palette.event };
    let [left, top, radius] = [0, 0, 10];
    if (places.sectors.length) return this.put(pen, placed, label, centredOn(this.spotsIn(ground.sectors[places.sectors[0]])));
    if (ring) {
      [left, top] = camera.middleOf(ring);
      radius = ((ring.east - ring.west) / 2) * camera.scale + 4;
    } else if (places.points.length) [left, top] = pixelOf(view, places.points[0]);
    else if (places.links.length) {
      const [x0, y0, x1, y1] = segmentOf(view, places.links[0]);
      [left, top] = [(x0 + x1) / 2, (y0 + y1) / 2];
    } else return false;
    return [0, 14, 28].some((further) => this.put(pen, placed, label, beside(left, top, radius + further)));
  }

  // A large sector is named. A small one gets its figures alone, and only if it is in trouble.
  putSectors(pen, view, placed) {
    const { camera, ground, palette, sectors } = view;
    const pressure = (number) => (sectors[number] ? 1e7 * sectors[number].state + sectors[number].load - sectors[number].limit : 0);
    let smallOnesLeft = (camera.width * camera.height) / PIXELS_A_SECTOR;
    const namesClearOnes = ground.sectors.filter((sector) => this.spotsIn(sector).length).length <= MOST_CLEAR_SECTORS_NAMED;
    const crowdedOut = [];
    for (const number of [...ground.sectors.keys()].sort((a, b) => pressure(b) - pressure(a))) {
      const [sector, now] = [ground.sectors[number], sectors[number]];
      const [spots, isClear] = [this.spotsIn(sector), !now || now.state === CLEAR];
      const isLarge = spots[0]?.room >= ROOM_FOR_A_NAME || ground.sectors.length <= FEW_SECTORS;
      if (isClear ? !isLarge || !namesClearOnes : !isLarge && smallOnesLeft < 1) continue;
      const colour = isClear ? palette.faint : now.state === OVER ? palette.overText : palette.fullText;
      const name = { text: shortened(sector.name || sector.code, 26), colour: isClear ? palette.faint : palette.ink, weight: 600 };
      const label = { edge: isClear ? null : colour, place: { kind: "sector", number } };
      const ratio = now && `${figure(now.load)} of ${figure(now.limit)}`;
      const verdict = now && { text: isClear ? ratio : `${now.state === OVER ? "Over" : "Full"}: ${ratio}`, colour, weight: isClear ? 400 : 600 };
      if (isLarge && this.put(pen, placed, { ...label, lines: now ? [name, verdict] : [name] }, centredOn(spots))) continue;
      if (isClear) continue;
      if (ground.sectors.length <= FEW_SECTORS && spots.length) {
        crowdedOut.push({ ...label, lines: [name, verdict], pointsAt: spots[0] });
        continue;
      }
      const brief = now.state === OVER ? `+${figure(Math.max(now.load - now.limit, 0.1))}` : "Full";
      if (this.put(pen, placed, { ...label, lines: [{ text: brief, colour, weight: 600, size: 11 }] }, centredOn(spots.slice(0, 8)))) smallOnesLeft--;
    }
    for (const label of crowdedOut) {
      LEADER_PIXELS.some((gap) => this.put(pen, placed, label, beside(label.pointsAt.left, label.pointsAt.top, gap)));
    }
  }
}

const centredOn = (spots) => (width, height) => spots.map(({ left, top }) => [left - width / 2, top - height / 2]);

const beside = (left, top, gap) => (width, height) => [
  [left + gap, top - height / 2],
  [left - gap - width, top - height / 2],
  [left - width / 2, top - gap - height],
  [left - width / 2, top + gap],
  [left + 0.7 * gap, top - 0.7 * gap - height],
  [left + 0.7 * gap, top + 0.7 * gap],
  [left - 0.7 * gap - width, top - 0.7 * gap - height],
  [left - 0.7 * gap - width, top + 0.7 * gap],
];
