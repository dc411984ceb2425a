// What the symbols mean. Only those that this day can show are listed.

import { fill, freshPen, paintDart, paintEventEdge, paintFull, paintOver, paintStorm, paintWarning, stroke, traceCircle, traceDart, traceLine } from "./marks.js";
import { faded } from "./palette.js";
import { FULL, LATE_MINUTES, OVER } from "./scene.js";

export const [SWATCH_WIDTH, SWATCH_HEIGHT] = [22, 16];

const area = (paint) => (pen, palette) => {
  pen.rect(2, 2, 18, 12);
  paint(pen, palette);
};

const flow = (colour, dashes) => (pen, palette) => {
  traceLine(pen, 1, 8, 17, 8);
  stroke(pen, palette[colour], 2.5, dashes);
  pen.beginPath();
  if (!dashes) traceDart(pen, 16, 8, 1, 0, 5.5);
  fill(pen, palette[colour]);
};

function storm(pen, palette) {
  traceCircle(pen, 11, 8, 6);
  paintStorm(pen, palette);
}

const block = (colour, top) => (pen, palette) => {
  pen.rect(5, top, 12, 15 - top);
  fill(pen, faded(palette[colour], 0.7));
};

function limitLine(pen, palette) {
  traceLine(pen, 2, 8, 20, 8);
  stroke(pen, palette.ink, 1.5);
}

function tiltedEntries({ day, minute, tilted }) {
  const arc = (pen, palette) => {
    pen.ellipse(11, 14, 9, 11, 0, Math.PI, 0);
    stroke(pen, palette[day.isFiled ? "faint" : "planned"], 2);
  };
  return [
    [`Height is ${minute === null ? "the day's worst " : ""}load against limit`, block("block", 9)],
    ["Full", block("full", 5)],
    ["Over its limit", block("over", 1)],
    ["The limit", limitLine],
    [`Flights ${minute === null ? "in the day" : "in the air"}, on up to ${tilted.mostArcs} busiest flows (wider is more)`, arc],
  ];
}

// Entries are [words, what paints the swatch].
export function legendEntries({ day, moved, minute, side, preview, isFewFlights, isMarking }) {
  const events = [...day.events, ...(preview ? [preview] : [])];
  const isOver = day.sectors.some(({ state }) => state === OVER) || day.overloads.some(({ places }) => places.sectors.length);
  const isFull = minute === null ? day.sectors.some(({ state }) => state === FULL) : side.state.includes(FULL);
  return [
    [true, isFewFlights ? "Route" : "Flights (wider is more)", flow(day.isFiled ? "filed" : "planned")],
    [moved?.onto.some(Boolean), "Moved onto", flow("reroute")],
    [moved?.off.some(Boolean), "Moved off", flow("faint", [4, 3])],
    [minute !== null, "Aircraft", (pen, palette) => paintDart(pen, palette, 11, 8, 1, 0, 5.5, false)],
    [minute !== null && side.delay.some((delay) => delay >= LATE_MINUTES), `Held ${LATE_MINUTES} min or more`, (pen, palette) => paintDart(pen, palette, 11, 8, 1, 0, 5, true)],
    [isFull, "Sector full", area(paintFull)],
    [isOver, "Sector over its limit", area(paintOver)],
    [day.overloads.some(({ places }) => places.points.length), "Point over its limit", (pen, palette) => paintWarning(pen, palette, 11, 8, 5.5)],
    [day.overloads.some(({ places }) => places.links.length), "Link over its limit", flow("over", [2, 2])],
    [events.some(({ ring }) => ring), "Storm", storm],
    [events.some(({ ring }) => !ring), isMarking ? "Full or closed" : "Event or measure", area(paintEventEdge)],
  ].flatMap(([isShown, ...entry]) => (isShown ? [entry] : []));
}

export function showLegend(list, view) {
  list.replaceChildren(...(view.tilted ? tiltedEntries : legendEntries)(view).map(([words, paint]) => {
    const [item, swatch] = [document.createElement("li"), document.createElement("canvas")];
    paint(freshPen(swatch, SWATCH_WIDTH, SWATCH_HEIGHT), view.palette);
    item.append(swatch, words);
    return item;
  }));
}
