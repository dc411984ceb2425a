// The present view as a PNG for a paper: light, titled, with its legend, and at three times the screen's size.

import { Labels } from "./labels.js";
import { legendEntries, SWATCH_HEIGHT, SWATCH_WIDTH } from "./legend.js";
import { freshPen } from "./marks.js";
import { paintGround } from "./paint_ground.js";
import { paintSky } from "./paint_sky.js";
import { LIGHT } from "./palette.js";
import { momentWords } from "./words.js";

const [DENSITY, MARGIN, ROW] = [3, 14, 21];

// Gives each item a row and a left edge, as words are set in a paragraph.
function wrapped(items, widthOf, gap, room) {
  let [left, row] = [0, 0];
  return items.map((item) => {
    if (left && left + widthOf(item) > room) [left, row] = [0, row + 1];
    const placed = { item, left, row };
    left += widthOf(item) + gap;
    return placed;
  });
}

export function savePicture(onScreen, title) {
  const view = { ...onScreen, palette: LIGHT, selected: null };
  const { camera, clock, day, font, minute } = view;
  const canvas = document.createElement("canvas");
  const ruler = canvas.getContext("2d");
  const when = minute === null ? `the whole day${day.sectors.length ? ", each sector at its most pressed" : ""}` : momentWords(clock, minute);
  const [headingFont, legendFont] = [`600 15px ${font}`, `12px ${font}`];
  ruler.font = headingFont;
  const heading = wrapped(`${title}. ${day.isFiled ? "As filed" : "As planned"}, ${when}`.split(" "), (word) => ruler.measureText(word).width, 4, camera.width);
  ruler.font = legendFont;
  const legend = wrapped(legendEntries(view), ([words]) => SWATCH_WIDTH + 5 + ruler.measureText(words).width, 14, camera.width);
  const mapTop = MARGIN + ROW * (heading.at(-1).row + 1) + 4;
  const legendTop = mapTop + camera.height + 8;
  const [width, height] = [camera.width + 2 * MARGIN, legendTop + ROW * (legend.at(-1).row + 1) + MARGIN / 2];

  const pen = freshPen(canvas, width, height, DENSITY);
  const from = (left, top, paint) => {
    pen.save();
    pen.translate(MARGIN + left, top);
    pen.beginPath();
    paint();
    pen.restore();
  };
  pen.fillStyle = LIGHT.paper;
  pen.fillRect(0, 0, width, height);
  Object.assign(pen, { fillStyle: LIGHT.ink, font: headingFont, textBaseline: "middle" });
  for (const { item, left, row } of heading) pen.fillText(item, MARGIN + left, MARGIN + ROW * (row + 0.5));
  pen.font = legendFont;
  for (const { item: [words, paint], left, row } of legend) {
    from(left, legendTop + ROW * row, () => {
      pen.fillText(words, SWATCH_WIDTH + 5, SWATCH_HEIGHT / 2);
      paint(pen, LIGHT);
    });
  }
  from(0, mapTop, () => {
    pen.rect(0, 0, camera.width, camera.height);
    pen.clip();
    paintGround(pen, view);
    paintSky(pen, view);
    new Labels(pen, view, []).paint(pen, view);
  });
  canvas.toBlob((blob) => {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: "map.png" });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
